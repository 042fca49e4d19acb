//! The field of one prime below 2^31.

use num_bigint::{BigInt, Sign};

/// A prime below 2^31. Elements are the integers below it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Prime(u32);

impl Prime {
    pub fn new(candidate: u32) -> Option<Self> {
        (candidate < 1 << 31 && is_prime(candidate)).then_some(Self(candidate))
    }

    /// The primes below `bound`, largest first.
    pub fn below(bound: u32) -> impl Iterator<Item = Self> {
        (2..bound).rev().filter_map(Self::new)
    }

    pub fn get(self) -> u32 {
        self.0
    }

    pub fn reduce(self, value: u64) -> u32 {
        (value % u64::from(self.0)) as u32
    }

    pub fn residue(self, value: &BigInt) -> u32 {
        let step = |rest: u32, digit: u32| self.reduce(u64::from(rest) << 32 | u64::from(digit));
        let magnitude = value.iter_u32_digits().rev().fold(0, step);
        if value.sign() == Sign::Minus { self.sub(0, magnitude) } else { magnitude }
    }

    pub fn sub(self, a: u32, b: u32) -> u32 {
        if a >= b { a - b } else { a + self.0 - b }
    }

    pub fn mul(self, a: u32, b: u32) -> u32 {
        self.reduce(u64::from(a) * u64::from(b))
    }

    /// The inverse of a non-zero element.
    pub fn inverse(self, a: u32) -> u32 {
        let (mut r, mut t) = ((self.0, a), (0_i64, 1_i64));
        while r.1 > 1 {
            let quotient = r.0 / r.1;
            (r, t) = ((r.1, r.0 - quotient * r.1), (t.1, t.0 - i64::from(quotient) * t.1));
        }
        t.1.rem_euclid(self.0.into()) as u32
    }

    /// The monic gcd of two polynomials, given from the constant term up.
    pub fn gcd(self, mut a: Vec<u32>, mut b: Vec<u32>) -> Vec<u32> {
        self.make_monic(&mut a);
        loop {
            self.make_monic(&mut b);
            let Some((_, tail)) = b.split_last() else { return a };
            while a.len() > tail.len() {
                let factor = u64::from(self.sub(0, a.pop().unwrap_or(0)));
                let start = a.len() - tail.len();
                a[start..]
                    .iter_mut()
                    .zip(tail)
                    .for_each(|(x, &y)| *x = self.reduce(u64::from(*x) + factor * u64::from(y)));
            }
            (a, b) = (b, a);
        }
    }

    /// Whether a polynomial of degree below the prime has no repeated factor.
    pub fn is_squarefree(self, poly: Vec<u32>) -> bool {
        let derivative = poly.iter().zip(0..).skip(1).map(|(&c, i)| self.mul(c, i)).collect();
        self.gcd(poly, derivative).len() == 1
    }

    fn make_monic(self, poly: &mut Vec<u32>) {
        poly.truncate(poly.iter().rposition(|&c| c != 0).map_or(0, |last| last + 1));
        let inverse = poly.last().map_or(1, |&lead| self.inverse(lead));
        poly.iter_mut().for_each(|c| *c = self.mul(*c, inverse));
    }
}

/// Miller–Rabin with the bases 2, 7 and 61, which is exact below 2^32.
fn is_prime(n: u32) -> bool {
    if let Some(factor) = [2, 3, 5, 7, 11, 13, 17, 19, 23, 61].into_iter().find(|&p| n.is_multiple_of(p)) {
        return n == factor;
    }
    let (ring, twos) = (Prime(n), (n - 1).trailing_zeros());
    let passes = |base: u32| {
        let odd = (n - 1) >> twos;
        let step = |x: u32, bit: u32| if odd >> bit & 1 == 1 { ring.mul(ring.mul(x, x), base) } else { ring.mul(x, x) };
        let start = (0..32 - odd.leading_zeros()).rev().fold(1, step);
        start == 1
            || std::iter::successors(Some(start), |&x| Some(ring.mul(x, x))).take(twos as usize).any(|x| x == n - 1)
    };
    n > 1 && [2, 7, 61].into_iter().all(passes)
}

/// A fixed pseudo-random function, so that every generic choice is the same on every machine.
pub fn scramble(seed: u64) -> u64 {
    let round = |x: u64, factor: u64| (x ^ x >> 31).wrapping_mul(factor);
    let mixed = round(round(seed.wrapping_add(0x9e37_79b9_7f4a_7c15), 0xd6e8_feb8_6659_fd93), 0xa076_1d64_78bd_642f);
    mixed ^ mixed >> 32
}
