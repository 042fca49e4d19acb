//! Gaussian elimination modulo one prime, a column at a time.

use num_bigint::{BigInt, Sign};

/// The products of 2¹⁴ pairs of residues add up in a `u128`.
pub const PRIME: u64 = (1 << 57) - 13;

fn reduced(value: u128) -> u64 {
    (value % u128::from(PRIME)) as u64
}

fn product(a: u64, b: u64) -> u64 {
    reduced(u128::from(a) * u128::from(b))
}

pub fn residue(value: &BigInt) -> u64 {
    let magnitude =
        value.iter_u64_digits().rev().fold(0, |rest, digit| reduced(u128::from(rest) << 64 | u128::from(digit)));
    if value.sign() == Sign::Minus { (PRIME - magnitude) % PRIME } else { magnitude }
}

/// By Fermat's little theorem.
fn inverse(value: u64) -> u64 {
    let step =
        |power: u64, bit: u32| product(product(power, power), if (PRIME - 2) >> bit & 1 == 1 { value } else { 1 });
    (0..u64::BITS).rev().fold(1, step)
}

/// `sums` −= `factor` · `vector`, with the reduction put off.
fn subtract(sums: &mut [u128], factor: u64, vector: &[u64]) {
    if factor != 0 {
        let opposite = u128::from(PRIME - factor);
        sums.iter_mut().zip(vector).for_each(|(sum, &entry)| *sum += opposite * u128::from(entry));
    }
}

/// Columns that are independent modulo the prime, and so over Q too. There must be fewer than 2¹⁴.
#[derive(Default)]
pub struct Echelon {
    steps: Vec<Step>,
}

/// One column is its `shares` of the earlier steps' rests, plus its own rest over `scale`.
struct Step {
    shares: Vec<u64>,
    scale: u64,
    /// It is 1 at the pivot, and 0 before that and at the earlier pivots.
    rest: Vec<u64>,
    pivot: usize,
}

impl Echelon {
    pub fn rank(&self) -> usize {
        self.steps.len()
    }

    /// A vector's share of each step's rest, and what is left of it.
    fn split(&self, vector: &[BigInt]) -> (Vec<u64>, Vec<u128>) {
        let mut sums: Vec<u128> = vector.iter().map(|entry| residue(entry).into()).collect();
        let eliminate = |Step { rest, pivot, .. }: &Step| {
            let share = reduced(sums[*pivot]);
            subtract(&mut sums[*pivot..], share, &rest[*pivot..]);
            share
        };
        (self.steps.iter().map(eliminate).collect(), sums)
    }

    /// Adds a column, and says whether that raised the rank.
    pub fn insert(&mut self, column: &[BigInt]) -> bool {
        if self.rank() == column.len() {
            return false;
        }
        let (shares, sums) = self.split(column);
        let Some(pivot) = sums.iter().position(|&sum| reduced(sum) != 0) else { return false };
        let scale = inverse(reduced(sums[pivot]));
        let rest = sums.into_iter().map(|sum| product(reduced(sum), scale)).collect();
        self.steps.push(Step { shares, scale, rest, pivot });
        true
    }

    /// The multiples of the columns that make up a vector of their span.
    pub fn solve(&self, vector: &[BigInt]) -> Vec<u64> {
        let mut shares: Vec<u128> = self.split(vector).0.into_iter().map(u128::from).collect();
        let mut solution = vec![0; self.rank()];
        for (index, step) in self.steps.iter().enumerate().rev() {
            solution[index] = product(reduced(shares[index]), step.scale);
            subtract(&mut shares, solution[index], &step.shares);
        }
        solution
    }
}
