//! Fixed-width integers in two's complement, for the inner loops of root finding. `BigInt` would spend most of
//! their time allocating.

use num_bigint::{BigInt, BigUint, Sign};

/// Integers of one width, end to end.
#[derive(Clone)]
pub struct Limbs {
    width: usize,
    words: Vec<u64>,
}

/// `target += source`, or `-=`, wrapping.
#[inline(always)]
fn add(target: &mut [u64], source: &[u64], subtract: bool) {
    let (flip, mut carry) = (if subtract { u64::MAX } else { 0 }, subtract);
    for (target, source) in target.iter_mut().zip(source) {
        (*target, carry) = target.carrying_add(source ^ flip, carry);
    }
}

/// Writes |`value`| · 2^`places`, rounded down, which must fit.
#[inline]
fn write_magnitude(value: &BigInt, places: i64, target: &mut [u64]) {
    let (skipped, bit) = ((-places).div_euclid(64), (-places).rem_euclid(64));
    let mut digits = value.iter_u64_digits();
    let mut word = |index: i64, first: bool| match usize::try_from(index) {
        Ok(index) => digits.nth(if first { index } else { 0 }).unwrap_or(0),
        Err(_) => 0,
    };
    let mut low = word(skipped, true);
    for (target, index) in target.iter_mut().zip(skipped + 1..) {
        let high = word(index, false);
        (*target, low) = (((u128::from(high) << 64 | u128::from(low)) >> bit) as u64, high);
    }
}

fn is_negative(words: &[u64]) -> bool {
    words.last().is_some_and(|top| top >> 63 == 1)
}

fn to_integer(words: &[u64]) -> BigInt {
    let (negative, mut magnitude) = (is_negative(words), vec![0; words.len()]);
    add(&mut magnitude, words, negative);
    let halves = magnitude.into_iter().flat_map(|word| [word as u32, (word >> 32) as u32]);
    BigInt::from_biguint(if negative { Sign::Minus } else { Sign::Plus }, BigUint::new(halves.collect()))
}

impl Limbs {
    /// Each value times 2 to its power, rounded towards zero, with room for magnitudes below 2^`bits`.
    pub fn new<'a>(values: impl Iterator<Item = (&'a BigInt, i64)>, bits: u64) -> Self {
        let width = bits as usize / 64 + 1;
        let (mut words, mut magnitude) = (Vec::with_capacity(values.size_hint().0 * width), vec![0; width]);
        for (value, places) in values {
            write_magnitude(value, places, &mut magnitude);
            let start = words.len();
            words.resize(start + width, 0);
            add(&mut words[start..], &magnitude, value.sign() == Sign::Minus);
        }
        Self { width, words }
    }

    pub fn get(&self, index: usize) -> BigInt {
        to_integer(&self.words[index * self.width..][..self.width])
    }

    /// Adds to each integer in `indices`, in that order, the one after it.
    pub fn add_next(&mut self, indices: impl Iterator<Item = usize>) {
        for index in indices {
            let (low, high) = self.words[index * self.width..].split_at_mut(self.width);
            add(low, high, false);
        }
    }

    /// Horner's rule at y = ±`fraction` / 2^`places` with |y| < 1, each product rounded down.
    pub fn evaluate(&self, fraction: &BigInt, places: u64) -> BigInt {
        let (width, length) = (self.width, (places as usize).div_ceil(64));
        let (mut y, mut sum, mut product) = (vec![0; length], vec![0_u64; width], vec![0; length + width]);
        write_magnitude(fraction, 64 * length as i64 - places as i64, &mut y);
        for (power, coefficient) in self.words.chunks_exact(width).enumerate().rev() {
            product.fill(0);
            for (i, &factor) in y.iter().enumerate() {
                let mut carry = 0;
                for (target, &word) in product[i..].iter_mut().zip(&sum) {
                    (*target, carry) = word.carrying_mul_add(factor, *target, carry);
                }
                product[i + width] = carry;
            }
            if is_negative(&sum) {
                add(&mut product[width..], &y, true);
            }
            sum.copy_from_slice(&product[length..]);
            add(&mut sum, coefficient, fraction.sign() == Sign::Minus && power % 2 == 1);
        }
        to_integer(&sum)
    }
}
