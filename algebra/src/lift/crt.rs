//! The Chinese remainder theorem as a matrix product.
//!
//! With M the product of the primes, x ≡ Σ y_i · M/p_i for y_i = x / (M/p_i) mod p_i. The digits of the M/p_i are
//! tabulated once, and each number is then a run of vector dot products.

use num_bigint::{BigInt, BigUint};
use num_traits::One;

use crate::modular::{Batch, CHUNK, DIGIT_BITS, Digits, LANES, Lanes, Mask};

/// The table grows with the square of its primes, so longer moduli are split into groups of this many.
const GROUP: usize = 5 * CHUNK;

/// Residues of some numbers modulo the valid primes of one batch.
pub struct Image {
    pub batch: &'static Batch,
    pub valid: Mask,
    pub values: Vec<Lanes>,
}

impl Image {
    pub fn lanes(&self) -> impl Iterator<Item = usize> + use<> {
        let valid = self.valid;
        (0..LANES).filter(move |lane| valid >> lane & 1 == 1)
    }

    /// A lower bound on the bits that it adds to the modulus.
    pub fn bits(&self) -> u64 {
        let smallest = f64::from(self.batch.primes[LANES - 1].get());
        (f64::from(self.valid.count_ones()) * (smallest.log2() - 1e-6)) as u64
    }
}

pub struct Crt<'a> {
    images: &'a [Image],
    pub modulus: BigInt,
    /// For each image, the factor / (M/p_i), as plain residues.
    weights: Vec<Lanes>,
    groups: Vec<Group>,
}

struct Group {
    primes: usize,
    /// For each run of sixteen digits, those digits of (the group's modulus)/p_i for each prime.
    table: Vec<Lanes>,
    /// M over the group's modulus.
    cofactor: BigUint,
}

impl<'a> Crt<'a> {
    /// Prepares to combine `images`, of which at least one lane is valid.
    pub fn new(images: &'a [Image]) -> Self {
        let primes: Vec<u32> = images.iter().flat_map(|i| i.lanes().map(|lane| i.batch.primes[lane].get())).collect();
        let moduli: Vec<BigUint> = primes.chunks(GROUP).map(|group| group.iter().product()).collect();
        let modulus: BigUint = moduli.iter().product();
        let groups = primes.chunks(GROUP).zip(&moduli).map(|(group, own)| Group::new(group, own, &modulus)).collect();
        let mut crt = Self { images, modulus: modulus.into(), weights: Vec::new(), groups };
        // Σ M/p_j is M/p_i modulo each p_i.
        let cofactors = [Digits::new(&crt.sum(&vec![1; primes.len()]))];
        let weight = |image: &Image| image.batch.leave(&image.batch.inverse(&image.batch.residues(&cofactors)[0]));
        crt.weights = images.iter().map(weight).collect();
        crt
    }

    /// Makes every later result `factor` times as large.
    pub fn scale(&mut self, factor: &BigInt) {
        let factor = [Digits::new(factor)];
        for (weight, image) in self.weights.iter_mut().zip(self.images) {
            *weight = image.batch.mul(weight, &image.batch.residues(&factor)[0]);
        }
    }

    /// The integer of least magnitude that has the residues `value(image)`.
    pub fn combine(&self, value: impl Fn(&Image) -> Lanes) -> BigInt {
        let mut multipliers = Vec::with_capacity(LANES * self.images.len());
        for (image, weight) in self.images.iter().zip(&self.weights) {
            let weighted = image.batch.mul(&value(image), weight);
            multipliers.extend(image.lanes().map(|lane| weighted.get(lane)));
        }
        let rest = self.sum(&multipliers) % &self.modulus;
        if rest.bits() + 2 > self.modulus.bits() && &rest << 1 > self.modulus { rest - &self.modulus } else { rest }
    }

    /// Σ y_i · M/p_i.
    fn sum(&self, multipliers: &[u32]) -> BigInt {
        let part = |(group, y): (&Group, &[u32])| match group.sum(self.images[0].batch, y) {
            sum if group.cofactor.is_one() => sum,
            sum => sum * &group.cofactor,
        };
        self.groups.iter().zip(multipliers.chunks(GROUP)).map(part).sum::<BigUint>().into()
    }
}

impl Group {
    fn new(primes: &[u32], own: &BigUint, modulus: &BigUint) -> Self {
        let digits = Digits::new(&own.clone().into());
        let digits = digits.magnitude();
        let mut table = vec![Lanes::ZERO; digits.len().div_ceil(LANES) * primes.len()];
        // Long division by all the primes side by side, so that the divisions overlap in the processor.
        let mut rests = vec![0_u64; primes.len()];
        for (place, &digit) in digits.iter().enumerate().rev() {
            let row = &mut table[place / LANES * primes.len()..];
            for ((rest, &prime), entry) in rests.iter_mut().zip(primes).zip(row) {
                let value = *rest << DIGIT_BITS | u64::from(digit);
                entry.0[place % LANES / 2] |= (value / u64::from(prime)) << (place % 2 * 32);
                *rest = value % u64::from(prime);
            }
        }
        Self { primes: primes.len(), table, cofactor: modulus / own }
    }

    fn sum(&self, batch: &Batch, multipliers: &[u32]) -> BigUint {
        let mut words = Vec::with_capacity(self.table.len() / self.primes * LANES + 4);
        let (mut carry, mut held) = (0_u128, 0);
        for row in self.table.chunks(self.primes) {
            let mut sums = [0_u128; LANES];
            for (y, row) in multipliers.chunks(CHUNK).zip(row.chunks(CHUNK)) {
                let part = batch.integer_dot(y, row);
                for (i, pair) in sums.chunks_mut(2).enumerate() {
                    pair[0] += u128::from(part.0.0[i]);
                    pair[1] += u128::from(part.1.0[i]);
                }
            }
            for sum in sums {
                carry += sum << held;
                held += DIGIT_BITS;
                if held >= 32 {
                    words.push(carry as u32);
                    (carry, held) = (carry >> 32, held - 32);
                }
            }
        }
        words.extend((0..4).map(|i| (carry >> (32 * i)) as u32));
        BigUint::new(words)
    }
}
