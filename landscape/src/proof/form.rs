//! Stationary points as they are stored and sent.

use num_bigint::BigInt;
use num_rational::BigRational;
use serde::{Deserialize, Serialize};

use crate::text;

/// A stationary point that the merge needs. Its serde form is what the store keeps.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged, expecting = "a candidate, with its faces or its exact form")]
pub enum Candidate {
    /// Its faces alone, sorted. They determine it, since a support has one stationary point with independent outputs.
    Support {
        /// The sign strings.
        faces: Vec<String>,
    },
    /// Its exact form.
    Point(ExactPoint),
}

impl Candidate {
    /// The sign strings of its faces, sorted.
    pub fn faces(&self) -> Vec<String> {
        match self {
            Self::Support { faces } => faces.clone(),
            Self::Point(point) => point.units.iter().map(|unit| unit.face.clone()).collect(),
        }
    }

    /// The same candidate with no polynomial.
    pub fn stripped(&self) -> Self {
        Self::Support { faces: self.faces() }
    }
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
    /// A factor of every coordinate's denominator.
    #[serde(with = "text")]
    pub scale: BigInt,
    /// The distinct units, sorted by face.
    pub units: Vec<ExactUnit>,
}

/// The unit with a = `sign` · √t and (b, c) = a · Σ q_j `basis`_j.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ExactUnit {
    /// The sign of b·x + c on each row of the data.
    pub face: String,
    /// The sign of a: 1 or −1.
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
