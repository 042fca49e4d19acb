//! Univariate polynomials and linearly recurrent sequences in lanes. Coefficients run from the constant term up.

use super::{Batch, Lanes, Mask};

pub fn product(batch: &Batch, a: &[Lanes], b: &[Lanes]) -> Vec<Lanes> {
    if a.is_empty() || b.is_empty() {
        return Vec::new();
    }
    let reversed: Vec<Lanes> = b.iter().rev().copied().collect();
    let top = b.len() - 1;
    (0..a.len() + top).map(|k| batch.dot(&a[k.saturating_sub(top)..], &reversed[top.saturating_sub(k)..])).collect()
}

pub fn scaled(batch: &Batch, a: &[Lanes], factor: &Lanes) -> Vec<Lanes> {
    let mut result = vec![Lanes::ZERO; a.len()];
    batch.add_multiple(&mut result, factor, a);
    result
}

pub fn derivative(batch: &Batch, a: &[Lanes]) -> Vec<Lanes> {
    let minus_one = batch.neg(&batch.one);
    let counts = std::iter::successors(Some(batch.one), |count| Some(batch.sub(count, &minus_one)));
    a.iter().skip(1).zip(counts).map(|(c, count)| batch.mul(c, &count)).collect()
}

/// The quotient and the remainder on division by a monic `f`. The remainder has deg f coefficients.
pub fn divide(batch: &Batch, a: &[Lanes], f: &[Lanes]) -> (Vec<Lanes>, Vec<Lanes>) {
    let degree = f.len() - 1;
    let reversed: Vec<Lanes> = f.iter().rev().copied().collect();
    let mut quotient = vec![Lanes::ZERO; a.len().saturating_sub(degree)];
    for i in (0..quotient.len()).rev() {
        quotient[i] = batch.sub(&a[i + degree], &batch.dot(&quotient[i + 1..], &reversed[1..]));
    }
    let rest = |i| batch.sub(a.get(i).unwrap_or(&Lanes::ZERO), &batch.dot(&quotient, &reversed[degree - i..]));
    let remainder = (0..degree).map(rest).collect();
    (quotient, remainder)
}

pub fn product_mod(batch: &Batch, a: &[Lanes], b: &[Lanes], f: &[Lanes]) -> Vec<Lanes> {
    divide(batch, &product(batch, a, b), f).1
}

/// The N for which N / f = Σ s_i / T^(i+1), given the first deg f terms of a sequence that f generates.
pub fn numerator(batch: &Batch, f: &[Lanes], sequence: &[Lanes]) -> Vec<Lanes> {
    (1..f.len()).map(|k| batch.dot(&f[k..], sequence)).collect()
}

/// The inverse of `a` modulo a monic `f`, and the lanes in which it was found.
pub fn inverse_mod(batch: &Batch, a: &[Lanes], f: &[Lanes]) -> (Vec<Lanes>, Mask) {
    // A generic factor makes every Hankel minor of the expansion of a / f non-zero.
    let degree = f.len() - 1;
    let factor = batch.generic(degree);
    let shifted = [vec![Lanes::ZERO; 2 * degree], product_mod(batch, a, &factor, f)].concat();
    let sequence: Vec<Lanes> = divide(batch, &shifted, f).0.into_iter().rev().collect();
    let found = Recurrence::find(batch, &sequence);
    let valid = if found.polynomial.len() == f.len() { found.valid } else { 0 };
    (product_mod(batch, &found.inverse, &factor, f), valid)
}

/// The shortest recurrence of a generic sequence.
pub struct Recurrence {
    /// Its monic characteristic polynomial.
    pub polynomial: Vec<Lanes>,
    /// The inverse, modulo that, of the sequence's [`numerator`].
    pub inverse: Vec<Lanes>,
    /// The lanes in which no Hankel minor vanished before the end.
    pub valid: Mask,
}

impl Recurrence {
    /// Builds the orthogonal polynomials of the functional T^i ↦ s_i by their three-term recurrence, free of
    /// divisions. It stops at half the sequence's length, or where the next minor vanishes in every lane.
    pub fn find(batch: &Batch, sequence: &[Lanes]) -> Self {
        let (mut previous, mut current) = (Vec::new(), vec![batch.one]);
        let (mut last_norm, mut last_moment, mut valid) = (batch.one, Lanes::ZERO, Mask::MAX);
        for k in 0..sequence.len() / 2 {
            let (norm, moment) = (batch.dot(&current, &sequence[k..]), batch.dot(&current, &sequence[k + 1..]));
            if valid & norm.nonzero() == 0 {
                break;
            }
            valid &= norm.nonzero();
            let shift = batch.sub(&batch.mul(&norm, &last_moment), &batch.mul(&moment, &last_norm));
            let mut next = vec![Lanes::ZERO; k + 2];
            batch.add_multiple(&mut next[1..], &batch.mul(&norm, &last_norm), &current);
            batch.add_multiple(&mut next, &shift, &current);
            batch.add_multiple(&mut next, &batch.neg(&batch.mul(&norm, &norm)), &previous);
            (previous, current, last_norm, last_moment) = (current, next, norm, moment);
        }
        let lead = current[current.len() - 1];
        let both = batch.inverse(&batch.mul(&lead, &last_norm));
        Self {
            polynomial: scaled(batch, &current, &batch.mul(&both, &last_norm)),
            inverse: scaled(batch, &previous, &batch.mul(&both, &lead)),
            valid,
        }
    }
}
