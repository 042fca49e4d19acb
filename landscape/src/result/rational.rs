//! The exact form of a minimum whose fit is rational.

use num_rational::BigRational;
use serde::{Deserialize, Serialize};

use crate::text;

/// The network x ↦ `bias` + `skip`·x + Σ `sign` · relu(`b`·x + `c`), in fractions.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RationalPoint {
    /// Its loss, once its units are balanced.
    #[serde(with = "text")]
    pub loss: BigRational,
    /// The output bias.
    #[serde(with = "text")]
    pub bias: BigRational,
    /// The weights of the skip connection, if there is one.
    #[serde(default, skip_serializing_if = "Vec::is_empty", with = "text")]
    pub skip: Vec<BigRational>,
    /// In the order of the entry's units.
    pub units: Vec<RationalUnit>,
}

/// A unit with the size of its output weight moved into its input weights, which makes them rational.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RationalUnit {
    /// The sign of a: 1 or −1.
    pub sign: i8,
    /// |a| times the input weights.
    #[serde(with = "text")]
    pub b: Vec<BigRational>,
    /// |a| times the bias.
    #[serde(with = "text")]
    pub c: BigRational,
}

impl RationalPoint {
    #[doc(hidden)]
    pub fn new(loss: BigRational, bias: BigRational, skip: Vec<BigRational>, units: Vec<RationalUnit>) -> Self {
        Self { loss, bias, skip, units }
    }
}

impl RationalUnit {
    #[doc(hidden)]
    pub fn new(sign: i8, b: Vec<BigRational>, c: BigRational) -> Self {
        Self { sign, b, c }
    }
}
