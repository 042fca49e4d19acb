//! Floating point in three precisions: doubles, pairs of doubles with about 104 bits, and several words.

mod checked;
pub mod dense;
mod fused;
mod long;
mod pair;

use std::ops::{Add, Div, Mul, Sub};

pub use checked::Checked;
pub use fused::{Fused, fused_if_wide};
pub use long::Long;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
pub use pair::{Doubles, Pair};

/// An e such that a rational is between 2^(e − 1) and 2^(e + 1) in magnitude, unless it is zero.
pub fn exponent(value: &BigRational) -> Option<i64> {
    (!value.is_zero()).then(|| value.numer().bits() as i64 - value.denom().bits() as i64)
}

/// |`numerator`| / √`square` times a power of two, rounded down, and the exponent that gives it `bits` bits to within two.
fn scaled_root(numerator: &BigInt, square: &BigInt, bits: i64) -> (BigInt, i64) {
    let places = bits + square.bits() as i64 / 2 - numerator.bits() as i64;
    let scaled = if places < 0 {
        numerator.pow(2) / (square << (-2 * places))
    } else {
        (numerator.pow(2) << (2 * places)) / square
    };
    (scaled.sqrt(), places)
}

pub trait Real:
    Copy + Default + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    /// A bound on the error of one operation relative to the size of its operands, with a factor of two to spare.
    const UNIT: f64;
    fn of(value: f64) -> Self;
    fn from_wide(value: Wide) -> Self;
    fn rounded(self) -> f64;
    fn root(self) -> Self;

    /// 1 / `self`, for work that decides nothing.
    #[inline(always)]
    fn rough_inverse(self) -> Self {
        Self::of(1.0) / self
    }

    /// The nearest double, for use in a bound.
    #[inline(always)]
    fn checked(self) -> Checked {
        Checked::of(self.rounded())
    }
}

impl Real for f64 {
    const UNIT: f64 = f64::EPSILON;

    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn from_wide(value: Wide) -> Self {
        value.0
    }

    #[inline(always)]
    fn rounded(self) -> f64 {
        self
    }

    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }
}

/// About 104 bits.
pub type Wide = Pair<f64>;

impl Wide {
    pub fn of_rational(value: &BigRational) -> Self {
        Self::in_units(value, 0)
    }

    /// A rational over 2^`unit`.
    pub fn in_units(value: &BigRational, unit: i64) -> Self {
        Self::over_root_in_units(value.numer(), &value.denom().pow(2), unit)
    }

    /// The square root of a rational that is not negative.
    pub fn root_of_rational(value: &BigRational) -> Self {
        Self::over_root(value.numer(), &(value.numer() * value.denom()))
    }

    /// `numerator / √square`, to a relative error of 2^-104 and an absolute one of 2^-1073, unless it overflows.
    pub fn over_root(numerator: &BigInt, square: &BigInt) -> Self {
        Self::over_root_in_units(numerator, square, 0)
    }

    /// The same over 2^`unit`.
    pub fn over_root_in_units(numerator: &BigInt, square: &BigInt, unit: i64) -> Self {
        if numerator.is_zero() {
            return Self::default();
        }
        let (root, places) = scaled_root(numerator, square, 120);
        let root = root.to_i128().expect("the root has about 120 bits");
        let (high, places) = (root as f64, places + unit);
        // Two factors, so that neither overflows where the product does not.
        let scale = [places / 2, places - places / 2].map(|half| 2_f64.powi(-half.clamp(-2000, 2000) as i32));
        let finish = |part: f64| part * scale[0] * scale[1] * if numerator.is_negative() { -1.0 } else { 1.0 };
        Self(finish(high), finish((root - high as i128) as f64))
    }
}

impl Real for Wide {
    const UNIT: f64 = 1.0 / (1_u128 << 101) as f64;

    #[inline(always)]
    fn of(value: f64) -> Self {
        Self(value, 0.0)
    }

    #[inline(always)]
    fn from_wide(value: Wide) -> Self {
        value
    }

    #[inline(always)]
    fn rounded(self) -> f64 {
        self.0
    }

    /// One step of Newton's method, whose residual a fused multiply-add gives exactly.
    #[inline(always)]
    fn rough_inverse(self) -> Self {
        let first = self.0.recip();
        Self(first, first * (self.0.mul_add(-first, 1.0) - self.1 * first))
    }

    #[inline(always)]
    fn root(self) -> Self {
        let first = self.0.sqrt();
        if first == 0.0 {
            Self::default()
        } else {
            Self::sum_of(first, (self - Self::product_of(first, first)).0 / (2.0 * first))
        }
    }
}

/// Σ a_i · b_i.
#[inline(always)]
pub fn inner<R: Real>(a: &[R], b: &[R]) -> R {
    let mut sum = R::default();
    for (&a, &b) in a.iter().zip(b) {
        sum = sum + a * b;
    }
    sum
}

/// The same for stored values.
#[inline(always)]
pub fn stored_inner<R: Real>(a: &[Wide], b: &[R]) -> R {
    a.iter().zip(b).fold(R::default(), |sum, (&a, &b)| sum + R::from_wide(a) * b)
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    fn exact(value: Wide) -> BigRational {
        BigRational::from_float(value.0).unwrap() + BigRational::from_float(value.1).unwrap()
    }

    #[test]
    fn wide_operations_keep_their_error_bound() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(0);
        let close = |found: BigRational, wanted: BigRational, size: BigRational| {
            (found - wanted).abs() * (BigInt::from(1) << 102) <= size
        };
        for _ in 0..200 {
            let (top, square) =
                (BigInt::from(rng.random::<i128>() >> rng.random_range(0..120)), BigInt::from(rng.random::<u64>()));
            let (a, b) = (Wide::over_root(&top, &square), Wide::over_root(&(1 - &top), &(&square + 1)));
            let (p, q, wanted) = (exact(a), exact(b), BigRational::new(top.pow(2), square));
            assert!(close(&p * &p, wanted.clone(), wanted) && p.is_negative() == top.is_negative());
            assert!(close(exact(a + b), &p + &q, p.abs() + q.abs()) && close(exact(a * b), &p * &q, (&p * &q).abs()));
            assert!(close(exact((a * a).root()), p.abs(), p.abs()));
        }
    }
}
