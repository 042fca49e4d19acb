//! Rows of the data, four at a time, in a form that compiles to vector instructions.

use std::ops::{Add, AddAssign, Div, Index, IndexMut, Mul, Sub};

const WIDTH: usize = 4;

/// One number for each of four rows.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(32))]
pub struct Lanes([f64; WIDTH]);

impl Lanes {
    pub const ZERO: Self = Self([0.0; WIDTH]);

    #[inline(always)]
    fn map(self, f: impl Fn(f64) -> f64) -> Self {
        Self(std::array::from_fn(|lane| f(self.0[lane])))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.map(f64::abs)
    }

    #[inline(always)]
    pub fn relu(self) -> Self {
        self.map(|value| if value > 0.0 { value } else { 0.0 })
    }

    /// 1 where the number is positive, and 0 elsewhere.
    #[inline(always)]
    pub fn step(self) -> Self {
        self.map(|value| if value > 0.0 { 1.0 } else { 0.0 })
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        (self.0[0] + self.0[2]) + (self.0[1] + self.0[3])
    }
}

macro_rules! lanewise {
    ($($name:ident $method:ident $operator:tt),*) => {$(
        impl $name for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(std::array::from_fn(|lane| self.0[lane] $operator other.0[lane]))
            }
        }

        impl $name<f64> for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.map(|value| value $operator other)
            }
        }
    )*};
}
lanewise!(Add add +, Sub sub -, Mul mul *, Div div /);

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// Σ a_i b_i over the rows.
#[inline(always)]
pub fn row_sum(a: &[Lanes], b: &[Lanes]) -> f64 {
    a.iter().zip(b).fold(Lanes::ZERO, |sum, (&a, &b)| sum + a * b).sum()
}

/// A matrix by columns, each padded with zeros to whole blocks of four rows.
#[derive(Debug, Clone, Default)]
pub struct Columns {
    lanes: Vec<Lanes>,
    blocks: usize,
}

impl Columns {
    /// Makes it a matrix of zeros.
    #[inline(always)]
    pub fn reset(&mut self, columns: usize, rows: usize) {
        self.blocks = rows.div_ceil(WIDTH);
        self.lanes.clear();
        self.lanes.resize(columns * self.blocks, Lanes::ZERO);
    }

    #[inline(always)]
    pub fn blocks(&self) -> usize {
        self.blocks
    }

    #[inline(always)]
    pub fn set(&mut self, column: usize, row: usize, value: f64) {
        self.lanes[column * self.blocks + row / WIDTH].0[row % WIDTH] = value;
    }

    #[cfg(test)]
    pub fn get(&self, column: usize, row: usize) -> f64 {
        self[column][row / WIDTH].0[row % WIDTH]
    }

    /// One block of the product of the first columns with a vector.
    #[inline(always)]
    pub fn times(&self, vector: &[f64], block: usize) -> Lanes {
        vector.iter().enumerate().fold(Lanes::ZERO, |sum, (column, &entry)| sum + self[(column, block)] * entry)
    }
}

impl Index<usize> for Columns {
    type Output = [Lanes];

    #[inline(always)]
    fn index(&self, column: usize) -> &[Lanes] {
        &self.lanes[column * self.blocks..][..self.blocks]
    }
}

impl IndexMut<usize> for Columns {
    #[inline(always)]
    fn index_mut(&mut self, column: usize) -> &mut [Lanes] {
        &mut self.lanes[column * self.blocks..][..self.blocks]
    }
}

/// One block of one column.
impl Index<(usize, usize)> for Columns {
    type Output = Lanes;

    #[inline(always)]
    fn index(&self, (column, block): (usize, usize)) -> &Lanes {
        &self.lanes[column * self.blocks + block]
    }
}

impl IndexMut<(usize, usize)> for Columns {
    #[inline(always)]
    fn index_mut(&mut self, (column, block): (usize, usize)) -> &mut Lanes {
        &mut self.lanes[column * self.blocks + block]
    }
}
