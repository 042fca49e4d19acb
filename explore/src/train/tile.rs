//! One number for each of 32 points: four vectors, which hide each other's latency.

use std::{
    array::from_fn,
    ops::{Add, Mul},
};

use super::vector::{Lanes, Vector};

pub const POINTS: usize = size_of::<Tile>() / size_of::<f32>();

/// In memory by default, and otherwise in registers.
#[derive(Clone, Copy, Default)]
pub struct Tile<V = Lanes>([V; 4]);

impl Tile {
    /// Some values, and zeros after them.
    pub fn of(mut values: impl Iterator<Item = f64>) -> Self {
        Self(from_fn(|_| Lanes(from_fn(|_| values.next().unwrap_or(0.0) as f32))))
    }

    #[inline(always)]
    pub fn load<V: Vector>(&self) -> Tile<V> {
        let [a, b, c, d] = &self.0;
        Tile([V::load(a), V::load(b), V::load(c), V::load(d)])
    }
}

impl<V: Vector> Tile<V> {
    #[inline(always)]
    pub fn all(value: f32) -> Self {
        Self([V::all(value); 4])
    }

    #[inline(always)]
    pub fn store(self) -> Tile {
        let [a, b, c, d] = self.0;
        Tile([a.store(), b.store(), c.store(), d.store()])
    }

    /// The slopes of the activation at these heights.
    #[inline(always)]
    pub fn slopes(self, leak: f32) -> Self {
        let ([a, b, c, d], leak) = (self.0, V::all(leak));
        Self([a.slopes(leak), b.slopes(leak), c.slopes(leak), d.slopes(leak)])
    }

    /// Itself plus Σ `factors` · `columns`.
    #[inline(always)]
    pub fn plus_combination(mut self, factors: &[f32], columns: &[Tile]) -> Self {
        for (&factor, column) in factors.iter().zip(columns) {
            self = self + column.load() * Self::all(factor);
        }
        self
    }

    /// Adds its products with each column to that column's sum.
    #[inline(always)]
    pub fn add_products(self, columns: &[Tile], sums: &mut [Lanes]) {
        for (column, sum) in columns.iter().zip(sums) {
            (self * column.load()).add_to(sum);
        }
    }

    #[inline(always)]
    pub fn add_to(self, sum: &mut Lanes) {
        let [a, b, c, d] = self.0;
        *sum = V::load(sum).plus(a.plus(b).plus(c.plus(d))).store();
    }
}

impl<V: Vector> Add for Tile<V> {
    type Output = Self;

    #[inline(always)]
    fn add(self, Self([e, f, g, h]): Self) -> Self {
        let [a, b, c, d] = self.0;
        Self([a.plus(e), b.plus(f), c.plus(g), d.plus(h)])
    }
}

impl<V: Vector> Mul for Tile<V> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, Self([e, f, g, h]): Self) -> Self {
        let [a, b, c, d] = self.0;
        Self([a.times(e), b.times(f), c.times(g), d.times(h)])
    }
}
