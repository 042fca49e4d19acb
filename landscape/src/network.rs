//! Concrete networks, and their loss in floating point.

use serde::Serialize;

use crate::{
    numbers::float,
    problem::{Loss, OutputBias, Problem},
};

/// The network x ↦ `bias` + Σ a_l relu(b_l·x + c_l).
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Weights {
    /// The output weights.
    pub a: Vec<f64>,
    /// A row for each unit.
    #[serde(rename = "B")]
    pub b: Vec<Vec<f64>>,
    /// The hidden biases.
    pub c: Vec<f64>,
    /// The output bias.
    pub bias: f64,
}

impl Weights {
    /// The output without the bias.
    fn units_output(&self, x: &[f64]) -> f64 {
        let units = self.a.iter().zip(&self.b).zip(&self.c);
        units.map(|((a, b), c)| a * (dot(b, x) + c).max(0.0)).sum()
    }
}

/// The inner product, in plain floats.
pub fn dot(u: &[f64], v: &[f64]) -> f64 {
    u.iter().zip(v).map(|(u, v)| u * v).sum()
}

/// A problem in floats.
pub struct Scorer {
    /// The features, a row for each point.
    pub x: Vec<Vec<f64>>,
    /// The responses as given.
    pub y: Vec<f64>,
    lambda: f64,
    /// The factors of the summed squared error, and of the bias's square.
    error_weight: f64,
    bias_decay: f64,
    /// Absent if the bias is trained.
    pub fixed_bias: Option<f64>,
}

impl Scorer {
    /// Rounds the data to floats.
    pub fn new(problem: &Problem) -> Self {
        let (lambda, output_bias) = (float(problem.lambda()), problem.output_bias());
        Self {
            x: problem.x().iter().map(|row| row.iter().map(float).collect()).collect(),
            y: problem.y().iter().map(float).collect(),
            lambda,
            error_weight: if problem.loss() == Loss::Mean { 1.0 / problem.rows() as f64 } else { 1.0 },
            bias_decay: if output_bias == OutputBias::Penalized { lambda } else { 0.0 },
            fixed_bias: (!output_bias.is_trained()).then(|| float(problem.mean())),
        }
    }

    fn residuals(&self, network: &Weights) -> impl Iterator<Item = f64> {
        self.x.iter().zip(&self.y).map(|(x, y)| y - network.units_output(x))
    }

    /// The bias that the model gives a network with these units.
    pub fn best_bias(&self, network: &Weights) -> f64 {
        let divisor = self.y.len() as f64 + self.bias_decay / self.error_weight;
        self.fixed_bias.unwrap_or_else(|| self.residuals(network).sum::<f64>() / divisor)
    }

    /// The squared error plus the penalty.
    pub fn loss(&self, network: &Weights) -> f64 {
        let errors: f64 = self.residuals(network).map(|residual| (residual - network.bias).powi(2)).sum();
        let squares: f64 = [&network.a, &network.c].into_iter().chain(&network.b).map(|row| dot(row, row)).sum();
        self.error_weight * errors + self.lambda * squares + self.bias_decay * network.bias.powi(2)
    }
}
