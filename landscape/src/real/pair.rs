//! Numbers of about 104 bits, as pairs of doubles.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// A double, or several side by side.
pub trait Doubles: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Neg<Output = Self> {
    /// `self` · `factor` + `term`, rounded once.
    fn fused(self, factor: Self, term: Self) -> Self;
}

impl Doubles for f64 {
    #[inline(always)]
    fn fused(self, factor: Self, term: Self) -> Self {
        self.mul_add(factor, term)
    }
}

/// The unevaluated sum of two doubles, of which the second is below the first's last bit.
#[derive(Debug, Clone, Copy, Default)]
pub struct Pair<T>(pub T, pub T);

impl<T: Doubles> Pair<T> {
    /// a + b exactly (Knuth).
    #[inline(always)]
    pub fn sum_of(a: T, b: T) -> Self {
        let sum = a + b;
        let from_b = sum - a;
        Self(sum, (a - (sum - from_b)) + (b - from_b))
    }

    /// The same in half the operations, where a is a multiple of the last bit of b (Dekker).
    #[inline(always)]
    fn of_ordered(a: T, b: T) -> Self {
        let sum = a + b;
        Self(sum, b - (sum - a))
    }

    /// a · b exactly.
    #[inline(always)]
    pub fn product_of(a: T, b: T) -> Self {
        let product = a * b;
        Self(product, a.fused(b, -product))
    }
}

impl<T: Doubles> Add for Pair<T> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let Self(high, low) = Self::sum_of(self.0, other.0);
        // If the high parts cancel, what is left of them is a multiple of the last bit of the sum of the low ones.
        Self::of_ordered(high, low + (self.1 + other.1))
    }
}

impl<T: Doubles> Sub for Pair<T> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + Self(-other.0, -other.1)
    }
}

impl<T: Doubles> Mul for Pair<T> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let Self(high, low) = Self::product_of(self.0, other.0);
        Self::of_ordered(high, low + (self.0 * other.1 + self.1 * other.0))
    }
}

impl Div for Pair<f64> {
    type Output = Self;

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        let first = self.0 / other.0;
        Self::sum_of(first, (self - other * Self(first, 0.0)).0 / other.0)
    }
}
