//! Matrices whose rows lie in lanes.

use std::ops::{Index, IndexMut};

use super::{
    dense::reshape,
    lanes::{Lanes, WIDTH},
};

/// Σ a_i b_i over the rows.
#[inline(always)]
pub fn row_sum<L: Lanes>(a: &[L], b: &[L]) -> L::Number {
    let mut sum = L::default();
    for (&a, &b) in a.iter().zip(b) {
        sum = sum + a * b;
    }
    sum.sum()
}

/// The same for a vector and each of four columns, which lie side by side.
#[inline(always)]
pub fn row_sums<L: Lanes>(vector: &[L], columns: &[[L; WIDTH]]) -> L {
    let mut sums = [L::default(); WIDTH];
    for (&factor, [a, b, c, d]) in vector.iter().zip(columns) {
        sums = [sums[0] + factor * *a, sums[1] + factor * *b, sums[2] + factor * *c, sums[3] + factor * *d];
    }
    L::sums(sums)
}

/// `vector` −= `factor` · `column`.
#[inline(always)]
pub fn subtract_multiple<L: Lanes>(vector: &mut [L], factor: L::Number, column: &[L]) {
    for (entry, &along) in vector.iter_mut().zip(column) {
        *entry = *entry - along.times(factor);
    }
}

/// A matrix by columns, each padded with zeros to whole blocks of four rows.
#[derive(Debug, Clone, Default)]
pub struct Columns<L> {
    lanes: Vec<L>,
    blocks: usize,
}

impl<L: Copy + Default> Columns<L> {
    /// Makes it a matrix of zeros.
    #[inline(always)]
    pub fn reset(&mut self, columns: usize, rows: usize) {
        self.blocks = rows.div_ceil(WIDTH);
        self.lanes.clear();
        self.lanes.resize(columns * self.blocks, L::default());
    }

    /// Gives it a shape, for a caller that sets every block that it reads.
    #[inline(always)]
    pub fn reshape(&mut self, columns: usize, rows: usize) {
        self.blocks = rows.div_ceil(WIDTH);
        reshape(&mut self.lanes, columns * self.blocks);
    }

    #[inline(always)]
    pub fn copy_from(&mut self, other: &Self) {
        self.blocks = other.blocks;
        self.lanes.clone_from(&other.lanes);
    }

    #[inline(always)]
    pub fn blocks(&self) -> usize {
        self.blocks
    }
}

impl<L: Lanes> Columns<L> {
    #[inline(always)]
    pub fn set(&mut self, column: usize, row: usize, value: L::Number) {
        self.lanes[column * self.blocks + row / WIDTH].set(row % WIDTH, value);
    }

    #[cfg(test)]
    pub fn columns(&self) -> usize {
        self.lanes.len() / self.blocks.max(1)
    }

    #[cfg(test)]
    pub fn get(&self, column: usize, row: usize) -> L::Number {
        self[column][row / WIDTH].get(row % WIDTH)
    }

    /// One block of the product of the first columns with a vector.
    #[inline(always)]
    pub fn times(&self, vector: &[L::Number], block: usize) -> L {
        let mut sum = self[(0, block)].times(vector[0]);
        for (column, &entry) in vector.iter().enumerate().skip(1) {
            sum = sum + self[(column, block)].times(entry);
        }
        sum
    }
}

impl<L> Index<usize> for Columns<L> {
    type Output = [L];

    #[inline(always)]
    fn index(&self, column: usize) -> &[L] {
        &self.lanes[column * self.blocks..][..self.blocks]
    }
}

impl<L> IndexMut<usize> for Columns<L> {
    #[inline(always)]
    fn index_mut(&mut self, column: usize) -> &mut [L] {
        &mut self.lanes[column * self.blocks..][..self.blocks]
    }
}

/// One block of one column.
impl<L> Index<(usize, usize)> for Columns<L> {
    type Output = L;

    #[inline(always)]
    fn index(&self, (column, block): (usize, usize)) -> &L {
        &self.lanes[column * self.blocks + block]
    }
}

impl<L> IndexMut<(usize, usize)> for Columns<L> {
    #[inline(always)]
    fn index_mut(&mut self, (column, block): (usize, usize)) -> &mut L {
        &mut self.lanes[column * self.blocks + block]
    }
}
