//! Vectors of balls.

use std::cmp::Ordering;

use algebra::Ball;
use num_bigint::BigInt;

pub fn inner(a: &[Ball], b: &[Ball]) -> Ball {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn length(vector: &[Ball], bits: u64) -> Ball {
    inner(vector, vector).sqrt(bits)
}

/// `factor` times each of some integers. A zero stays exact.
pub fn scaled(factor: &Ball, integers: &[BigInt]) -> Vec<Ball> {
    integers.iter().map(|integer| factor * integer).collect()
}

/// `a` − `factor` · `b`.
pub fn minus(a: &[Ball], factor: &Ball, b: &[Ball]) -> Vec<Ball> {
    a.iter().zip(b).map(|(a, b)| a - &(factor * b)).collect()
}

pub fn one() -> Ball {
    BigInt::from(1).into()
}

/// 1 / `integer`, for one that is not zero.
pub fn inverse(integer: &BigInt, bits: u64) -> Ball {
    one().over(&integer.clone().into(), bits).expect("the integer is not zero")
}

/// A power of two above everything in a ball, in magnitude; or zero, if the ball is exactly that.
pub fn above(ball: &Ball) -> Ball {
    ball.magnitude().map_or_else(Ball::default, |exponent| one().scaled(exponent))
}

/// A ball that holds everything within `error` of another.
pub fn within(ball: &Ball, error: &Ball) -> Ball {
    error.magnitude().map_or_else(|| ball.clone(), |exponent| ball + &Ball::default().widened(exponent))
}

pub fn is_positive(ball: &Ball) -> bool {
    ball.sign() == Some(Ordering::Greater)
}
