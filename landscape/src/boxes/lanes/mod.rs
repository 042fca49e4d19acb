//! Rows of the data, four at a time and in either precision, in a form that compiles to vector instructions.

mod four;

use std::ops::{Add, Mul, Sub};

pub use four::Four;

use crate::real::{Pair, Real, Wide};

pub const WIDTH: usize = 4;

/// A number for each of four rows.
pub trait Lanes: Copy + Default + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    type Number: Copy;

    fn splat(number: Self::Number) -> Self;
    fn of(doubles: Four) -> Self;
    fn of_numbers(numbers: [Self::Number; WIDTH]) -> Self;
    fn rounded(self) -> Four;
    /// The product with factors that cause no rounding: 0, ±1 or ½.
    fn masked(self, factors: Four) -> Self;
    fn sum(self) -> Self::Number;
    fn get(self, lane: usize) -> Self::Number;
    fn set(&mut self, lane: usize, number: Self::Number);
    fn abs(self) -> Self;
    fn relu(self) -> Self;

    /// The first where its mask is 1, the second where its own is, and zero elsewhere. At most one is 1 in each lane.
    fn either(both: [Self; 2], masks: [Four; 2]) -> Self;
    /// Four of the eight lanes of this and another.
    fn shuffled(self, other: Self, lanes: [usize; WIDTH]) -> Self;

    #[inline(always)]
    fn numbers(self) -> [Self::Number; WIDTH] {
        [self.get(0), self.get(1), self.get(2), self.get(3)]
    }

    /// The sum of each, in a lane of its own.
    #[inline(always)]
    fn sums([a, b, c, d]: [Self; WIDTH]) -> Self {
        let first = a.shuffled(b, [0, 4, 2, 6]) + a.shuffled(b, [1, 5, 3, 7]);
        let second = c.shuffled(d, [0, 4, 2, 6]) + c.shuffled(d, [1, 5, 3, 7]);
        first.shuffled(second, [0, 1, 4, 5]) + first.shuffled(second, [2, 3, 6, 7])
    }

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
    fn of_numbers([a, b, c, d]: [Wide; WIDTH]) -> Self {
        Self(Four::of_numbers([a.0, b.0, c.0, d.0]), Four::of_numbers([a.1, b.1, c.1, d.1]))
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

    #[inline(always)]
    fn either([first, second]: [Self; 2], masks: [Four; 2]) -> Self {
        Self(Four::either([first.0, second.0], masks), Four::either([first.1, second.1], masks))
    }

    #[inline(always)]
    fn shuffled(self, other: Self, lanes: [usize; WIDTH]) -> Self {
        Self(self.0.shuffled(other.0, lanes), self.1.shuffled(other.1, lanes))
    }
}
