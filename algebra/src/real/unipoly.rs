//! Univariate polynomials over the integers.

use std::{cmp::Ordering, sync::Arc};

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::{Ball, limbs::Limbs};
use crate::lift::content;

/// A polynomial with integer coefficients. Clones share their data.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct UniPoly(Arc<[BigInt]>);

impl UniPoly {
    /// The polynomial with these coefficients, from the constant term up.
    pub fn new(mut coefficients: Vec<BigInt>) -> Self {
        coefficients.truncate(coefficients.iter().rposition(|c| !c.is_zero()).map_or(0, |last| last + 1));
        Self(coefficients.into())
    }

    /// The coefficients up to the last that is not zero.
    pub fn coefficients(&self) -> &[BigInt] {
        &self.0
    }

    /// The degree; 0 for the zero polynomial.
    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    pub fn product(&self, other: &Self) -> Self {
        let mut result = vec![BigInt::ZERO; self.0.len() + other.0.len()];
        for (i, a) in self.0.iter().enumerate().filter(|(_, a)| !a.is_zero()) {
            result[i..].iter_mut().zip(other.0.iter()).for_each(|(sum, b)| *sum += a * b);
        }
        Self::new(result)
    }

    pub(crate) fn times(&self, factor: &BigInt) -> Self {
        Self::new(self.0.iter().map(|c| c * factor).collect())
    }

    pub(crate) fn derivative(&self) -> Self {
        Self::new(self.0.iter().enumerate().skip(1).map(|(i, c)| c * i).collect())
    }

    /// The multiple with coprime coefficients and a positive leading one.
    pub(crate) fn primitive(&self) -> Self {
        let common = content(self.0.iter().rev()) * self.0.last().map_or(1.into(), Signed::signum);
        Self::new(self.0.iter().map(|c| c / &common).collect())
    }

    /// The quotient, if `divisor` divides this over the integers.
    pub(crate) fn exact_quotient(&self, divisor: &Self) -> Option<Self> {
        let ((lead, tail), mut rest) = (divisor.0.split_last()?, self.0.to_vec());
        let mut quotient = Vec::new();
        while rest.len() > tail.len() {
            let (factor, left) = rest.pop()?.div_rem(lead);
            let start = left.is_zero().then_some(rest.len() - tail.len())?;
            rest[start..].iter_mut().zip(tail).for_each(|(c, d)| *c -= d * &factor);
            quotient.push(factor);
        }
        quotient.reverse();
        rest.iter().all(Zero::is_zero).then(|| Self::new(quotient))
    }

    /// The sum of the coefficients' magnitudes is below 2 to this power.
    pub(crate) fn norm_bits(&self) -> u64 {
        self.0.iter().map(BigInt::magnitude).sum::<BigUint>().bits()
    }

    /// Every term is below 2 to this power where |x| ≤ 2^`octave`.
    pub(super) fn term_bits(&self, octave: i64) -> i64 {
        let terms = self.0.iter().zip(0..).filter(|(c, _)| !c.is_zero());
        terms.map(|(c, i)| c.bits() as i64 + i * octave).max().unwrap_or(0)
    }

    /// The values on `x`, by Horner's rule in fixed point with `bits` bits below the largest term.
    pub(super) fn enclose(&self, x: &Ball, bits: u64) -> Ball {
        // With x = y · 2^octave and |y| < 1, no rounding error is ever magnified.
        let places = (x.middle.magnitude() + x.radius).bits();
        let octave = places as i64 + x.exponent;
        let unit = self.term_bits(octave) - bits as i64;
        let terms = self.0.iter().zip(0..).map(|(c, i)| (c, i * octave - unit));
        let sum = Limbs::new(terms, bits + u64::from(self.0.len().max(1).ilog2()) + 2).evaluate(&x.middle, places);
        // Each step rounds twice, and the slope in y is below length² times the largest term.
        let length = self.0.len();
        let spread = ((BigUint::from(x.radius) * length * length) << bits) >> places;
        Ball::new(sum, &(spread + (2 * length + 1)), unit)
    }

    /// The value at `k · 2^exponent`, exact or with `accuracy` correct bits. `bits` is the working precision to
    /// start from, and is left at the one that sufficed.
    pub(super) fn value_at(&self, k: &BigInt, exponent: i64, accuracy: u64, bits: &mut u64) -> Ball {
        let x = Ball { middle: k.clone(), radius: 0, exponent };
        let span = (k.bits() + exponent.unsigned_abs()) * self.0.len() as u64;
        let mut trial = *bits;
        while trial < span + self.term_bits(0) as u64 {
            let value = self.enclose(&x, trial);
            if value.accuracy() >= accuracy.max(1) {
                *bits = trial;
                return value;
            }
            trial += (trial / 2).max(accuracy);
        }
        self.0.iter().rev().fold(Ball::default(), |sum, c| &(&sum * &x) + &c.clone().into())
    }

    /// The exact sign at `k · 2^exponent`.
    pub(super) fn sign_at(&self, k: &BigInt, exponent: i64) -> Ordering {
        self.value_at(k, exponent, 1, &mut (2 * self.0.len() as u64 + 64)).middle.cmp(&BigInt::ZERO)
    }
}
