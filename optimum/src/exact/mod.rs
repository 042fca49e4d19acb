//! What is proved in integers: the dual point and its bound, γ for one feature, and the loss of a network.

mod line;
mod loss;
mod theta;

use landscape::{alone::dot, numbers::float};
pub use line::greatest_gain;
pub use loss::scored;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Float;
pub use theta::Theta;

/// The greatest float that is not above a value, which must not be negative.
pub fn rounded_down(value: &BigRational) -> f64 {
    let mut rounded = float(value).min(f64::MAX);
    while BigRational::from_float(rounded).is_some_and(|rounded| rounded > *value) {
        rounded = rounded.next_down();
    }
    rounded
}

/// The least float that is not below a value. It may be infinite.
fn rounded_up(value: &BigRational) -> f64 {
    let mut rounded = float(value);
    while BigRational::from_float(rounded).is_some_and(|rounded| rounded < *value) {
        rounded = rounded.next_up();
    }
    rounded
}

/// A fraction that is not below √(`above` / `below`), and within about 2⁻⁸⁰ of it.
fn root_above(above: &BigInt, below: &BigInt) -> BigRational {
    BigRational::new(((above * below) << 160_u32).sqrt() + 1, below << 80_u32)
}

/// The e for which a float is a whole mantissa times 2^e, unless it is zero.
fn exponent(value: f64) -> Option<i64> {
    (value != 0.0).then(|| value.integer_decode().1.into())
}

/// A finite float over 2^`exponent`, rounded towards zero.
pub fn in_units_of(value: f64, exponent: i64) -> BigInt {
    let (mantissa, own, sign) = value.integer_decode();
    let (mantissa, shift) = (BigInt::from(mantissa), i64::from(own) - exponent);
    (if shift >= 0 { mantissa << shift } else { mantissa >> -shift }) * sign
}
