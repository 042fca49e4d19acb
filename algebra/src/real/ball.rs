//! Intervals as a midpoint and a radius.

use std::{
    borrow::Cow,
    cmp::Ordering,
    iter::Sum,
    ops::{Add, Mul, Neg, Sub},
};

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::{Float, One, ToPrimitive, Zero};

use crate::{Monomial, Poly};

/// The radius keeps this many bits, and the midpoint drops the bits below them.
const RADIUS_BITS: u64 = 30;

/// The reals within `radius · 2^exponent` of `middle · 2^exponent`.
///
/// Each operation returns a ball that holds every result for operands in its arguments. Exact balls stay exact
/// under +, − and ×.
#[derive(Debug, Clone, Default)]
pub struct Ball {
    pub(super) middle: BigInt,
    pub(super) radius: u64,
    pub(super) exponent: i64,
}

/// `value · 2^places`, rounded down.
pub(super) fn shift(value: &BigInt, places: i64) -> BigInt {
    if places >= 0 { value << places } else { value >> -places }
}

/// `value · 2^exponent`.
pub(super) fn dyadic(value: BigInt, exponent: i64) -> BigRational {
    let twos = value.trailing_zeros().map_or(-exponent, |twos| twos as i64).min(-exponent);
    BigRational::new_raw(shift(&value, -twos), BigInt::one() << (-exponent - twos))
}

impl Ball {
    pub(super) fn new(middle: BigInt, radius: &BigUint, exponent: i64) -> Self {
        let excess = radius.bits().saturating_sub(RADIUS_BITS);
        if excess == 0 {
            return Self { middle, radius: radius.to_u64().unwrap_or(u64::MAX), exponent };
        }
        // The leading bits lie in the top two words.
        let mut words = radius.iter_u64_digits().rev().map(u128::from);
        let (top, below) = (words.next().unwrap_or(0) << 64 | words.next().unwrap_or(0), 128 - RADIUS_BITS as u32);
        let kept = (top << top.leading_zeros() >> below) as u64 + 2;
        Self { middle: middle >> excess, radius: kept, exponent: exponent + excess as i64 }
    }

    fn is_zero(&self) -> bool {
        self.radius == 0 && self.middle.is_zero()
    }

    /// A ball around `value` with at least `bits` correct bits.
    pub fn around(value: &BigRational, bits: u64) -> Self {
        let numerator = Self::from(value.numer().clone());
        if value.is_integer() {
            numerator
        } else {
            numerator.over(&value.denom().clone().into(), bits).unwrap_or_default()
        }
    }

    /// A ball around the value of `expression` at `coordinates`, with its coefficients taken to `bits` bits.
    pub fn value_of(expression: &Poly, coordinates: &[Self], bits: u64) -> Self {
        let term = |(m, c): (&Monomial, _)| m.factors().fold(Self::around(c, bits), |term, v| &term * &coordinates[v]);
        expression.terms().map(term).sum()
    }

    /// The exact ball of a finite float.
    pub fn of_float(value: f64) -> Self {
        let (significand, exponent, sign) = Float::integer_decode(value);
        let middle = BigInt::from(significand) * sign;
        if middle.is_zero() { Self::default() } else { Self { middle, radius: 0, exponent: exponent.into() } }
    }

    /// The ball times 2^`places`.
    pub fn scaled(mut self, places: i64) -> Self {
        self.exponent += places;
        self
    }

    /// An e such that everything in the ball is below 2^e in magnitude, unless the ball is exactly zero.
    pub fn magnitude(&self) -> Option<i64> {
        let bits = (self.middle.magnitude() + self.radius).bits();
        (bits > 0).then(|| bits as i64 + self.exponent)
    }

    /// An exact ball within 2^`exponent` of the midpoint, with no bits below that.
    pub fn truncated(&self, exponent: i64) -> Self {
        Self { middle: shift(&self.middle, self.exponent - exponent), radius: 0, exponent }
    }

    /// A ball that holds everything within 2^`exponent` of the midpoint.
    pub fn widened(&self, exponent: i64) -> Self {
        Self { radius: 2, ..self.truncated(exponent) }
    }

    /// About the midpoint, as a float.
    pub fn approximate(&self) -> f64 {
        let excess = self.middle.bits().saturating_sub(63);
        let exponent = (self.exponent + excess as i64).clamp(-4000, 4000) as i32;
        let leading = (&self.middle >> excess).to_f64().unwrap_or(f64::NAN);
        if leading == 0.0 { 0.0 } else { leading * 2_f64.powi(exponent / 2) * 2_f64.powi(exponent - exponent / 2) }
    }

    /// The sign of everything in the ball, if there is one.
    pub fn sign(&self) -> Option<Ordering> {
        let clear = self.radius == 0 || self.middle.magnitude().to_u64().is_none_or(|middle| middle > self.radius);
        clear.then(|| self.middle.cmp(&BigInt::ZERO))
    }

    /// About how many leading bits are correct.
    pub fn accuracy(&self) -> u64 {
        self.radius.checked_ilog2().map_or(u64::MAX, |log| self.middle.bits().saturating_sub(u64::from(log) + 2))
    }

    /// The quotient, to at most about `bits` bits, unless the divisor may be zero.
    pub fn over(&self, divisor: &Self, bits: u64) -> Option<Self> {
        divisor.sign().filter(|sign| sign.is_ne())?;
        let places = (bits + RADIUS_BITS + divisor.middle.bits()).saturating_sub(self.middle.bits());
        let middle = (&self.middle << places) / &divisor.middle;
        // |a/b − m/n| ≤ (r + |m/n| · s) / (|n| − s) for radii r and s.
        let spread = (BigUint::from(self.radius) << places) + (middle.magnitude() + 1_u32) * divisor.radius;
        let radius = spread / (divisor.middle.magnitude() - divisor.radius) + 2_u32;
        Some(Self::new(middle, &radius, self.exponent - divisor.exponent - places as i64))
    }

    /// The square roots of its non-negative part, to at most about `bits` bits.
    pub fn sqrt(&self, bits: u64) -> Self {
        let places = (2 * bits).saturating_sub(self.middle.bits()) as i64;
        let places = places + (self.exponent - places).rem_euclid(2);
        let [low, high] = self.ends().map(|end| (end.max(BigInt::ZERO) << places).sqrt());
        Self::new(&low + &high + 1, &((high - low).magnitude() + 1_u32), (self.exponent - places) / 2 - 1)
    }

    /// Its two ends, each rounded to the nearest f64.
    pub fn rounded_ends(&self) -> [f64; 2] {
        self.ends().map(|end| dyadic(end, self.exponent).to_f64().unwrap_or(f64::NAN))
    }

    /// Its two ends, each rounded to the nearest number of `bits` significant bits, with halves going up.
    pub fn ends_to_bits(&self, bits: u64) -> [BigRational; 2] {
        self.ends().map(|end| match end.bits().saturating_sub(bits) {
            0 => dyadic(end, self.exponent),
            excess => dyadic(((end >> (excess - 1)) + 1) >> 1, self.exponent + excess as i64),
        })
    }

    pub(super) fn ends(&self) -> [BigInt; 2] {
        [&self.middle - self.radius, &self.middle + self.radius]
    }

    /// The midpoint and the radius in units of 2^`exponent`, which is no finer than its own unless it is exact.
    fn at(&self, exponent: i64) -> (Cow<'_, BigInt>, u64) {
        if exponent == self.exponent {
            return (Cow::Borrowed(&self.middle), self.radius);
        }
        let radius = match exponent - self.exponent {
            ..=0 => self.radius,
            places => (self.radius >> places.min(63)) + 2,
        };
        (Cow::Owned(shift(&self.middle, self.exponent - exponent)), radius)
    }
}

impl From<BigInt> for Ball {
    fn from(middle: BigInt) -> Self {
        Self { middle, radius: 0, exponent: 0 }
    }
}

impl Add for &Ball {
    type Output = Ball;

    fn add(self, other: &Ball) -> Ball {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self }.clone();
        }
        let inexact = [self, other].into_iter().filter(|ball| ball.radius > 0).map(|ball| ball.exponent).max();
        let exponent = inexact.unwrap_or(self.exponent.min(other.exponent));
        let ((a, r), (b, s)) = (self.at(exponent), other.at(exponent));
        let middle = match (a, b) {
            (Cow::Owned(a), b) | (b, Cow::Owned(a)) => a + &*b,
            (a, b) => &*a + &*b,
        };
        match r + s {
            radius if radius >> (RADIUS_BITS + 8) == 0 => Ball { middle, radius, exponent },
            radius => Ball::new(middle, &radius.into(), exponent),
        }
    }
}

impl Neg for Ball {
    type Output = Ball;

    fn neg(self) -> Ball {
        Ball { middle: -self.middle, ..self }
    }
}

impl Sub for &Ball {
    type Output = Ball;

    fn sub(self, other: &Ball) -> Ball {
        self + &-other.clone()
    }
}

impl Mul for &Ball {
    type Output = Ball;

    fn mul(self, other: &Ball) -> Ball {
        let radius = match (self.radius, other.radius) {
            (0, 0) => BigUint::ZERO,
            (0, radius) => self.middle.magnitude() * radius,
            (radius, 0) => other.middle.magnitude() * radius,
            (r, s) => (self.middle.magnitude() + r) * s + other.middle.magnitude() * r,
        };
        Ball::new(&self.middle * &other.middle, &radius, self.exponent + other.exponent)
    }
}

impl Mul<&BigInt> for &Ball {
    type Output = Ball;

    fn mul(self, factor: &BigInt) -> Ball {
        if factor.is_zero() {
            return Ball::default();
        }
        let radius = if self.radius == 0 { BigUint::ZERO } else { factor.magnitude() * self.radius };
        Ball::new(&self.middle * factor, &radius, self.exponent)
    }
}

impl Sum for Ball {
    fn sum<I: Iterator<Item = Ball>>(terms: I) -> Ball {
        terms.reduce(|sum, term| &sum + &term).unwrap_or_default()
    }
}
