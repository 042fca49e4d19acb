//! Floats of several words, for guesses that pairs of doubles cannot make.

use std::ops::{Add, Div, Mul, Sub};

use num_traits::Float;

use super::{Real, Wide};

/// The exponent that stands for a result that is not finite. Its negative is that of zero.
const HUGE: i64 = 1 << 40;

/// ± 0.`words` · 2^`exponent`. It only proposes points, so no bound rests on its arithmetic, which truncates.
#[derive(Debug, Clone, Copy)]
pub struct Long<const WORDS: usize> {
    is_negative: bool,
    exponent: i64,
    /// The most significant first. The top bit is set, unless the number is zero.
    words: [u64; WORDS],
}

impl<const WORDS: usize> Long<WORDS> {
    const ZERO: Self = Self { is_negative: false, exponent: -HUGE, words: [0; WORDS] };

    /// The number whose fraction is `carry`.`words`.
    fn normalised(is_negative: bool, exponent: i64, carry: bool, mut words: [u64; WORDS]) -> Self {
        let Some(first) = words.iter().position(|&word| word != 0).or(carry.then_some(0)) else { return Self::ZERO };
        let zeros = if carry { -1 } else { 64 * first as i64 + i64::from(words[first].leading_zeros()) };
        words = Self::shifted_up(&words, zeros);
        words[0] |= 1 << 63;
        Self { is_negative, exponent: (exponent - zeros).clamp(-HUGE, HUGE), words }
    }

    /// The words times 2^`places`, less the bits that leave them.
    fn shifted_up(words: &[u64; WORDS], places: i64) -> [u64; WORDS] {
        let word = |index: i64| usize::try_from(index).ok().and_then(|index| words.get(index)).copied().unwrap_or(0);
        let (whole, bits) = (places.div_euclid(64), places.rem_euclid(64));
        std::array::from_fn(|index| {
            let from = index as i64 + whole;
            ((u128::from(word(from)) << 64 | u128::from(word(from + 1))) << bits >> 64) as u64
        })
    }

    fn scaled(self, places: i64) -> Self {
        Self { exponent: (self.exponent + places).clamp(-HUGE, HUGE), ..self }
    }

    /// How many of Newton's steps take the 50 bits of a double to all of its own.
    const STEPS: u32 = (WORDS * 64).div_ceil(50).next_power_of_two().ilog2();
}

impl<const WORDS: usize> Default for Long<WORDS> {
    fn default() -> Self {
        Self::ZERO
    }
}

impl<const WORDS: usize> Add for Long<WORDS> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let is_larger = (self.exponent, self.words) >= (other.exponent, other.words);
        let (large, small) = if is_larger { (self, other) } else { (other, self) };
        let (mut words, mut carry) = (Self::shifted_up(&small.words, small.exponent - large.exponent), false);
        let is_sum = large.is_negative == small.is_negative;
        for (word, &own) in words.iter_mut().zip(&large.words).rev() {
            (*word, carry) = if is_sum { own.carrying_add(*word, carry) } else { own.borrowing_sub(*word, carry) };
        }
        Self::normalised(large.is_negative, large.exponent, carry && is_sum, words)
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
        Self::normalised(self.is_negative != other.is_negative, self.exponent + other.exponent, false, words)
    }
}

impl<const WORDS: usize> Div for Long<WORDS> {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let fraction = Self { exponent: 0, ..other };
        let step = |inverse: Self, _| inverse + inverse * (Self::of(1.0) - fraction * inverse);
        self * (0..Self::STEPS).fold(Self::of(fraction.rounded().recip()), step).scaled(-other.exponent)
    }
}

impl<const WORDS: usize> Real for Long<WORDS> {
    const UNIT: f64 = f64::from_bits((1023 + 8 - 64 * WORDS as u64) << 52);

    fn of(value: f64) -> Self {
        let ((significand, exponent, sign), mut words) = (value.integer_decode(), [0; WORDS]);
        words[0] = significand;
        Self::normalised(sign < 0, if value.is_finite() { i64::from(exponent) + 64 } else { HUGE }, false, words)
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
        let (half, step) = (self.exponent / 2, |root: Self, _| (root + self / root).scaled(-1));
        let first = Self::of(self.scaled(-2 * half).rounded().sqrt()).scaled(half);
        if self.words[0] == 0 { self } else { (0..Self::STEPS).fold(first, step) }
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigInt;
    use num_rational::BigRational;
    use num_traits::Signed;
    use rand::{Rng, SeedableRng};

    use super::*;

    fn exact(value: Long<4>) -> BigRational {
        let size = value.words.iter().fold(BigInt::ZERO, |size, &word| (size << 64) + word);
        let power = BigRational::from_integer(2.into()).pow(value.exponent.max(-5000) as i32 - 256);
        power * if value.is_negative { -size } else { size }
    }

    #[test]
    fn operations_keep_nearly_all_their_bits() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(0);
        let unit = BigRational::from_float(Long::<4>::UNIT).unwrap();
        let close = |found, wanted: BigRational, size: BigRational| (exact(found) - wanted).abs() <= size.abs() * &unit;
        for _ in 0..300 {
            let mut draw = || Long::<4>::normalised(rng.random(), rng.random_range(-150..150), false, rng.random());
            let (a, b) = (draw(), draw());
            let (p, q) = (exact(a), exact(b));
            assert!(close(a + b, &p + &q, p.abs() + q.abs()) && close(a * b, &p * &q, &p * &q));
            assert!(close(a / b, &p / &q, &p / &q) && close((a * a).root(), p.abs(), p.clone()));
            assert_eq!(exact(a + Long::ZERO - a + b * Long::ZERO + Long::ZERO / b), BigRational::default());
            assert_eq!(Long::<4>::of(a.rounded()).rounded(), a.rounded());
        }
        assert!((Long::<4>::of(1.0) / Long::ZERO).rounded().is_infinite());
    }
}
