//! Vectors of floats.

use algebra::Ball;
use num_bigint::BigInt;
use num_traits::Float;

/// The inner product, summed in independent lanes so that it compiles to vector instructions.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut lanes = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|lane| lanes[lane] += a[lane] * b[lane]);
    }
    a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>() + lanes.iter().sum::<f64>()
}

pub fn norm(vector: &[f64]) -> f64 {
    dot(vector, vector).sqrt()
}

/// `target` += `factor` · `vector`.
pub fn add(target: &mut [f64], factor: f64, vector: &[f64]) {
    target.iter_mut().zip(vector).for_each(|(entry, other)| *entry += factor * other);
}

pub fn times(factor: f64, vector: &[f64]) -> Vec<f64> {
    vector.iter().map(|entry| factor * entry).collect()
}

pub fn unit(vector: &[f64]) -> Vec<f64> {
    times(norm(vector).recip(), vector)
}

/// Σ `factors` · `vectors`, which has `length` entries.
pub fn combine(length: usize, factors: &[f64], vectors: &[Vec<f64>]) -> Vec<f64> {
    let mut sum = vec![0.0; length];
    factors.iter().zip(vectors).for_each(|(&factor, vector)| add(&mut sum, factor, vector));
    sum
}

/// The products of some vectors with one more.
pub fn products(vectors: &[Vec<f64>], other: &[f64]) -> Vec<f64> {
    vectors.iter().map(|vector| dot(vector, other)).collect()
}

/// What is left of a vector beside an orthonormal basis. The second pass removes the rounding of the first.
pub fn beside(basis: &[Vec<f64>], vector: &[f64]) -> Vec<f64> {
    let mut rest = vector.to_vec();
    for axis in basis.iter().chain(basis) {
        let share = dot(axis, &rest);
        add(&mut rest, -share, axis);
    }
    rest
}

/// About `numerators` / `denominator`, however long they are.
pub fn quotients(numerators: &[BigInt], denominator: &BigInt) -> Vec<f64> {
    let shrunk = |value: &BigInt| Ball::from(value.clone()).scaled(-(denominator.bits() as i64)).approximate();
    let denominator = shrunk(denominator);
    numerators.iter().map(|numerator| shrunk(numerator) / denominator).collect()
}

/// About `value` · 2^`places`, for a finite value.
pub fn shifted(value: f64, places: i64) -> BigInt {
    let (significand, exponent, sign) = Float::integer_decode(value);
    match (BigInt::from(significand) * sign, i64::from(exponent) + places) {
        (whole, places @ 0..) => whole << places,
        (whole, places) => whole >> -places,
    }
}

/// Exactly 2¹⁰⁷⁴ times each entry, or 0 for one that is not finite.
pub fn whole(vector: &[f64]) -> Vec<BigInt> {
    vector.iter().map(|&entry| if entry.is_finite() { shifted(entry, 1074) } else { BigInt::ZERO }).collect()
}

/// The greatest of some values, or 0 if there is none above it. A NaN among them is the result.
pub fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| if value > most || value.is_nan() { value } else { most })
}
