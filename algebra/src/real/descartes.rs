//! Root isolation by Descartes' rule of signs on Bernstein coefficients.
//!
//! The coefficients are truncated, with a bound on their error, so that the work depends on how close the roots are
//! and not on how long the polynomial's coefficients are. A sign inside the bound counts as unknown, and a piece
//! that has run out of correct bits is computed again with more.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::{UniPoly, ball::shift, limbs::Limbs};

/// The interval from `k · 2^exponent` to `(k + 1) · 2^exponent`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Span {
    pub k: BigInt,
    pub exponent: i64,
}

/// Where a root is in its span.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Place {
    /// At the left end.
    Left,
    /// Strictly inside and alone there, with this sign of the polynomial to its left.
    Inside(Ordering),
}

pub type Roots = Vec<(Span, Place)>;

/// All real roots of a squarefree polynomial, in increasing order.
pub fn all_roots(f: &UniPoly) -> Roots {
    let coefficients = f.coefficients();
    let zeros = coefficients.iter().take_while(|c| c.is_zero()).count();
    let reversed: Vec<BigInt> = coefficients[zeros..].iter().rev().cloned().collect();
    let octaves = (-root_bound(&reversed)..=root_bound(&coefficients[zeros..])).filter(|&j| !has_dominant_term(f, j));
    let octaves: Vec<i64> = if f.degree() > zeros { octaves.collect() } else { Vec::new() };
    let mut roots = Roots::new();
    octaves.iter().rev().for_each(|&exponent| roots.extend(roots_in(f, Span { k: (-2).into(), exponent })));
    roots.extend((zeros > 0).then_some((Span { k: BigInt::ZERO, exponent: 0 }, Place::Left)));
    octaves.iter().for_each(|&exponent| roots.extend(roots_in(f, Span { k: 1.into(), exponent })));
    roots
}

/// Every root is below 2 to this power in magnitude (Fujiwara).
fn root_bound(coefficients: &[BigInt]) -> i64 {
    let lead = coefficients.last().map_or(0, BigInt::bits) as i64;
    let lower = coefficients.iter().rev().zip(0_i64..).skip(1).filter(|(c, _)| !c.is_zero());
    lower.map(|(c, gap)| (c.bits() as i64 - lead + 1).div_euclid(gap) + 2).max().unwrap_or(0)
}

/// Whether one term outweighs all the others together wherever 2^`octave` ≤ |x| ≤ 2^(`octave` + 1).
fn has_dominant_term(f: &UniPoly, octave: i64) -> bool {
    let margin = i64::from(f.coefficients().len().ilog2()) + 2;
    let dominant = |octave: i64| {
        let top = f.term_bits(octave);
        let mut large = f
            .coefficients()
            .iter()
            .zip(0..)
            .filter(|(c, i)| !c.is_zero() && c.bits() as i64 + i * octave > top - margin);
        large.next().map(|term| term.1).filter(|_| large.next().is_none())
    };
    dominant(octave).is_some() && dominant(octave) == dominant(octave + 1)
}

/// The roots in a span, with its left end and without its right, in increasing order.
pub fn roots_in(f: &UniPoly, span: Span) -> Roots {
    let mut stack = vec![(Piece::new(f, span, 2 * f.degree() as u64 + 128), true)];
    let mut roots = Roots::new();
    while let Some((mut piece, new_left_end)) = stack.pop() {
        while piece.coefficients.iter().all(|c| c.bits() < 64) {
            piece = Piece::new(f, piece.span, 2 * piece.bits);
        }
        let signs = piece.signs(f);
        if new_left_end && signs[0] == Some(Ordering::Equal) {
            roots.push((piece.span.clone(), Place::Left));
        }
        let mut known = signs.iter().flatten().filter(|sign| sign.is_ne());
        match (most_variations(&signs), known.next(), known.next_back()) {
            (0, ..) => {}
            (1, Some(&first), Some(&last)) if first != last => roots.push((piece.span, Place::Inside(first))),
            _ => {
                let [left, right] = piece.split();
                stack.extend([(right, true), (left, false)]);
            }
        }
    }
    roots
}

/// The most sign changes that any choice of the unknown signs gives.
fn most_variations(signs: &[Option<Ordering>]) -> i64 {
    // The best count for a prefix that ends negative, and for one that ends positive.
    const NEVER: i64 = i64::MIN / 2;
    let step = |(negative, positive): (i64, i64), sign: &Option<Ordering>| {
        let (to_negative, to_positive) = (negative.max(positive + 1).max(0), positive.max(negative + 1).max(0));
        match sign {
            Some(Ordering::Less) => (to_negative, NEVER),
            Some(Ordering::Greater) => (NEVER, to_positive),
            Some(Ordering::Equal) => (negative, positive),
            None => (to_negative, to_positive),
        }
    };
    let (negative, positive) = signs.iter().fold((NEVER, NEVER), step);
    negative.max(positive).max(0)
}

/// A positive multiple of the Bernstein coefficients on a span, each within `error`.
struct Piece {
    span: Span,
    coefficients: Vec<BigInt>,
    error: u64,
    /// The precision that it was last computed with.
    bits: u64,
}

impl Piece {
    fn new(f: &UniPoly, span: Span, bits: u64) -> Self {
        // A negative span is the mirror image of a positive one.
        let (mirrored, degree) = (span.k.is_negative(), f.degree());
        let k = if mirrored { -&span.k - 1 } else { span.k.clone() };
        // Rounding each coefficient in y = x / 2^exponent moves the polynomial in y − k by less than 2^noise in norm.
        let reach = k.bits() as i64;
        let noise = reach * degree as i64 + i64::from((degree + 1).ilog2()) + 1;
        let unit = f.term_bits(span.exponent + reach) - bits as i64 - noise;
        let scaled = f.coefficients().iter().zip(0..).map(|(c, i)| shift(c, i * span.exponent - unit));
        let signed = scaled.enumerate().map(|(i, c)| if mirrored && i % 2 == 1 { -c } else { c });
        let mut coefficients = translate(signed.collect(), &k);
        coefficients.iter_mut().for_each(|c| *c >>= noise);
        coefficients.reverse();
        coefficients = translate(coefficients, &BigInt::one());
        if !mirrored {
            coefficients.reverse();
        }
        let mut binomial = BigInt::one();
        for (i, c) in coefficients.iter_mut().enumerate() {
            *c /= &binomial;
            binomial = binomial * (degree - i) / (i + 1);
        }
        Self { span, coefficients, error: degree as u64 + 3, bits }
    }

    /// The signs of the coefficients. The two at the ends are values of `f`, and always known.
    fn signs(&self, f: &UniPoly) -> Vec<Option<Ordering>> {
        let sign = |(i, c): (usize, &BigInt)| match c.magnitude().to_u64().is_none_or(|size| size > self.error) {
            true => Some(c.cmp(&BigInt::ZERO)),
            false if i == 0 => Some(f.sign_at(&self.span.k, self.span.exponent)),
            false => (i == f.degree()).then(|| f.sign_at(&(&self.span.k + 1), self.span.exponent)),
        };
        self.coefficients.iter().enumerate().map(sign).collect()
    }

    /// De Casteljau's halving. Averages do not magnify errors, and each result is rounded once.
    fn split(self) -> [Self; 2] {
        let Self { span, coefficients, error, bits } = self;
        let (mut sums, mut left, mut right) = (with_room(&coefficients), Vec::new(), Vec::new());
        for (level, last) in (0..coefficients.len()).rev().enumerate() {
            left.push(sums.get(0) >> level);
            right.push(sums.get(last) >> level);
            sums.add_next(0..last);
        }
        right.reverse();
        let half = |k, coefficients| Self {
            span: Span { k, exponent: span.exponent - 1 },
            coefficients,
            error: error + 1,
            bits,
        };
        [half(&span.k * 2, left), half(&span.k * 2 + 1, right)]
    }
}

/// The integers with room for each to be doubled as many times as there are of them.
fn with_room(values: &[BigInt]) -> Limbs {
    let longest = values.iter().map(BigInt::bits).max().unwrap_or(0);
    Limbs::new(values.iter().map(|value| (value, 0)), longest + values.len() as u64)
}

/// The coefficients of p(x + k) from those of p(x).
fn translate(mut coefficients: Vec<BigInt>, k: &BigInt) -> Vec<BigInt> {
    let degree = coefficients.len() - 1;
    if k.is_one() {
        let mut sums = with_room(&coefficients);
        (0..degree).for_each(|start| sums.add_next((start..degree).rev()));
        return (0..=degree).map(|i| sums.get(i)).collect();
    }
    for i in (0..degree).take_while(|_| !k.is_zero()).flat_map(|start| (start..degree).rev()) {
        let term = &coefficients[i + 1] * k;
        coefficients[i] += term;
    }
    coefficients
}
