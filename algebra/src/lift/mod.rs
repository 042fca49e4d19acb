//! From residues back to rationals.

mod crt;
mod euclid;

pub use crt::{Crt, Image};
use euclid::MARGIN;
pub use euclid::{fraction, gcd, reconstruct};
use num_bigint::BigInt;
use num_traits::One;

use crate::modular::{Batch, DIGIT_BITS, Lanes, Mask, scramble};

/// A vector of rationals over their least common denominator.
pub struct Lifted {
    pub numerators: Vec<BigInt>,
    pub denominator: BigInt,
}

/// How many batches in a row may have no valid lane before the computation itself is taken to be wrong.
const PATIENCE: usize = 256;

/// How many reconstructions may fail their check before the same.
const REJECTIONS: usize = 2;

/// Takes images until they determine a rational vector that `accept` verifies.
pub fn lift<T>(source: impl Iterator<Item = Image>, mut accept: impl FnMut(Lifted) -> Option<T>) -> Option<T> {
    let (mut images, mut due, mut barren, mut rejected) = (Vec::new(), 1, 0, 0);
    for image in source {
        barren = if image.valid == 0 { barren + 1 } else { 0 };
        images.extend((image.valid != 0).then_some(image));
        if images.len() == due {
            due += 1 + due / 12;
            if let Some(lifted) = attempt(&images) {
                match accept(lifted) {
                    None => rejected += 1,
                    verified => return verified,
                }
            }
        }
        if barren > PATIENCE || rejected > REJECTIONS {
            break;
        }
    }
    None
}

/// Reconstructs one generic combination, which has nearly the common denominator. Times that, the entries are
/// integers, and about half of the primes give them.
fn attempt(images: &[Image]) -> Option<Lifted> {
    let count = images[0].values.len();
    let weight = |i: usize| scramble((images.len() << 32 | i) as u64) as u32 >> 24 | 1;
    let weights: Vec<u32> = (0..count).map(weight).collect();
    let all = Crt::new(images);
    let probe = all.combine(|image| image.batch.enter(&image.batch.dot_digits(&weights, &image.values)));
    let (numerator, mut denominator) = reconstruct(&probe, &all.modulus)?;
    let needed = prefix(images, numerator.bits() + MARGIN + 2 * DIGIT_BITS as u64);
    let mut crt = if needed.len() == images.len() { all } else { Crt::new(needed) };
    crt.scale(&denominator);
    let mut numerators: Vec<BigInt> = Vec::with_capacity(count);
    for i in 0..count {
        let mut value = crt.combine(|image| image.values[i]);
        if value.bits() + MARGIN >= crt.modulus.bits() {
            let (reduced, missing) = reconstruct(&value, &crt.modulus)?;
            numerators.iter_mut().chain([&mut denominator]).for_each(|n| *n *= &missing);
            crt.scale(&missing);
            value = reduced;
        }
        numerators.push(value);
    }
    Some(Lifted { numerators, denominator })
}

/// The fewest leading images whose modulus has `bits`, or all.
fn prefix(images: &[Image], bits: u64) -> &[Image] {
    let totals = images.iter().scan(0, |total, image| {
        *total += image.bits();
        Some(*total)
    });
    let short = totals.take_while(|&total| total < bits);
    &images[..images.len().min(short.count() + 1)]
}

/// The gcd of some integers, or 1 if all are zero.
pub fn content<'a>(values: impl IntoIterator<Item = &'a BigInt>) -> BigInt {
    let mut common = BigInt::ZERO;
    for value in values {
        common = gcd(&common, value);
        if common.is_one() {
            break;
        }
    }
    common.max(BigInt::one())
}

/// The images of a computation under each batch from `first` on.
pub fn images(
    first: usize,
    mut compute: impl FnMut(&'static Batch) -> (Vec<Lanes>, Mask),
) -> impl Iterator<Item = Image> {
    Batch::sequence(first).map(move |batch| {
        let (values, valid) = compute(batch);
        Image { batch, valid, values }
    })
}

#[cfg(test)]
mod tests;
