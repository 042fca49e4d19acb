//! Dixon's p-adic lifting: solves a regular integer system exactly, from one elimination modulo a prime.
//!
//! Each round finds the next digit of the solution in base p, so the work follows the length of the answer.

use algebra::reconstruct;
use landscape::Meter;
use num_bigint::{BigInt, Sign};
use num_traits::One;

use super::echelon::{Echelon, PRIME};

/// Entries are cut into limbs of so many bytes, whose products with 2¹⁴ digits add up in an `i128`.
const LIMB_BYTES: usize = 7;
/// A system is given up after so many products of words, which take some minutes.
const MOST_WORK: usize = 1 << 37;

/// The numerators and the positive denominator of the x with Σ x_j `columns`_j = `right`. The caller must check them.
pub fn solve(columns: &[Vec<BigInt>], right: Vec<BigInt>, meter: &Meter) -> Option<(Vec<BigInt>, BigInt)> {
    let mut echelon = Echelon::default();
    if !columns.iter().all(|column| echelon.insert(column)) {
        return None;
    }
    let limbs: Vec<Vec<Vec<i64>>> = columns.iter().map(|column| limbs(column)).collect();
    let words = limbs.iter().map(|limbs| (limbs.len() + 2) * right.len()).sum::<usize>();
    let (mut rest, mut rounds, mut next_try) = (right, Vec::<Vec<u64>>::new(), 2);
    // Putting the digits together costs the square of their number.
    while rounds.len() * (words + rounds.len() * rest.len()) <= MOST_WORK && !meter.is_cancelled() {
        let digits = echelon.solve(&rest);
        rest = rest.iter().zip(product(&limbs, &digits)).map(|(old, done)| (old - done) / PRIME).collect();
        rounds.push(digits);
        if rounds.len() == next_try {
            next_try += 1 + next_try / 8;
            if let Some(solution) = fractions(&rounds) {
                return Some(solution);
            }
        }
    }
    None
}

/// The lowest limb of each entry, with its sign, then the next of each, and so on.
fn limbs(column: &[BigInt]) -> Vec<Vec<i64>> {
    let mut limbs: Vec<Vec<i64>> = Vec::new();
    for (row, (sign, bytes)) in column.iter().map(BigInt::to_bytes_le).enumerate() {
        for (place, bytes) in bytes.chunks(LIMB_BYTES).enumerate() {
            if place == limbs.len() {
                limbs.push(vec![0; column.len()]);
            }
            let limb = bytes.iter().rev().fold(0, |limb, &byte| limb << 8 | i64::from(byte));
            limbs[place][row] = if sign == Sign::Minus { -limb } else { limb };
        }
    }
    limbs
}

/// The square matrix times one round's digits.
fn product(columns: &[Vec<Vec<i64>>], digits: &[u64]) -> Vec<BigInt> {
    let mut sums = vec![vec![0_i128; digits.len()]; columns.iter().map(Vec::len).max().unwrap_or(0)];
    for (column, &digit) in columns.iter().zip(digits) {
        let digit = i128::from(digit as i64);
        for (sums, limbs) in sums.iter_mut().zip(column) {
            sums.iter_mut().zip(limbs).for_each(|(sum, &limb)| *sum += digit * i128::from(limb));
        }
    }
    let entry = |row: usize| sums.iter().rev().fold(BigInt::ZERO, |high, sums| (high << (8 * LIMB_BYTES)) + sums[row]);
    (0..digits.len()).map(entry).collect()
}

/// The fractions that have these digits, if the digits are enough to tell.
fn fractions(rounds: &[Vec<u64>]) -> Option<(Vec<BigInt>, BigInt)> {
    let modulus = BigInt::from(PRIME).pow(rounds.len() as u32);
    let (mut numerators, mut denominator) = (Vec::<BigInt>::new(), BigInt::one());
    for unknown in 0..rounds[0].len() {
        let value = rounds.iter().rev().fold(BigInt::ZERO, |high, digits| high * PRIME + digits[unknown]);
        // Most unknowns have a denominator that is known already, and then this ends in a step or two.
        let (numerator, more) = reconstruct(&(value * &denominator), &modulus)?;
        if !more.is_one() {
            numerators.iter_mut().for_each(|earlier| *earlier *= &more);
            denominator *= more;
        }
        numerators.push(numerator);
    }
    Some((numerators, denominator))
}

#[test]
fn it_solves_systems_with_long_entries_and_refuses_a_singular_one() {
    use rand::{Rng, SeedableRng};
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(0);
    for (size, power) in [(0, 1), (1, 1), (2, 9), (7, 3), (40, 2)] {
        let mut vector = || Vec::from_iter((0..size).map(|_| BigInt::from(rng.random::<i64>() / 3).pow(power) - 1));
        let (mut columns, right): (Vec<Vec<BigInt>>, _) = ((0..size).map(|_| vector()).collect(), vector());
        let (numerators, denominator) = solve(&columns, right.clone(), &Meter::default()).unwrap();
        for (row, expected) in right.iter().enumerate() {
            let found: BigInt = columns.iter().zip(&numerators).map(|(column, x)| &column[row] * x).sum();
            assert_eq!(found, expected * &denominator);
        }
        if size > 1 {
            columns[1] = columns[0].iter().map(|entry| entry * 3).collect();
            assert_eq!(solve(&columns, right, &Meter::default()), None);
        }
    }
}
