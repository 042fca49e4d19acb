//! Standardising columns by short exact numbers.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};
use serde::{Deserialize, Serialize};

use super::mean;
use crate::text;

/// How one column was standardised: each value v became (v − `center`) / `scale`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Scaling {
    /// About the mean of the column.
    #[serde(with = "text")]
    pub center: BigRational,
    /// About its standard deviation.
    #[serde(with = "text")]
    pub scale: BigRational,
}

impl Scaling {
    /// The standard deviation to two significant digits, and the mean to the same decimal place. Longer numbers would
    /// slow all later arithmetic. A constant column is only centred.
    pub(super) fn of(column: &[BigRational]) -> Self {
        let center = mean(column);
        let variance = mean(&column.iter().map(|value| value * value).collect::<Vec<_>>()) - &center * &center;
        if variance.is_zero() {
            return Self { center, scale: BigRational::one() };
        }
        let place = second_digit_of_root(&variance);
        // round(√q) = ⌊(⌊√(4q)⌋ + 1) / 2⌋.
        let digits = ((variance / (&place * &place) * BigInt::from(4)).to_integer().sqrt() + 1) / 2;
        Self { center: (center / &place).round() * &place, scale: place * BigRational::from_integer(digits) }
    }

    pub(super) fn apply(&self, value: &BigRational) -> BigRational {
        (value - &self.center) / &self.scale
    }
}

/// The power of ten p with 10 p ≤ √`square` < 100 p.
fn second_digit_of_root(square: &BigRational) -> BigRational {
    let power = |exponent: i32| BigRational::from_integer(10.into()).pow(exponent);
    let digits = |integer: &BigInt| integer.to_string().len() as i32;
    let highest = (digits(square.numer()) - digits(square.denom())).div_euclid(2);
    let first = if &power(2 * highest) <= square { highest } else { highest - 1 };
    power(first - 1)
}

#[test]
fn the_numbers_have_two_digits_at_every_scale() {
    let scaling = |column: &str| {
        let Scaling { center, scale } = Scaling::of(&Vec::from_iter(column.split(' ').map(|v| v.parse().unwrap())));
        format!("{center} {scale}")
    };
    assert_eq!(
        ["1990 2001 2024", "-1 1", "0 199/1000000", "7/3 7/3"].map(scaling),
        ["2005 14", "0 1", "1/10000 1/10000", "7/3 1"]
    );
}
