//! Montgomery arithmetic in sixteen lanes.
//!
//! The primes have 28 bits, so a 64-bit word adds up [`CHUNK`] products with no reduction in between. Even lanes
//! sit in the low halves of the words and odd lanes in the high halves, so no value ever crosses a word.

use super::{Batch, DIGIT_BITS, Lanes, Vector, dispatch};

/// How many products may be added to a folded sum: 2^60 + 240 · 2^56 = 2^64.
pub const CHUNK: usize = 240;

/// Unreduced sums of products: the even lanes, then the odd.
#[derive(Clone, Copy)]
pub struct Sum<V>(pub V, pub V);

impl<V: Vector> Sum<V> {
    #[inline(always)]
    pub fn zero() -> Self {
        Self(V::splat(0), V::splat(0))
    }

    #[inline(always)]
    pub fn load(from: &Sum<Lanes>) -> Self {
        Self(V::load(&from.0), V::load(&from.1))
    }

    #[inline(always)]
    pub fn store(self) -> Sum<Lanes> {
        Sum(self.0.store(), self.1.store())
    }

    #[inline(always)]
    pub fn add_product(self, a: V, b: V) -> Self {
        Self(self.0.add(a.mul(b)), self.1.add(a.high().mul(b.high())))
    }

    #[inline(always)]
    fn add_digit_products(mut self, digits: &[u32], b: &[Lanes]) -> Self {
        for (&digit, b) in digits.iter().zip(b) {
            let (digit, b) = (V::splat(digit.into()), V::load(b));
            self = Self(self.0.add(digit.mul(b)), self.1.add(digit.mul(b.high())));
        }
        self
    }
}

/// A batch's constants, in registers.
#[derive(Clone, Copy)]
pub struct Field<V> {
    primes: V,
    negated_inverses: V,
    pub one: V,
}

impl<V: Vector> Field<V> {
    #[inline(always)]
    pub fn new(batch: &Batch) -> Self {
        Self {
            primes: V::load(&batch.moduli),
            negated_inverses: V::load(&batch.negated_inverses),
            one: V::load(&batch.one),
        }
    }

    /// The same residues, below 2^32 · p.
    #[inline(always)]
    pub fn fold(self, sum: Sum<V>) -> Sum<V> {
        let low = V::splat(u32::MAX.into());
        Sum(sum.0.high().mul(self.one).add(sum.0.and(low)), sum.1.high().mul(self.one.high()).add(sum.1.and(low)))
    }

    /// Divides sums below 2^32 · p by 2^32.
    #[inline(always)]
    fn reduce_small(self, sum: Sum<V>) -> V {
        let even = sum.0.add(sum.0.mul(self.negated_inverses).mul(self.primes));
        let odd = sum.1.add(sum.1.mul(self.negated_inverses.high()).mul(self.primes.high()));
        self.canonical(even.high().add(odd))
    }

    #[inline(always)]
    pub fn reduce(self, sum: Sum<V>) -> V {
        self.reduce_small(self.fold(sum))
    }

    /// From below 2p to below p.
    #[inline(always)]
    fn canonical(self, a: V) -> V {
        a.min_halves(a.sub_halves(self.primes))
    }

    /// p − a, which is p itself for zero: fit for a factor, not for a result.
    #[inline(always)]
    pub fn negate(self, a: V) -> V {
        self.primes.sub_halves(a)
    }

    #[inline(always)]
    pub fn mul(self, a: V, b: V) -> V {
        self.reduce_small(Sum::zero().add_product(a, b))
    }

    /// a^(p − 2), which is the inverse, or zero for zero.
    #[inline(always)]
    pub fn inverse(self, a: V) -> V {
        const BOTH: u64 = 1 << 32 | 1;
        let exponents = self.primes.sub_halves(V::splat(2 * BOTH));
        let (mut result, mut square) = (self.one, a);
        for bit in 0..DIGIT_BITS {
            let chosen = V::splat(0).sub_halves(exponents.and(V::splat(BOTH << bit)).min_halves(V::splat(BOTH)));
            result = self.mul(result, self.one.sub_halves(self.one.sub_halves(square).and(chosen)));
            square = self.mul(square, square);
        }
        result
    }
}

#[inline(always)]
fn mul<V: Vector>(field: Field<V>, a: &Lanes, b: &Lanes) -> Lanes {
    field.mul(V::load(a), V::load(b)).store()
}

#[inline(always)]
fn sub<V: Vector>(field: Field<V>, a: &Lanes, b: &Lanes) -> Lanes {
    field.canonical(V::load(a).add(field.negate(V::load(b)))).store()
}

#[inline(always)]
fn inverse<V: Vector>(field: Field<V>, a: &Lanes) -> Lanes {
    field.inverse(V::load(a)).store()
}

#[inline(always)]
fn dot<V: Vector>(field: Field<V>, a: &[Lanes], b: &[Lanes]) -> Lanes {
    let mut sum = Sum::zero();
    for (a, b) in a.chunks(CHUNK).zip(b.chunks(CHUNK)) {
        for (a, b) in a.iter().zip(b) {
            sum = sum.add_product(V::load(a), V::load(b));
        }
        sum = field.fold(sum);
    }
    field.reduce_small(sum).store()
}

#[inline(always)]
fn dot_digits<V: Vector>(field: Field<V>, digits: &[u32], b: &[Lanes]) -> Lanes {
    let mut sum = Sum::<V>::zero();
    for (digits, b) in digits.chunks(CHUNK).zip(b.chunks(CHUNK)) {
        sum = field.fold(sum.add_digit_products(digits, b));
    }
    field.reduce_small(sum).store()
}

#[inline(always)]
fn add_multiple<V: Vector>(field: Field<V>, target: &mut [Lanes], factor: &Lanes, source: &[Lanes]) {
    let factor = V::load(factor);
    for (target, source) in target.iter_mut().zip(source) {
        *target = field.canonical(V::load(target).add(field.mul(factor, V::load(source)))).store();
    }
}

#[inline(always)]
fn integer_dot<V: Vector>(_: Field<V>, digits: &[u32], b: &[Lanes]) -> Sum<Lanes> {
    Sum::<V>::zero().add_digit_products(digits, b).store()
}

impl Batch {
    pub fn mul(&self, a: &Lanes, b: &Lanes) -> Lanes {
        dispatch!(self, mul(a: &Lanes, b: &Lanes) -> Lanes)
    }

    pub fn sub(&self, a: &Lanes, b: &Lanes) -> Lanes {
        dispatch!(self, sub(a: &Lanes, b: &Lanes) -> Lanes)
    }

    pub fn neg(&self, a: &Lanes) -> Lanes {
        self.sub(&Lanes::ZERO, a)
    }

    /// Zero lanes stay zero.
    pub fn inverse(&self, a: &Lanes) -> Lanes {
        dispatch!(self, inverse(a: &Lanes) -> Lanes)
    }

    /// Σ a_i · b_i, as far as the shorter goes.
    pub fn dot(&self, a: &[Lanes], b: &[Lanes]) -> Lanes {
        dispatch!(self, dot(a: &[Lanes], b: &[Lanes]) -> Lanes)
    }

    /// Σ digit_i · b_i / 2^32, for 28-bit digits.
    pub fn dot_digits(&self, digits: &[u32], b: &[Lanes]) -> Lanes {
        dispatch!(self, dot_digits(digits: &[u32], b: &[Lanes]) -> Lanes)
    }

    /// Adds `factor` times `source` to `target`, as far as the shorter goes.
    pub fn add_multiple(&self, target: &mut [Lanes], factor: &Lanes, source: &[Lanes]) {
        dispatch!(self, add_multiple(target: &mut [Lanes], factor: &Lanes, source: &[Lanes]) -> ())
    }

    /// Σ digit_i · b_i over the integers, for at most [`CHUNK`] 28-bit digits and lanes.
    pub fn integer_dot(&self, digits: &[u32], b: &[Lanes]) -> Sum<Lanes> {
        dispatch!(self, integer_dot(digits: &[u32], b: &[Lanes]) -> Sum<Lanes>)
    }
}
