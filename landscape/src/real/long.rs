//! Floats of several words, for what pairs of doubles cannot do.

use std::ops::{Add, Div, Mul, Sub};

use num_bigint::BigInt;
use num_traits::{Float, Signed, Zero};

use super::{Real, Wide};

/// The exponent that stands for a result that is not finite. Its negative is that of zero.
const HUGE: i64 = 1 << 40;

/// ± 0.`words` · 2^`exponent`.
///
/// With e = 2^(−64 `WORDS`), a sum is off by less than 4e times its larger operand, since each of two shifts loses less
/// than a last bit. A product loses less than 2 `WORDS` last bits of a fraction of at least 1/4, which is 8e `WORDS` times
/// itself. A quotient or a root ends with a step of Newton's method, and so has the error of about three products. Nothing
/// underflows. A division by zero gives a huge number, but one that a later product with zero would hide.
#[derive(Debug, Clone, Copy)]
pub struct Long<const WORDS: usize> {
    is_negative: bool,
    exponent: i64,
    /// The most significant first. The top bit is set, unless the number is zero.
    words: [u64; WORDS],
}

impl<const WORDS: usize> Long<WORDS> {
    const ZERO: Self = Self { is_negative: false, exponent: -HUGE, words: [0; WORDS] };

    /// `numerator / √square` over 2^`unit`, to within two of its last bits.
    pub fn over_root_in_units(numerator: &BigInt, square: &BigInt, unit: i64) -> Self {
        if numerator.is_zero() {
            return Self::ZERO;
        }
        let bits = 64 * WORDS as i64;
        let (root, places) = super::scaled_root(numerator, square, bits + 8);
        let length = root.bits() as i64;
        let mut words = [0; WORDS];
        words.iter_mut().rev().zip((root >> (length - bits)).iter_u64_digits()).for_each(|(word, digit)| *word = digit);
        Self { is_negative: numerator.is_negative(), exponent: length - places - unit, words }
    }

    /// The number with this fraction, whose top bit may be clear.
    #[inline(always)]
    fn normalised(is_negative: bool, mut exponent: i64, mut words: [u64; WORDS]) -> Self {
        if words[0] == 0 && words.iter().all(|&word| word == 0) {
            return Self::ZERO;
        }
        while words[0] == 0 {
            (words, exponent) = (std::array::from_fn(|index| Self::word(&words, index + 1)), exponent - 64);
        }
        let zeros = words[0].leading_zeros();
        let shifted = |index| (joined(words[index], Self::word(&words, index + 1)) << (zeros % 64) >> 64) as u64;
        Self {
            is_negative,
            exponent: (exponent - i64::from(zeros)).clamp(-HUGE, HUGE),
            words: std::array::from_fn(shifted),
        }
    }

    /// Zero beyond either end.
    #[inline(always)]
    fn word(words: &[u64; WORDS], index: usize) -> u64 {
        words.get(index).copied().unwrap_or(0)
    }

    /// The words over 2^`places`, less the bits that leave them.
    #[inline(always)]
    fn shifted_down(mut words: [u64; WORDS], places: u64) -> [u64; WORDS] {
        for _ in 0..(places / 64).min(WORDS as u64) {
            words = std::array::from_fn(|index| Self::word(&words, index.wrapping_sub(1)));
        }
        std::array::from_fn(|index| {
            (joined(Self::word(&words, index.wrapping_sub(1)), words[index]) >> (places % 64)) as u64
        })
    }

    fn scaled(self, places: i64) -> Self {
        Self { exponent: (self.exponent + places).clamp(-HUGE, HUGE), ..self }
    }

    /// The first 106 bits of a number that is near 1.
    fn leading(self) -> Wide {
        let (bits, scale) =
            (joined(self.words[0], self.words[1]), Self { words: Self::of(0.5).words, ..self }.rounded());
        let [high, low] =
            [bits >> 75, bits >> 22 & ((1 << 53) - 1)].map(|part| part as i64 as f64 * f64::EPSILON * scale);
        Wide::sum_of(high, low * (f64::EPSILON / 2.0))
    }

    /// How many steps of the third order take the 100 bits of a pair of doubles to all of its own.
    const STEPS: u32 = ((WORDS * 64 + 8) / 100).ilog(3) + 1;
}

#[inline(always)]
fn joined(high: u64, low: u64) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

impl<const WORDS: usize> Default for Long<WORDS> {
    fn default() -> Self {
        Self::ZERO
    }
}

impl<const WORDS: usize> Add for Long<WORDS> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (large, small) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        let (mut words, mut carry) = (Self::shifted_down(small.words, large.exponent.abs_diff(small.exponent)), false);
        if large.is_negative == small.is_negative {
            for (word, &own) in words.iter_mut().zip(&large.words).rev() {
                (*word, carry) = own.carrying_add(*word, carry);
            }
            words = Self::shifted_down(words, u64::from(carry));
            words[0] |= u64::from(carry) << 63;
            return Self::normalised(large.is_negative, large.exponent + i64::from(carry), words);
        }
        for (word, &own) in words.iter_mut().zip(&large.words).rev() {
            (*word, carry) = own.borrowing_sub(*word, carry);
        }
        // With equal exponents either may be the larger.
        if carry {
            let mut borrow = false;
            words.iter_mut().rev().for_each(|word| (*word, borrow) = 0_u64.borrowing_sub(*word, borrow));
        }
        Self::normalised(large.is_negative != carry, large.exponent, words)
    }
}

impl<const WORDS: usize> Sub for Long<WORDS> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + Self { is_negative: !other.is_negative, ..other }
    }
}

impl<const WORDS: usize> Mul for Long<WORDS> {
    type Output = Self;

    /// Products of words that lie below the last word are left out.
    fn mul(self, other: Self) -> Self {
        let mut words = [0; WORDS];
        for (i, &factor) in self.words.iter().enumerate().rev() {
            let (_, mut carry) = factor.carrying_mul(other.words[WORDS - 1 - i], 0);
            for place in (i + 1..WORDS).rev() {
                (words[place], carry) = factor.carrying_mul_add(other.words[place - 1 - i], words[place], carry);
            }
            words[i] = carry;
        }
        Self::normalised(self.is_negative != other.is_negative, self.exponent + other.exponent, words)
    }
}

impl<const WORDS: usize> Div for Long<WORDS> {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let fraction = Self { exponent: 0, ..other };
        let step = |inverse: Self, _| {
            let miss = Self::of(1.0) - fraction * inverse;
            inverse + inverse * (miss + miss * miss)
        };
        let first = Self::from_wide(Wide::of(1.0) / fraction.leading());
        let inverse = if other.words[0] == 0 { Self::of(f64::INFINITY) } else { (0..Self::STEPS).fold(first, step) };
        self * inverse.scaled(-other.exponent)
    }
}

impl<const WORDS: usize> Real for Long<WORDS> {
    const UNIT: f64 = f64::from_bits((1023 + 8 - 64 * WORDS as u64) << 52);

    fn of(value: f64) -> Self {
        let ((significand, exponent, sign), mut words) = (value.integer_decode(), [0; WORDS]);
        words[0] = significand;
        Self::normalised(sign < 0, if value.is_finite() { i64::from(exponent) + 64 } else { HUGE }, words)
    }

    fn from_wide(value: Wide) -> Self {
        Self::of(value.0) + Self::of(value.1)
    }

    fn rounded(self) -> f64 {
        // Two factors, so that neither overflows where the product does not.
        let power = |exponent: i64| f64::from_bits(((exponent.clamp(-1022, 1023) + 1023) as u64) << 52);
        let half = self.exponent / 2;
        let size = self.words[0] as f64 * power(half - 64) * power(self.exponent - half);
        if self.is_negative { -size } else { size }
    }

    fn root(self) -> Self {
        if self.words[0] == 0 {
            return self;
        }
        let (half, near_one) = (self.exponent / 2, self.scaled(-2 * (self.exponent / 2)));
        // (1 − m)^(−1/2) is 1 + m/2 + 3m²/8 and so on.
        let step = |inverse: Self, _| {
            let miss = Self::of(1.0) - near_one * inverse * inverse;
            inverse + inverse * miss * (Self::of(0.5) + miss * Self::of(0.375))
        };
        let first = Self::from_wide(Wide::of(1.0) / near_one.leading().root());
        (near_one * (0..Self::STEPS).fold(first, step)).scaled(half)
    }
}

#[cfg(test)]
mod tests {
    use num_rational::BigRational;
    use rand::{Rng, SeedableRng, seq::IndexedRandom};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    fn exact<const WORDS: usize>(value: Long<WORDS>) -> BigRational {
        let size = value.words.iter().fold(BigInt::ZERO, |size, &word| (size << 64) + word);
        let power = BigRational::from_integer(2.into()).pow(value.exponent.max(-5000) as i32 - 64 * WORDS as i32);
        power * if value.is_negative { -size } else { size }
    }

    /// Words of all zeros or all ones make the longest carries, and like exponents the deepest cancellation.
    fn draw<const WORDS: usize>(rng: &mut ChaCha8Rng) -> Long<WORDS> {
        let (reach, kinds) = (*[1, 3, 400].choose(rng).unwrap(), rng.random_range(1..=4));
        let mut words = [(); WORDS].map(|()| [u64::MAX, 0, rng.random(), rng.random()][rng.random_range(0..kinds)]);
        words[0] |= 1 << 63;
        Long { is_negative: rng.random(), exponent: rng.random_range(0..reach) - reach / 2, words }
    }

    fn check_operations<const WORDS: usize>(rounds: usize) {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let unit = BigRational::from_float(Long::<WORDS>::UNIT / 2.0).unwrap();
        let close =
            |found: BigRational, wanted: BigRational, size: BigRational| (found - wanted).abs() <= size.abs() * &unit;
        for _ in 0..rounds {
            let (a, b) = (draw::<WORDS>(&mut rng), draw::<WORDS>(&mut rng));
            let (p, q, root) = (exact(a), exact(b), exact(Long { is_negative: false, ..a }.root()));
            assert!(close(exact(a + b), &p + &q, p.abs().max(q.abs())) && close(exact(a * b), &p * &q, &p * &q));
            assert!(close(exact(a / b) * &q, p.clone(), p.clone()) && close(&root * &root, p.abs(), &p + &p));
            assert!([a + b, a * b].iter().all(|c| c.words[0] >> 63 == 1 || c.words == [0; WORDS]));
            assert_eq!(exact(a + Long::ZERO - a + b * Long::ZERO + Long::ZERO / b), BigRational::default());
            assert_eq!(Long::<WORDS>::of(a.rounded()).rounded(), a.rounded());
        }
        assert!((Long::<WORDS>::of(1.0) / Long::ZERO).rounded().is_infinite());
    }

    #[test]
    fn operations_keep_their_error_bound() {
        check_operations::<4>(1000);
        check_operations::<9>(100);
    }

    #[test]
    fn a_quotient_by_a_root_is_right_to_its_last_bits() {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        for _ in 0..200 {
            let top = BigInt::from(rng.random::<i128>() >> rng.random_range(0..120)).pow(rng.random_range(1..6));
            let (square, unit) = (BigInt::from(rng.random::<u64>()), rng.random_range(-300..300));
            let found = exact(Long::<4>::over_root_in_units(&top, &square, unit).scaled(unit));
            let wanted = BigRational::new(top.pow(2), square);
            assert!((&found * &found - &wanted).abs() * (BigInt::from(1) << 253) <= wanted);
            assert_eq!(found.is_negative(), top.is_negative());
        }
    }
}
