//! Interned monomials, packed four exponents to a word.
//!
//! Each exponent has fifteen bits and a guard bit, so a product is an addition and a divisibility test a
//! subtraction, a word at a time. The hash is linear in the exponents, so a product's is the sum of its factors'.

use std::cmp::Ordering;

use crate::{Monomial, Order, modular::scramble};

const GUARDS: u64 = 0x8000_8000_8000_8000;
const EMPTY: u32 = u32::MAX;

/// A monomial of a [`Table`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(u32);

impl Id {
    pub const ONE: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
struct Summary {
    hash: u64,
    /// Some of the facts "variable v has at least exponent e". A divisor has no fact that its multiple lacks.
    facts: u64,
    degree: u32,
}

pub struct Table {
    variables: usize,
    stride: usize,
    words: Vec<u64>,
    summaries: Vec<Summary>,
    buckets: Vec<u32>,
    overflowed: bool,
}

impl Table {
    pub fn new(variables: usize) -> Self {
        let (stride, buckets) = (variables.div_ceil(4), vec![EMPTY; 256]);
        let mut table =
            Self { variables, stride, words: Vec::new(), summaries: Vec::new(), buckets, overflowed: false };
        table.intern(&Monomial::default());
        table
    }

    pub fn variables(&self) -> usize {
        self.variables
    }

    pub fn len(&self) -> usize {
        self.summaries.len()
    }

    /// Whether a degree has outgrown the packing, which voids every result since.
    pub fn overflowed(&self) -> bool {
        self.overflowed
    }

    pub fn intern(&mut self, monomial: &Monomial) -> Id {
        self.intern_with(|_, v| monomial.exponent(v))
    }

    pub fn variable(&mut self, variable: usize) -> Id {
        self.intern_with(|_, v| u16::from(v == variable))
    }

    pub fn monomial(&self, id: Id) -> Monomial {
        Monomial::new((0..self.variables).map(|v| self.exponent(id, v)).collect())
    }

    pub fn exponent(&self, id: Id, variable: usize) -> u16 {
        (self.words(id)[variable / 4] >> (variable % 4 * 16)) as u16
    }

    pub fn degree(&self, id: Id) -> u32 {
        self.summaries[id.index()].degree
    }

    pub fn divides(&self, a: Id, b: Id) -> bool {
        self.summaries[a.index()].facts & !self.summaries[b.index()].facts == 0
            && self.words(a).iter().zip(self.words(b)).all(|(a, b)| (b | GUARDS).wrapping_sub(*a) & GUARDS == GUARDS)
    }

    pub fn product(&mut self, a: Id, b: Id) -> Id {
        self.combine(a, b, u64::wrapping_add)
    }

    /// a / b, where b divides a.
    pub fn quotient(&mut self, a: Id, b: Id) -> Id {
        self.combine(a, b, u64::wrapping_sub)
    }

    pub fn lcm(&mut self, a: Id, b: Id) -> Id {
        self.intern_with(|table, v| table.exponent(a, v).max(table.exponent(b, v)))
    }

    pub fn compare(&self, order: Order, a: Id, b: Id) -> Ordering {
        match order {
            // The last variable is in the highest bits of the last word.
            Order::Grevlex => {
                let by_words = || self.words(b).iter().rev().cmp(self.words(a).iter().rev());
                self.degree(a).cmp(&self.degree(b)).then_with(by_words)
            }
            _ => order.compare_by(self.variables, |v| self.exponent(a, v), |v| self.exponent(b, v)),
        }
    }

    fn words(&self, id: Id) -> &[u64] {
        &self.words[id.index() * self.stride..][..self.stride]
    }

    fn combine(&mut self, a: Id, b: Id, op: impl Fn(u64, u64) -> u64) -> Id {
        for i in 0..self.stride {
            self.words.push(op(self.words[a.index() * self.stride + i], self.words[b.index() * self.stride + i]));
        }
        self.settle(op(self.summaries[a.index()].hash, self.summaries[b.index()].hash))
    }

    fn intern_with(&mut self, exponent: impl Fn(&Self, usize) -> u16) -> Id {
        let (start, mut hash) = (self.words.len(), 0_u64);
        self.words.resize(start + self.stride, 0);
        for v in 0..self.variables {
            let e = u64::from(exponent(self, v));
            self.words[start + v / 4] |= e << (v % 4 * 16);
            hash = hash.wrapping_add(e.wrapping_mul(scramble(v as u64)));
        }
        self.settle(hash)
    }

    /// Finds or adds the monomial whose words were just pushed.
    fn settle(&mut self, hash: u64) -> Id {
        let new = Id(self.len() as u32);
        let mut bucket = self.bucket(hash);
        while self.buckets[bucket] != EMPTY {
            let old = Id(self.buckets[bucket]);
            if self.summaries[old.index()].hash == hash && self.words(old).iter().eq(self.words(new)) {
                self.words.truncate(new.index() * self.stride);
                return old;
            }
            bucket = (bucket + 1) & (self.buckets.len() - 1);
        }
        self.buckets[bucket] = new.0;
        self.summarise(new, hash);
        if 2 * self.len() > self.buckets.len() {
            self.grow();
        }
        new
    }

    fn summarise(&mut self, id: Id, hash: u64) {
        let levels = (64 / self.variables.max(1)).clamp(1, 8);
        let (mut facts, mut degree) = (0_u64, 0);
        for v in 0..self.variables {
            let e = self.exponent(id, v);
            facts |= ((1_u64 << usize::from(e).min(levels)) - 1).rotate_left((v * levels) as u32);
            degree += u32::from(e);
        }
        self.overflowed |= degree >= 1 << 15;
        self.summaries.push(Summary { hash, facts, degree });
    }

    fn bucket(&self, hash: u64) -> usize {
        (hash >> 32) as usize & (self.buckets.len() - 1)
    }

    fn grow(&mut self) {
        self.buckets = vec![EMPTY; 4 * self.buckets.len()];
        for id in 0..self.len() {
            let mut bucket = self.bucket(self.summaries[id].hash);
            while self.buckets[bucket] != EMPTY {
                bucket = (bucket + 1) & (self.buckets.len() - 1);
            }
            self.buckets[bucket] = id as u32;
        }
    }
}
