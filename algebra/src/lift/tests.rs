use num_integer::Integer;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::modular::{Digits, series::scaled};

fn random(rng: &mut ChaCha8Rng, bytes: usize) -> BigInt {
    BigInt::from_signed_bytes_le(&(0..bytes).map(|_| rng.random()).collect::<Vec<u8>>())
}

#[test]
fn lehmer_agrees_with_the_binary_gcd() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..300 {
        let sizes: [usize; 3] = std::array::from_fn(|_| rng.random_range(0..60));
        let [a, b, c] = sizes.map(|size| random(&mut rng, size));
        assert_eq!(gcd(&(&a * &c), &(&b * &c)), (a * &c).gcd(&(b * c)));
    }
}

#[test]
fn rationals_come_back_in_lowest_terms_despite_lost_lanes() {
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    // The last sizes need several groups of primes.
    for (above, below) in [(1, 1), (40, 2), (2, 40), (300, 300), (5000, 900)] {
        let denominator = random(&mut rng, below).pow(2) + 6;
        let numerators = vec![random(&mut rng, above), BigInt::ZERO, BigInt::one(), random(&mut rng, above) * 6];
        let (top, bottom) = (Digits::all(&numerators), [Digits::new(&denominator)]);
        let source = images(0, |batch| {
            let divisor = batch.residues(&bottom)[0];
            (
                scaled(batch, &batch.residues(&top), &batch.inverse(&divisor)),
                divisor.nonzero() & (rng.random::<Mask>() | 0xff),
            )
        });
        let lifted = lift(source, Some).unwrap();
        assert_eq!((lifted.numerators, lifted.denominator), (numerators, denominator));
    }
}
