//! Batches of sixteen primes, and the way into and out of their lanes.

use std::{
    array,
    collections::HashMap,
    sync::{LazyLock, Mutex, PoisonError},
};

use num_bigint::{BigInt, Sign};

use super::{Isa, Prime, scramble};

pub const LANES: usize = 16;

/// The size of the primes, and of the digits into which integers are cut.
pub const DIGIT_BITS: usize = 28;

/// A set of lanes, one bit each.
pub type Mask = u16;

/// One residue for each prime of a batch, in Montgomery form.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(C, align(64))]
pub struct Lanes(pub [u64; LANES / 2]);

impl Lanes {
    pub const ZERO: Self = Self([0; LANES / 2]);

    pub fn from_fn(value: impl Fn(usize) -> u32) -> Self {
        Self(array::from_fn(|i| u64::from(value(2 * i)) | u64::from(value(2 * i + 1)) << 32))
    }

    pub fn get(&self, lane: usize) -> u32 {
        (self.0[lane / 2] >> (lane % 2 * 32)) as u32
    }

    pub fn nonzero(&self) -> Mask {
        (0..LANES).fold(0, |mask, lane| mask | Mask::from(self.get(lane) != 0) << lane)
    }

    /// The lanes in which all of `values` are zero.
    pub fn all_zero(values: &[Self]) -> Mask {
        !values.iter().fold(Self::ZERO, |any, value| Self(array::from_fn(|i| any.0[i] | value.0[i]))).nonzero()
    }
}

/// An integer cut into 28-bit digits, lowest first, ready to be reduced by many batches.
pub struct Digits {
    negative: bool,
    digits: Vec<u32>,
}

impl Digits {
    pub fn new(value: &BigInt) -> Self {
        let count = (value.bits() as usize).div_ceil(DIGIT_BITS);
        let (mut words, mut buffer, mut held) = (value.iter_u32_digits(), 0_u64, 0);
        let digit = |_| {
            if held < DIGIT_BITS {
                buffer |= u64::from(words.next().unwrap_or(0)) << held;
                held += 32;
            }
            let digit = buffer as u32 & ((1 << DIGIT_BITS) - 1);
            (buffer, held) = (buffer >> DIGIT_BITS, held - DIGIT_BITS);
            digit
        };
        Self { negative: value.sign() == Sign::Minus, digits: (0..count).map(digit).collect() }
    }

    pub fn all<'a>(values: impl IntoIterator<Item = &'a BigInt>) -> Vec<Self> {
        values.into_iter().map(Self::new).collect()
    }

    pub fn magnitude(&self) -> &[u32] {
        &self.digits
    }
}

/// Sixteen primes just below 2^28.
#[derive(Debug, Clone)]
pub struct Batch {
    pub primes: [Prime; LANES],
    pub(super) moduli: Lanes,
    pub(super) negated_inverses: Lanes,
    pub one: Lanes,
    /// 2^32 and 2^28 in Montgomery form.
    radix: Lanes,
    digit_base: Lanes,
    isa: Isa,
}

impl Batch {
    /// Batch `i` holds the largest primes of the `i`-th window below 2^28. Each window has far more than sixteen.
    const WINDOW: usize = 1024;
    const COUNT: usize = (1 << (DIGIT_BITS - 1)) / Self::WINDOW;

    /// The batches from index `first` on. No prime occurs twice.
    pub fn sequence(first: usize) -> impl Iterator<Item = &'static Self> {
        static KNOWN: LazyLock<Mutex<HashMap<usize, &'static Batch>>> = LazyLock::new(Mutex::default);
        (first..Self::COUNT).map(|index| {
            let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
            *known.entry(index).or_insert_with(|| Box::leak(Box::new(Self::new(index, Isa::chosen()))))
        })
    }

    pub fn new(index: usize, isa: Isa) -> Self {
        let mut found = Prime::below(((1 << DIGIT_BITS) - index * Self::WINDOW) as u32);
        let primes: [Prime; LANES] = array::from_fn(|_| found.next().expect("there are primes below 2^27"));
        let lanes = |value: &dyn Fn(Prime) -> u32| Lanes::from_fn(|lane| value(primes[lane]));
        let newton = |p: u32| (0..4).fold(p, |x, _| x.wrapping_mul(2_u32.wrapping_sub(p.wrapping_mul(x))));
        Self {
            primes,
            moduli: lanes(&Prime::get),
            negated_inverses: lanes(&|p| newton(p.get()).wrapping_neg()),
            one: lanes(&|p| p.reduce(1 << 32)),
            radix: lanes(&|p| p.mul(p.reduce(1 << 32), p.reduce(1 << 32))),
            digit_base: lanes(&|p| p.reduce(1 << (32 + DIGIT_BITS))),
            isa,
        }
    }

    pub fn isa(&self) -> Isa {
        self.isa
    }

    /// From plain residues to Montgomery form.
    pub fn enter(&self, plain: &Lanes) -> Lanes {
        self.mul(plain, &self.radix)
    }

    /// From Montgomery form to plain residues.
    pub fn leave(&self, value: &Lanes) -> Lanes {
        self.mul(value, &Lanes::from_fn(|_| 1))
    }

    /// One lane of each value, as plain residues.
    pub fn lane(&self, values: &[Lanes], lane: usize) -> Vec<u32> {
        values.iter().map(|value| self.leave(value).get(lane)).collect()
    }

    /// Fixed values with no structure.
    pub fn generic(&self, count: usize) -> Vec<Lanes> {
        let seed = u64::from(self.primes[0].get()) << 32;
        let word = |i: usize, j: usize| scramble(seed + (i * LANES + j) as u64) & 0x07ff_ffff_07ff_ffff;
        (0..count).map(|i| Lanes(array::from_fn(|j| word(i, j)))).collect()
    }

    pub fn residues(&self, values: &[Digits]) -> Vec<Lanes> {
        let longest = values.iter().map(|value| value.digits.len()).max().unwrap_or(0);
        let powers = std::iter::successors(Some(self.radix), |power| Some(self.mul(power, &self.digit_base)));
        let powers: Vec<Lanes> = powers.take(longest).collect();
        let residue = |value: &Digits| {
            let magnitude = self.dot_digits(&value.digits, &powers);
            if value.negative { self.neg(&magnitude) } else { magnitude }
        };
        values.iter().map(residue).collect()
    }
}
