//! Four doubles side by side.

use std::{
    mem::transmute,
    ops::{Add, Div, Mul, Neg, Sub},
};

use super::{Lanes, WIDTH};
use crate::real::Doubles;

/// The type needs no instruction of AVX. It makes the compiler keep the lanes together from one turn of a loop to the
/// next, where those of an array are often taken apart.
#[cfg(target_arch = "x86_64")]
type Register = std::arch::x86_64::__m256d;
#[cfg(not(target_arch = "x86_64"))]
type Register = [f64; WIDTH];

/// A double for each of four rows.
#[derive(Debug, Clone, Copy)]
#[repr(transparent)]
pub struct Four(Register);

impl Default for Four {
    #[inline(always)]
    fn default() -> Self {
        Self::splat(0.0)
    }
}

impl Four {
    #[inline(always)]
    fn new(doubles: [f64; WIDTH]) -> Self {
        // SAFETY: both types are four doubles, and any bits are valid in either.
        unsafe { transmute::<[f64; WIDTH], Self>(doubles) }
    }

    #[inline(always)]
    fn doubles(self) -> [f64; WIDTH] {
        // SAFETY: as in `new`.
        unsafe { transmute::<Self, [f64; WIDTH]>(self) }
    }

    #[inline(always)]
    pub fn is_all(self, value: f64) -> bool {
        self.doubles() == [value; WIDTH]
    }

    #[inline(always)]
    pub(super) fn map(self, f: impl Fn(f64) -> f64) -> Self {
        let [a, b, c, d] = self.doubles();
        Self::new([f(a), f(b), f(c), f(d)])
    }
}

impl Lanes for Four {
    type Number = f64;

    #[inline(always)]
    fn splat(number: f64) -> Self {
        Self::new([number; WIDTH])
    }

    #[inline(always)]
    fn of(doubles: Four) -> Self {
        doubles
    }

    #[inline(always)]
    fn rounded(self) -> Four {
        self
    }

    #[inline(always)]
    fn masked(self, factors: Four) -> Self {
        self * factors
    }

    #[inline(always)]
    fn of_numbers(numbers: [f64; WIDTH]) -> Self {
        Self::new(numbers)
    }

    #[inline(always)]
    fn sum(self) -> f64 {
        let [a, b, c, d] = self.doubles();
        (a + c) + (b + d)
    }

    #[inline(always)]
    fn get(self, lane: usize) -> f64 {
        self.doubles()[lane]
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, number: f64) {
        // SAFETY: as in `new`, and the array needs no more alignment.
        let doubles = unsafe { &mut *std::ptr::from_mut(self).cast::<[f64; WIDTH]>() };
        doubles[lane] = number;
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self.map(f64::abs)
    }

    #[inline(always)]
    fn relu(self) -> Self {
        self.map(|value| if value < 0.0 { 0.0 } else { value })
    }

    #[inline(always)]
    fn either([first, second]: [Self; 2], masks: [Four; 2]) -> Self {
        first * masks[0] + second * masks[1]
    }

    #[inline(always)]
    fn shuffled(self, other: Self, [a, b, c, d]: [usize; WIDTH]) -> Self {
        let both = [self.doubles(), other.doubles()];
        let both = both.as_flattened();
        Self::new([both[a], both[b], both[c], both[d]])
    }
}

impl Doubles for Four {
    #[inline(always)]
    fn fused(self, factor: Self, term: Self) -> Self {
        let (a, b, c) = (self.doubles(), factor.doubles(), term.doubles());
        Self::new([a[0].fused(b[0], c[0]), a[1].fused(b[1], c[1]), a[2].fused(b[2], c[2]), a[3].fused(b[3], c[3])])
    }
}

impl Neg for Four {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self.map(Neg::neg)
    }
}

macro_rules! lanewise {
    ($($name:ident $method:ident $operator:tt),*) => {$(
        impl $name for Four {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let (a, b) = (self.doubles(), other.doubles());
                Self::new([a[0] $operator b[0], a[1] $operator b[1], a[2] $operator b[2], a[3] $operator b[3]])
            }
        }

        impl $name<f64> for Four {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self $operator Self::splat(other)
            }
        }
    )*};
}
lanewise!(Add add +, Sub sub -, Mul mul *, Div div /);
