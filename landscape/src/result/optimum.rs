//! What `optimum` adds to a result: the best network of any width, and what proves the bound below it.

use serde::{Deserialize, Serialize};

use super::{Enumeration, ListKind, Minimum};
use crate::{network::Weights, problem::Problem};

/// The network with the lowest loss that was found. Its floats are its weights: nothing is rounded for display.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BestNetwork {
    /// The exact loss of these weights, rounded up.
    pub loss: f64,
    /// The constant that is added to the output. If the model fixes it, the loss is that with its exact value.
    pub bias: f64,
    /// The weights of the skip connection, if the model has one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub skip: Vec<f64>,
    /// The hidden units, which may be none.
    pub units: Vec<BestUnit>,
}

/// The hidden unit x ↦ a · relu(b·x + c). It names no face, since floats put a kink on a row only up to rounding.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BestUnit {
    /// The output weight.
    pub a: f64,
    /// The input weights, one for each feature.
    pub b: Vec<f64>,
    /// The bias, which is 0 in a model with none.
    pub c: f64,
}

/// The dual point from which `verify` proves the lower bound again.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dual {
    /// The residuals, summed over the rows of each distinct x, in ascending order of x.
    pub residuals: Vec<f64>,
    /// The multiple of λ below which a cone of directions is not divided. It is 0 with one feature.
    pub level: f64,
    /// How many cones the proof tests. It is 0 with one feature.
    pub cones: u64,
}

impl BestNetwork {
    #[doc(hidden)]
    pub fn new(loss: f64, Weights { a, b, c, bias, skip }: Weights) -> Self {
        let units = a.into_iter().zip(b).zip(c).map(|((a, b), c)| BestUnit { a, b, c }).collect();
        Self { loss, bias, skip, units }
    }

    /// The same network, as `certify` takes it.
    pub fn weights(&self) -> Weights {
        Weights {
            a: self.units.iter().map(|unit| unit.a).collect(),
            b: self.units.iter().map(|unit| unit.b.clone()).collect(),
            c: self.units.iter().map(|unit| unit.c).collect(),
            bias: self.bias,
            skip: self.skip.clone(),
        }
    }
}

impl Dual {
    #[doc(hidden)]
    pub fn new(residuals: Vec<f64>, level: f64, cones: u64) -> Self {
        Self { residuals, level, cones }
    }
}

impl Enumeration {
    /// The result of `optimum`.
    #[doc(hidden)]
    pub fn optimum(problem: Problem, minima: Vec<Minimum>, lower_bound: f64, network: BestNetwork, dual: Dual) -> Self {
        Self {
            kind: Some(ListKind::Optimum),
            lower_bound: Some(lower_bound),
            network: Some(network),
            dual: Some(dual),
            ..Self::certified(problem, minima, Vec::new())
        }
    }

    /// Whether it has any of the fields that only `optimum` writes.
    #[doc(hidden)]
    pub fn has_optimum(&self) -> bool {
        self.lower_bound.is_some() || self.network.is_some() || self.dual.is_some()
    }
}
