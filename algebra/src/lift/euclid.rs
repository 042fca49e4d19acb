//! Euclid's algorithm in Lehmer's form: gcds and rational reconstruction.

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// A residue is taken for a fraction whose two parts together are this many bits shorter than the modulus.
pub const MARGIN: u64 = 44;

type Pair = (BigInt, BigInt);

/// The non-negative gcd. `num-bigint`'s own is binary, and many times slower on long numbers.
pub fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (a, b) = (a.abs(), b.abs());
    let mut pair = if a > b { (a, b) } else { (b, a) };
    while !pair.1.is_zero() {
        if let (Some(a), Some(b)) = (pair.0.to_u64(), pair.1.to_u64()) {
            return a.gcd(&b).into();
        }
        pair = match leading_steps(&pair) {
            Some(matrix) => apply(matrix, &pair),
            None => (pair.1.clone(), pair.0 % pair.1),
        };
    }
    pair.0
}

/// a / b in lowest terms.
pub fn fraction(a: &BigInt, b: &BigInt) -> BigRational {
    let common = gcd(a, b) * b.signum();
    BigRational::new_raw(a / &common, b / common)
}

/// The fraction n / d, with d positive, that is `residue` modulo `modulus` and shorter than it by 44 bits.
///
/// Such a fraction comes just before a huge partial quotient, and a run of leading steps never holds one.
pub fn reconstruct(residue: &BigInt, modulus: &BigInt) -> Option<(BigInt, BigInt)> {
    let (mut rests, mut factors) = ((modulus.clone(), residue.mod_floor(modulus)), (BigInt::zero(), BigInt::one()));
    while rests.1.bits() + factors.1.bits() + MARGIN > modulus.bits() {
        if let Some(matrix) = leading_steps(&rests) {
            (rests, factors) = (apply(matrix, &rests), apply(matrix, &factors));
        } else if rests.1.is_zero() {
            return None;
        } else {
            let (quotient, rest) = rests.0.div_rem(&rests.1);
            let factor = factors.0 - quotient * &factors.1;
            (rests, factors) = ((rests.1, rest), (factors.1, factor));
        }
    }
    Some((rests.1 * factors.1.signum(), factors.1.abs()))
}

/// The product of the Euclidean steps that the leading 62 bits of a > b determine, if there are any.
fn leading_steps(pair: &Pair) -> Option<[i64; 4]> {
    let shift = pair.0.bits().saturating_sub(62);
    let (mut x, mut y) = ((&pair.0 >> shift).to_i64()?, (&pair.1 >> shift).to_i64()?);
    let [mut a, mut b, mut c, mut d] = [1_i64, 0, 0, 1];
    // The true quotient lies between these two, so it is known when they agree.
    while y + c > 0 && y + d > 0 {
        let quotient = (x + a) / (y + c);
        if quotient != (x + b) / (y + d) || quotient >> 31 != 0 {
            break;
        }
        [a, b, c, d] = [c, d, a - quotient * c, b - quotient * d];
        (x, y) = (y, x - quotient * y);
    }
    (b != 0).then_some([a, b, c, d])
}

fn apply([a, b, c, d]: [i64; 4], (x, y): &Pair) -> Pair {
    (x * a + y * b, x * c + y * d)
}
