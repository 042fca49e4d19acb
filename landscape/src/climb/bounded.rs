//! Floats that carry a bound on their own error.

use std::ops::{Add, Mul, Neg, Sub};

use crate::real::{Checked, Real, Wide};

/// Far more than a product or a conversion can lose to underflow, and far less than anything that the climb compares.
const UNDERFLOW: f64 = 1e-150;

/// A number that is within `error` of `middle`. An overflow or a NaN stays in every result, and its bounds are lost.
///
/// Each term of `error` comes from [`Real::UNIT`], whose spare factor of two covers the rounding of `error` itself.
#[derive(Debug, Clone, Copy, Default)]
pub struct Bounded<R> {
    pub middle: R,
    pub error: f64,
}

impl<R: Real> Bounded<R> {
    #[inline(always)]
    pub fn exactly(middle: R) -> Self {
        Self { middle, error: 0.0 }
    }

    /// The number that was rounded to this entry of a table.
    #[inline(always)]
    pub fn stored(value: Wide) -> Self {
        Self { middle: R::from_wide(value), error: R::UNIT * value.0.abs() + UNDERFLOW }
    }

    #[inline(always)]
    fn size(self) -> f64 {
        self.middle.rounded().abs()
    }

    /// A double that is not below it.
    #[inline(always)]
    pub fn upper(self) -> Checked {
        self.middle.checked() + Checked::of(self.error + 2.0 * f64::EPSILON * self.size()).above()
    }

    /// |√a − √b| ≤ |a − b| / √b.
    #[inline(always)]
    pub fn root(self) -> Self {
        let middle = self.middle.root();
        Self { middle, error: self.error / middle.rounded() + R::UNIT * middle.rounded() }
    }

    #[inline(always)]
    pub fn negated_if(self, is_negated: bool) -> Self {
        if is_negated { -self } else { self }
    }
}

impl<R: Real> Add for Bounded<R> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let rounding = R::UNIT * (self.size() + other.size());
        Self { middle: self.middle + other.middle, error: self.error + (other.error + rounding) }
    }
}

impl<R: Real> Neg for Bounded<R> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { middle: R::default() - self.middle, ..self }
    }
}

impl<R: Real> Sub for Bounded<R> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { middle: self.middle - other.middle, ..self + other }
    }
}

impl<R: Real> Mul for Bounded<R> {
    type Output = Self;

    /// |a b − a′ b′| ≤ |a − a′| (|b′| + |b − b′|) + |a′| |b − b′|.
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let carried = self.error * (other.size() + other.error) + self.size() * other.error;
        let rounding = R::UNIT * (self.size() * other.size()) + UNDERFLOW;
        Self { middle: self.middle * other.middle, error: carried + rounding }
    }
}
