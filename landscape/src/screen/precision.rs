//! The screen's three precisions, and those of the tables that they read.

use num_bigint::BigInt;
use num_rational::BigRational;

use crate::real::{Long, Real, Wide};

/// 256 bits.
pub type Finest = Long<4>;

/// A precision in which supports are judged.
pub trait Precision: Real {
    type Stored: Stored;

    fn of_stored(value: Self::Stored) -> Self;
}

/// A precision in which tables are kept.
pub trait Stored: Real {
    /// `numerator / √square` over 2^`unit`, to a relative error of an eighth of [`Real::UNIT`].
    fn of_root(numerator: &BigInt, square: &BigInt, unit: i64) -> Self;

    /// A rational over 2^`unit`.
    fn of_ratio(value: &BigRational, unit: i64) -> Self {
        Self::of_root(value.numer(), &value.denom().pow(2), unit)
    }
}

impl Precision for f64 {
    type Stored = Wide;

    #[inline(always)]
    fn of_stored(value: Wide) -> Self {
        value.0
    }
}

impl<S: Stored> Precision for S {
    type Stored = Self;

    #[inline(always)]
    fn of_stored(value: Self) -> Self {
        value
    }
}

impl Stored for Wide {
    fn of_root(numerator: &BigInt, square: &BigInt, unit: i64) -> Self {
        Self::over_root_in_units(numerator, square, unit)
    }
}

impl Stored for Finest {
    fn of_root(numerator: &BigInt, square: &BigInt, unit: i64) -> Self {
        Self::over_root_in_units(numerator, square, unit)
    }
}

/// Σ a_i · b_i, where the a_i are from a table.
#[inline(always)]
pub fn stored_inner<R: Precision>(a: &[R::Stored], b: &[R]) -> R {
    a.iter().zip(b).fold(R::default(), |sum, (&a, &b)| sum + R::of_stored(a) * b)
}
