//! The doubles in which every error bound is put together and compared.

use std::{
    iter::Sum,
    ops::{Add, AddAssign, Div, Mul, Neg, Sub},
};

/// A double that is within one rounding of each operation's exact result, or else **lost**.
///
/// A NaN, an overflow, or a product or quotient that underflows is lost. So is every result of a lost number, and no
/// comparison with one holds. It has no `<`, since the negation of that would hold.
#[derive(Debug, Clone, Copy, Default)]
pub struct Checked(f64);

impl Checked {
    pub const ZERO: Self = Self(0.0);
    pub const LOST: Self = Self(f64::NAN);

    #[inline(always)]
    pub fn of(value: f64) -> Self {
        Self(value)
    }

    /// A bound on the length of a vector, even if the squares of its entries underflow.
    #[inline(always)]
    pub fn length_of(entries: impl IntoIterator<Item = f64>) -> Self {
        Self(entries.into_iter().fold(f64::MIN_POSITIVE, |sum, entry| sum + entry * entry).sqrt())
    }

    /// The plain double, for work that decides nothing. It is not finite if the number is lost.
    #[inline(always)]
    pub fn unchecked(self) -> f64 {
        self.0
    }

    #[inline(always)]
    pub fn is_lost(self) -> bool {
        !self.0.is_finite()
    }

    /// A little more than a number that is not negative: enough to cover the few roundings that made it.
    #[inline(always)]
    pub fn above(self) -> Self {
        Self(self.0 * (1.0 + 1e-11))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    #[inline(always)]
    pub fn squared(self) -> Self {
        self * self
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.either(other, self.0 > other.0)
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.either(other, self.0 < other.0)
    }

    #[inline(always)]
    fn either(self, other: Self, takes_first: bool) -> Self {
        // Zero times a lost number is NaN.
        Self(if takes_first { self.0 } else { other.0 } + (self.0 * 0.0 + other.0 * 0.0))
    }

    /// Whether both are known, and this is the less.
    #[inline(always)]
    pub fn is_below(self, other: Self) -> bool {
        let gap = other.0 - self.0;
        gap > 0.0 && gap < f64::INFINITY
    }

    #[inline(always)]
    pub fn is_positive(self) -> bool {
        Self::ZERO.is_below(self)
    }

    /// The result of a product or a quotient, which may be tiny only if it `is_zero` exactly.
    #[inline(always)]
    fn unless_underflown(result: f64, is_zero: impl Fn() -> bool) -> Self {
        if result.abs() < f64::MIN_POSITIVE && !is_zero() { Self::LOST } else { Self(result) }
    }
}

impl Add for Checked {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Checked {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Mul for Checked {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::unless_underflown(self.0 * other.0, || self.0 == 0.0 || other.0 == 0.0)
    }
}

impl Div for Checked {
    type Output = Self;

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        Self::unless_underflown(self.0 / other.0, || self.0 == 0.0 && !other.is_lost())
    }
}

macro_rules! with_a_double {
    ($($name:ident $method:ident),*) => {$(
        impl $name<f64> for Checked {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(Self(other))
            }
        }
    )*};
}
with_a_double!(Add add, Sub sub, Mul mul, Div div);

impl Neg for Checked {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl AddAssign for Checked {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sum for Checked {
    #[inline(always)]
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const OPERATIONS: [fn(Checked, Checked) -> Checked; 6] =
        [Add::add, Sub::sub, Mul::mul, Div::div, Checked::max, Checked::min];

    #[test]
    fn nothing_brings_a_lost_number_back() {
        let lost = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY].map(Checked);
        let known = [0.0, -0.0, 1.0, -1.0, 5e-324, f64::MAX, f64::MIN].map(Checked);
        for (a, b) in lost.into_iter().flat_map(|a| lost.into_iter().chain(known).map(move |b| (a, b))) {
            assert!(OPERATIONS.iter().all(|of| of(a, b).is_lost() && of(b, a).is_lost()), "{a:?} {b:?}");
            assert!([a.abs(), a.sqrt(), a.above(), -a, Checked::length_of([b.0, a.0])].iter().all(|c| c.is_lost()));
            assert!(!a.is_below(b) && !b.is_below(a), "{a:?} {b:?}");
        }
    }

    #[test]
    fn a_result_is_lost_just_if_it_leaves_the_range() {
        let [tiny, huge] = [1e-200, 1e200].map(Checked);
        assert!([tiny * tiny, tiny / huge, huge * huge, huge / tiny, huge / 0.0].iter().all(|c| c.is_lost()));
        assert_eq!([tiny * 0.0, Checked::ZERO / tiny, tiny.min(huge)].map(|c| c.0), [0.0, 0.0, 1e-200]);
        assert!(tiny.is_below(Checked::length_of([1e-200])) && !tiny.is_below(tiny));
    }
}
