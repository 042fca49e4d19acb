//! Exact values, rounded.

use algebra::Ball;
use num_rational::BigRational;

/// A value that straddles two floats at this precision is taken to be halfway, and goes to the even one.
const HALFWAY_BITS: u64 = 1 << 12;

/// The float nearest to the value that `enclose` gives to any precision.
pub fn nearest(enclose: impl Fn(u64) -> Ball) -> f64 {
    let mut bits = 96;
    loop {
        let [low, high] = enclose(bits).rounded_ends();
        if low == high {
            return low + 0.0;
        } else if bits >= HALFWAY_BITS && low.next_up() == high {
            return if low.to_bits().is_multiple_of(2) { low } else { high };
        }
        bits *= 4;
    }
}

/// The number of `significant` bits that is nearest to such a value. One that is taken to be halfway goes up.
pub fn nearest_to_bits(significant: u64, enclose: impl Fn(u64) -> Ball) -> BigRational {
    let mut bits = significant + 64;
    loop {
        let ball = enclose(bits);
        let [low, high] = ball.ends_to_bits(significant);
        if low == high || ball.accuracy() >= HALFWAY_BITS {
            return high;
        }
        bits *= 2;
    }
}
