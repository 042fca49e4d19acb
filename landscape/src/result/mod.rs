//! The result of a run, as its JSON file holds it.

mod certified;
mod describe;
mod explored;
mod flat;
mod optimum;
mod rational;

use std::ops::Range;

pub use certified::{Certificate, ListKind, Standing};
pub use describe::describe;
pub use explored::{Exploration, Reached};
pub use flat::Flat;
use num_bigint::BigUint;
pub use optimum::{BestNetwork, BestUnit, Dual};
pub use rational::{RationalPoint, RationalUnit};
use serde::{Deserialize, Serialize};

use crate::{arrangement::Order, problem::Problem, proof::ExactPoint, text};

/// The newest version of the result file. A result is written in the oldest version that can hold it.
pub const FORMAT: u32 = 3;

/// Every local minimum of a problem, or with a `kind` some of them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Enumeration {
    /// The oldest version of the result file that can hold it.
    pub format: u32,
    /// Whether `minima` has every local minimum. If not, `unfinished` says where some may be missing, or `kind` why.
    pub complete: bool,
    /// Present only in a list that is partial by design.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kind: Option<ListKind>,
    /// Whether `minima` has one entry for each fit, shown by a local minimum with the fewest units.
    #[serde(default, skip_serializing_if = "is_default")]
    pub by_fit: bool,
    /// What was solved.
    pub problem: Problem,
    /// What became of every pattern of active units. All zero, and left out of the file, in a list that is partial
    /// by design.
    #[serde(default, skip_serializing_if = "is_default")]
    pub coverage: Coverage,
    /// The partitions that were not solved.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unfinished: Vec<Unfinished>,
    /// How the ranks in `unfinished` are to be read. A complete result has none, and is the same in either order.
    #[serde(default, skip_serializing_if = "is_default")]
    pub order: Order,
    /// Sorted by loss, then by faces.
    pub minima: Vec<Minimum>,
    /// The stationary points that are not minima, if they were asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rejected: Option<Vec<Rejected>>,
    /// The verdicts on the networks that `certify` was given, in their order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub networks: Vec<Certificate>,
    /// From `optimum`: no network of any width has a lower loss. It is proved, and rounded down.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub lower_bound: Option<f64>,
    /// From `optimum`: the best network that was found, whether or not it is also an entry of `minima`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub network: Option<BestNetwork>,
    /// From `optimum`: what proves `lower_bound`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub dual: Option<Dual>,
    /// From `explore`: how its starts were made, and what became of them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exploration: Option<Exploration>,
}

impl Enumeration {
    /// The result of `certify`.
    #[doc(hidden)]
    pub fn certified(problem: Problem, minima: Vec<Minimum>, networks: Vec<Certificate>) -> Self {
        Self {
            format: 3,
            complete: false,
            kind: Some(ListKind::Certified),
            by_fit: problem.is_listed_by_fit(),
            problem,
            coverage: Coverage::default(),
            unfinished: Vec::new(),
            order: Order::default(),
            minima,
            rejected: None,
            networks,
            lower_bound: None,
            network: None,
            dual: None,
            exploration: None,
        }
    }

    /// Whether a search of all the activation patterns made it, so that no minimum below its last is missing unless
    /// `unfinished` says so.
    #[doc(hidden)]
    pub fn is_searched(&self) -> bool {
        matches!(self.kind, None | Some(ListKind::Best))
    }

    /// The oldest format that can hold it.
    pub(crate) fn least_format(&self) -> u32 {
        self.format_with(None)
    }

    /// The same, once the polynomials up to some degree have been added.
    #[doc(hidden)]
    pub fn format_with(&self, added: Option<u64>) -> u32 {
        let lacks_polynomial =
            |minimum: &Minimum| matches!(minimum.exact, Exact::Enclosed { degree } if Some(degree) > added);
        let has_new_problem = !self.problem.model().is_the_papers() || !self.problem.scalings().is_empty();
        let is_new = has_new_problem || self.order != Order::Sweep || self.coverage.too_many_units != BigUint::ZERO;
        if self.by_fit || self.kind.is_some() || self.coverage == Coverage::default() {
            3
        } else if is_new || self.minima.iter().any(lacks_polynomial) {
            2
        } else {
            1
        }
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// What became of the 2^(nL) indicator matrices. The other counts add up to the first.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Coverage {
    /// All of them, 2^(nL).
    #[serde(with = "text")]
    pub indicator_matrices: BigUint,
    /// Those that no open set of weights gives.
    #[serde(with = "text")]
    pub no_interior: BigUint,
    /// Those with more live units than the data has distinct points, which hold nothing new. They are counted apart
    /// only where the partitions would otherwise number 2^63 or more.
    #[serde(with = "text", default, skip_serializing_if = "is_default")]
    pub too_many_units: BigUint,
    /// Those that are a partition with its units in another order.
    #[serde(with = "text")]
    pub by_symmetry: BigUint,
    /// The partitions that were solved.
    #[serde(with = "text")]
    pub solved: u64,
    /// The partitions that were not.
    #[serde(with = "text", default, skip_serializing_if = "is_default")]
    pub unsolved: u64,
}

/// Consecutive partitions that were not solved.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unfinished {
    /// The rank of the first.
    #[serde(with = "text")]
    pub start: u64,
    /// One past the rank of the last.
    #[serde(with = "text")]
    pub end: u64,
    /// The cells of the first, as `++---,+++++`.
    pub first: String,
    /// The cells of the last.
    pub last: String,
}

impl Unfinished {
    /// The ranks of the partitions.
    pub fn ranks(&self) -> Range<u64> {
        self.start..self.end
    }
}

/// One support, with all its permutations and splittings.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Minimum {
    /// The squared error plus the penalty.
    pub loss: f64,
    /// The loss less that of the network with no units, which is the paper's R³-MSE.
    pub reduced_loss: f64,
    /// Absent only in a result that the first release wrote.
    #[serde(flatten)]
    pub parts: Option<Parts>,
    /// The weights of the skip connection, if the model has one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub skip: Vec<f64>,
    /// L less the rank of the units' outputs; 0 for the origin. In a list by fit it is the number of spare units, plus
    /// the ways in which `units` can move on their faces with no change to the fit.
    pub dimension: usize,
    /// No network of this width has a lower loss.
    pub global: bool,
    /// No network of any width has a lower loss.
    pub unimprovable: bool,
    /// The units' sizes can be traded against each other. `units` is then the barycentre of the vertices.
    pub flat: bool,
    /// From `explore`: the starts that ended here.
    #[serde(flatten)]
    pub reached: Option<Reached>,
    /// The distinct units, unsplit, sorted by face.
    pub units: Vec<Unit>,
    /// Its weights as algebraic numbers, if they were asked for.
    pub exact: Exact,
}

impl Minimum {
    /// A local minimum that is not known to be global. `losses` are its loss and its reduced loss.
    #[doc(hidden)]
    pub fn local(losses: [f64; 2], parts: Parts, dimension: usize, units: Vec<Unit>, exact: Exact) -> Self {
        let ([loss, reduced_loss], flat) = (losses, matches!(exact, Exact::Free { .. }));
        Self {
            loss,
            reduced_loss,
            parts: Some(parts),
            skip: Vec::new(),
            dimension,
            global: false,
            unimprovable: false,
            flat,
            reached: None,
            units,
            exact,
        }
    }

    /// The first of its numbers and flags that is not as it was proved, in words.
    #[doc(hidden)]
    pub fn difference(&self, proved: &Self) -> Option<String> {
        macro_rules! field {
        ($stated:expr, $proved:expr; $($name:ident),*) => {
            None$(.or_else(|| ($stated.$name != $proved.$name).then(|| {
                format!("{} is stated as {:?} but is {:?}", stringify!($name), $stated.$name, $proved.$name)
            })))*
        };
    }
        let parts =
            || self.parts.zip(proved.parts).and_then(|(own, proved)| field!(own, proved; bias, squared_error, penalty));
        field!(self, proved; loss, reduced_loss, skip, dimension, global, unimprovable, flat)
            .or_else(parts)
            .or_else(|| self.units.iter().zip(&proved.units).find_map(|(own, proved)| field!(own, proved; a, b, c)))
    }

    /// The sign strings of its units' faces, sorted.
    #[doc(hidden)]
    pub fn faces(&self) -> Vec<String> {
        self.units.iter().map(|unit| unit.face.clone()).collect()
    }
}

/// A minimum's output bias, and the two terms of its loss.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Parts {
    /// The constant that is added to the output.
    pub bias: f64,
    /// The sum or the mean of the squared errors, as the problem has it.
    pub squared_error: f64,
    /// λ times the sum of the squares of the penalised weights.
    pub penalty: f64,
}

impl Parts {
    #[doc(hidden)]
    pub fn new(bias: f64, squared_error: f64, penalty: f64) -> Self {
        Self { bias, squared_error, penalty }
    }
}

/// The hidden unit x ↦ a · relu(b·x + c).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unit {
    /// The sign of b·x + c on each row of the data.
    pub face: String,
    /// The output weight.
    pub a: f64,
    /// The input weights, one for each feature.
    pub b: Vec<f64>,
    /// The bias, which is 0 in a model with none.
    pub c: f64,
}

impl Unit {
    #[doc(hidden)]
    pub fn new(face: String, a: f64, b: Vec<f64>, c: f64) -> Self {
        Self { face, a, b, c }
    }
}

/// The exact form of a minimum.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "`exact` has none of the forms of an exact value")]
#[non_exhaustive]
pub enum Exact {
    /// One algebraic point.
    Point(ExactPoint),
    /// A flat minimum: the points whose t are positive convex combinations of those of the vertices.
    /// Each vertex is itself an entry, and is given by its index in `minima`.
    Flat {
        /// The indices of the vertices.
        vertices: Vec<usize>,
    },
    /// One algebraic point whose polynomial was not asked for. It is the only stationary point on its faces, and was
    /// proved by an enclosure. The polynomial's degree is `degree` for data in general position.
    Enclosed {
        /// The degree.
        degree: u64,
    },
    /// A flat minimum whose vertices are not listed: all the stationary points on its faces. The t of the units with
    /// these indices can be chosen, and fix the others.
    Free {
        /// Indices into `units`.
        free_units: Vec<usize>,
    },
    /// An entry of a list by fit whose numbers are all fractions.
    Rational {
        /// The network that shows the fit.
        rational: RationalPoint,
    },
    /// An entry of a list by fit that was proved by an enclosure. Its faces and these signs determine its fit.
    Fit {
        /// The sign of each unit's a.
        signs: Vec<i8>,
    },
}

/// A stationary point that is not a local minimum.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Rejected {
    /// The squared error plus the penalty.
    pub loss: f64,
    /// The loss less that of the network with no units.
    pub reduced_loss: f64,
    /// The output bias, if that is trained.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bias: Option<f64>,
    /// Whether the units' sizes can be traded against each other.
    pub flat: bool,
    /// The distinct units, sorted by face.
    pub units: Vec<Unit>,
    /// Why it is not a minimum.
    pub reason: Reason,
    /// A way down from it.
    pub descent: Descent,
}

/// Why a stationary point is not a minimum.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Reason {
    /// A live unit gains by leaving its face.
    Edge,
    /// The support is padded with zero units, and one of them gains by growing.
    ZeroUnit,
}

/// Adding a small multiple of (a, b, c) to one unit lowers the loss.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Descent {
    /// An index into `units`; one past the last stands for a zero unit.
    pub unit: usize,
    /// The face that the unit moves into.
    pub face: String,
    /// The change in the output weight.
    pub a: f64,
    /// The change in the input weights.
    pub b: Vec<f64>,
    /// The change in the bias.
    pub c: f64,
}

impl Descent {
    #[doc(hidden)]
    pub fn new(unit: usize, Unit { face, a, b, c }: Unit) -> Self {
        Self { unit, face, a, b, c }
    }
}
