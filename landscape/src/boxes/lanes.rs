//! Rows of the data, four at a time and in either precision, in a form that compiles to vector instructions.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::real::{Doubles, Pair, Real, Wide};

pub const WIDTH: usize = 4;

/// A double for each of four rows.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(32))]
pub struct Four([f64; WIDTH]);

/// A number for each of four rows.
pub trait Lanes: Copy + Default + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    type Number: Copy;

    fn splat(number: Self::Number) -> Self;
    fn of(doubles: Four) -> Self;
    fn rounded(self) -> Four;
    /// The product with factors that cause no rounding: 0, ±1 or ½.
    fn masked(self, factors: Four) -> Self;
    fn sum(self) -> Self::Number;
    fn get(self, lane: usize) -> Self::Number;
    fn set(&mut self, lane: usize, number: Self::Number);
    fn abs(self) -> Self;
    fn relu(self) -> Self;

    /// The product with ±1.
    #[inline(always)]
    fn signed(self, sign: f64) -> Self {
        self.masked(Four::splat(sign))
    }

    #[inline(always)]
    fn times(self, factor: Self::Number) -> Self {
        self * Self::splat(factor)
    }

    /// 1 where the number is positive, and 0 elsewhere.
    #[inline(always)]
    fn step(self) -> Four {
        self.rounded().map(|value| if value > 0.0 { 1.0 } else { 0.0 })
    }
}

/// A precision in which boxes are tested.
pub trait Precision: Real {
    type Lanes: Lanes<Number = Self>;

    /// The one of two copies of some numbers that is in this precision.
    fn choose<'a>(narrow: &'a [f64], wide: &'a [Wide]) -> &'a [Self];
    /// The product with ±1.
    fn signed(self, sign: f64) -> Self;
}

impl Precision for f64 {
    type Lanes = Four;

    #[inline(always)]
    fn choose<'a>(narrow: &'a [f64], _: &'a [Wide]) -> &'a [Self] {
        narrow
    }

    #[inline(always)]
    fn signed(self, sign: f64) -> Self {
        self * sign
    }
}

impl Precision for Wide {
    type Lanes = Pair<Four>;

    #[inline(always)]
    fn choose<'a>(_: &'a [f64], wide: &'a [Wide]) -> &'a [Self] {
        wide
    }

    #[inline(always)]
    fn signed(self, sign: f64) -> Self {
        Self(self.0 * sign, self.1 * sign)
    }
}

impl Four {
    #[inline(always)]
    pub fn is_all(self, value: f64) -> bool {
        self.0 == [value; WIDTH]
    }

    #[inline(always)]
    fn map(self, f: impl Fn(f64) -> f64) -> Self {
        let [a, b, c, d] = self.0;
        Self([f(a), f(b), f(c), f(d)])
    }
}

impl Lanes for Four {
    type Number = f64;

    #[inline(always)]
    fn splat(number: f64) -> Self {
        Self([number; WIDTH])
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
    fn sum(self) -> f64 {
        (self.0[0] + self.0[2]) + (self.0[1] + self.0[3])
    }

    #[inline(always)]
    fn get(self, lane: usize) -> f64 {
        self.0[lane]
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, number: f64) {
        self.0[lane] = number;
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self.map(f64::abs)
    }

    #[inline(always)]
    fn relu(self) -> Self {
        self.map(|value| if value < 0.0 { 0.0 } else { value })
    }
}

impl Lanes for Pair<Four> {
    type Number = Wide;

    #[inline(always)]
    fn splat(number: Wide) -> Self {
        Self(Four::splat(number.0), Four::splat(number.1))
    }

    #[inline(always)]
    fn of(doubles: Four) -> Self {
        Self(doubles, Four::default())
    }

    #[inline(always)]
    fn rounded(self) -> Four {
        self.0
    }

    #[inline(always)]
    fn masked(self, factors: Four) -> Self {
        Self(self.0 * factors, self.1 * factors)
    }

    #[inline(always)]
    fn sum(self) -> Wide {
        (self.get(0) + self.get(2)) + (self.get(1) + self.get(3))
    }

    #[inline(always)]
    fn get(self, lane: usize) -> Wide {
        Pair(self.0.get(lane), self.1.get(lane))
    }

    #[inline(always)]
    fn set(&mut self, lane: usize, number: Wide) {
        self.0.set(lane, number.0);
        self.1.set(lane, number.1);
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self.masked(self.0.map(|value| 1.0_f64.copysign(value)))
    }

    #[inline(always)]
    fn relu(self) -> Self {
        self.masked(self.step())
    }
}

impl Doubles for Four {
    #[inline(always)]
    fn fused(self, factor: Self, term: Self) -> Self {
        let (a, b, c) = (self.0, factor.0, term.0);
        Self([a[0].fused(b[0], c[0]), a[1].fused(b[1], c[1]), a[2].fused(b[2], c[2]), a[3].fused(b[3], c[3])])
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
                let (a, b) = (self.0, other.0);
                Self([a[0] $operator b[0], a[1] $operator b[1], a[2] $operator b[2], a[3] $operator b[3]])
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
