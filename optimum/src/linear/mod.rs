//! Vectors and least squares, in floats. Every sum has a fixed order, so every machine gives the same bits.

mod bounded;
mod descend;
mod qr;

pub use bounded::Bounded;
pub use descend::descend;
pub use qr::{Qr, Split};

/// Long inner products keep so many partial sums, which lets them use vector instructions.
const LANES: usize = 8;

#[inline]
pub fn dot(u: &[f64], v: &[f64]) -> f64 {
    let plain = |u: &[f64], v: &[f64]| u.iter().zip(v).map(|(u, v)| u * v).sum::<f64>();
    if u.len() < 2 * LANES {
        return plain(u, v);
    }
    let ((u, u_rest), (v, v_rest)) = (u.as_chunks::<LANES>(), v[..u.len()].as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (u, v) in u.iter().zip(v) {
        sums = std::array::from_fn(|lane| sums[lane] + u[lane] * v[lane]);
    }
    sums.iter().sum::<f64>() + plain(u_rest, v_rest)
}

/// Σ |u v|.
#[inline]
pub fn magnitude(u: &[f64], v: &[f64]) -> f64 {
    u.iter().zip(v).map(|(u, v)| (u * v).abs()).sum()
}

#[inline]
pub fn norm(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

/// Adds a multiple of `vector` to `sum`.
#[inline]
pub fn add(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, entry)| *sum += factor * entry);
}

pub fn times(factor: f64, vector: &[f64]) -> Vec<f64> {
    vector.iter().map(|entry| factor * entry).collect()
}

/// A compensated sum. That of n terms is off by at most 2⁻⁵³ of itself, plus about (2⁻⁵³ n)² Σ |term|.
#[derive(Clone, Copy, Default)]
pub struct Sum {
    high: f64,
    low: f64,
}

impl Sum {
    #[inline]
    pub fn add(&mut self, term: f64) {
        let high = self.high + term;
        let taken = high - self.high;
        self.low += (self.high - (high - taken)) + (term - taken);
        self.high = high;
    }

    #[inline]
    pub fn value(self) -> f64 {
        self.high + self.low
    }
}

/// Adds a multiple of `vector` to some compensated sums.
#[inline]
pub fn accumulate(sums: &mut [Sum], factor: f64, vector: &[f64]) {
    sums.iter_mut().zip(vector).for_each(|(sum, entry)| sum.add(factor * entry));
}
