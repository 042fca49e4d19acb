//! Seeded property tests of the public interface.

mod bases;
mod roots;
mod solving;

use num_bigint::BigInt;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use relu_minima_algebra::{Ideal, Monomial, Poly};

fn rng(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

fn int(value: impl Into<BigInt>) -> Poly {
    Poly::from(value.into())
}

fn xyz() -> [Poly; 3] {
    [0, 1, 2].map(Poly::var)
}

/// Sparse polynomials with small coefficients, so that degenerate ideals are common.
fn random_ideal(seed: u64, variables: usize, generators: usize) -> Ideal {
    let mut rng = rng(seed);
    let mut poly = || {
        Poly::from_terms((0..4).map(|_| {
            let factors: Vec<usize> = (0..rng.random_range(0..=2)).map(|_| rng.random_range(0..variables)).collect();
            (Monomial::of(&factors), BigInt::from(rng.random_range(-4..=4)).into())
        }))
    };
    Ideal::new(variables, (0..generators).map(|_| poly()).collect())
}

/// The product of every prime in the first `batches` batches that the engine uses, and of others near them.
fn early_primes(batches: u32) -> BigInt {
    let is_prime = |n: &u32| (2..=n.isqrt()).all(|d| !n.is_multiple_of(d));
    ((1 << 28) - 1024 * batches..1 << 28).filter(is_prime).map(BigInt::from).product()
}
