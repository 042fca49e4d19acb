//! The result of a run, as its JSON file holds it.

use std::ops::Range;

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use serde::{Deserialize, Serialize};

use crate::{Problem, text};

/// The version of the result file that this release writes.
pub const FORMAT: u32 = 1;

/// Every local minimum of a problem.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Enumeration {
    pub format: u32,
    /// Whether every partition was solved. If not, `minima` may be short and `unfinished` says where.
    pub complete: bool,
    pub problem: Problem,
    pub coverage: Coverage,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unfinished: Vec<Unfinished>,
    /// Sorted by exact loss, then by faces.
    pub minima: Vec<Minimum>,
    /// The stationary points that are not minima, if they were asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rejected: Option<Vec<Rejected>>,
}

/// What became of the 2^(nL) indicator matrices. The other counts add up to the first.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Coverage {
    #[serde(with = "text")]
    pub indicator_matrices: BigUint,
    #[serde(with = "text")]
    pub no_interior: BigUint,
    #[serde(with = "text")]
    pub by_symmetry: BigUint,
    #[serde(with = "text")]
    pub solved: u64,
    #[serde(with = "text", default, skip_serializing_if = "num_traits::Zero::is_zero")]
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
    pub loss: f64,
    /// The loss less ‖y‖², which is the paper's R³-MSE.
    pub reduced_loss: f64,
    /// L less the rank of the units' outputs; 0 for the origin.
    pub dimension: usize,
    /// No network of this width has a lower loss.
    pub global: bool,
    /// No network of any width has a lower loss.
    pub unimprovable: bool,
    /// The units' sizes can be traded against each other. `units` is then the barycentre of the vertices.
    pub flat: bool,
    /// The distinct units, unsplit, sorted by face.
    pub units: Vec<Unit>,
    pub exact: Exact,
}

/// The hidden unit x ↦ a · relu(b·x + c).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unit {
    /// The sign of b·x + c on each row of the data.
    pub face: String,
    pub a: f64,
    pub b: Vec<f64>,
    pub c: f64,
}

/// The exact form of a minimum.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Exact {
    /// One algebraic point.
    Point(ExactPoint),
    /// A flat minimum: the points whose t are positive convex combinations of those of the vertices.
    /// Each vertex is itself an entry, and is given by its index in `minima`.
    Flat { vertices: Vec<usize> },
}

/// A point whose coordinates are rational functions of one real algebraic number θ.
///
/// Polynomials are integer coefficients from the constant term up. A coordinate with numerator g has the value
/// g(θ) / (`scale` · f′(θ)), where f is `polynomial`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ExactPoint {
    /// A squarefree polynomial with the root θ.
    #[serde(with = "text")]
    pub polynomial: Vec<BigInt>,
    /// The two ends of an interval that holds θ and no other root. They are equal if θ is that number.
    #[serde(with = "text")]
    pub interval: Vec<BigRational>,
    #[serde(with = "text")]
    pub scale: BigInt,
    pub units: Vec<ExactUnit>,
}

/// The unit with a = `sign` · √t and (b, c) = a · Σ q_j `basis`_j.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ExactUnit {
    pub face: String,
    pub sign: i8,
    /// Orthogonal integer vectors of length d + 1.
    #[serde(with = "text")]
    pub basis: Vec<Vec<BigInt>>,
    /// The numerator of t.
    #[serde(with = "text")]
    pub t: Vec<BigInt>,
    /// The numerator of each q_j.
    #[serde(with = "text")]
    pub q: Vec<Vec<BigInt>>,
}

/// A stationary point that is not a local minimum.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Rejected {
    pub loss: f64,
    pub reduced_loss: f64,
    pub flat: bool,
    pub units: Vec<Unit>,
    pub reason: Reason,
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
    pub a: f64,
    pub b: Vec<f64>,
    pub c: f64,
}
