//! The outputs of directions in weight space, and their products, in integers.
//!
//! With the leak α = p / q, the **output** of a direction e on some `+` rows has the entry q · x_i·e on those rows and
//! p · x_i·e on the others, for the integer rows x_i. Products are in ν M, as [`Data`] has them.

use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::Zero;

use crate::{
    arrangement::{Rows, linear::Vector},
    proof::{Data, Moments, Output},
};

/// What makes outputs and multiplies them.
pub struct Outputs {
    pub data: Arc<Data>,
    /// p and q − p: the factors of a direction's heights on all the rows, and on its `+` rows.
    shares: [BigInt; 2],
    everywhere: Moments,
}

/// The outputs of some directions on one set of `+` rows.
#[derive(Clone)]
pub struct Columns {
    plus: Rows,
    moments: Moments,
    pub columns: Vec<Column>,
}

#[derive(Clone)]
pub struct Column {
    /// The heights on all the rows, and on the `+` rows alone.
    parts: [Output; 2],
    /// Its sum, and its product with κη · y.
    pub sum: BigInt,
    pub fit: BigInt,
}

impl Outputs {
    pub fn new(data: Arc<Data>) -> Self {
        let leak = &data.objective.leak;
        let shares = [leak.numer().clone(), leak.denom() - leak.numer()];
        Self { shares, everywhere: data.moments(&all_rows(&data)), data }
    }

    pub fn on(&self, plus: Rows, directions: &[Vector]) -> Columns {
        let moments = self.data.moments(&plus);
        let column = |direction: &Vector| {
            let parts = [&self.everywhere, &moments].map(|moments| self.data.output(moments, direction));
            let mixed = |entry: fn(&Output) -> &BigInt| parts.iter().zip(&self.shares).map(|(p, s)| entry(p) * s).sum();
            Column { sum: mixed(|part| &part.sum), fit: mixed(|part| &part.fit), parts }
        };
        Columns { columns: directions.iter().map(column).collect(), plus, moments }
    }

    /// Linear outputs: every row is `+`.
    pub fn linear(&self, directions: &[Vector]) -> Columns {
        self.on(all_rows(&self.data), directions)
    }

    /// For each column of `left`, its product with each column of `right`.
    pub fn products(&self, left: &Columns, right: &Columns) -> Vec<Vector> {
        if right.columns.is_empty() {
            return vec![Vec::new(); left.columns.len()];
        }
        let shared = self.data.moments(&left.plus.intersection(&right.plus));
        let moments = [[&self.everywhere, &right.moments], [&left.moments, &shared]];
        let used = || (0..2).filter(|&part| !self.shares[part].is_zero());
        let product = |a: &Column, b: &Column| {
            let term = |(i, j): (usize, usize)| {
                self.data.product(moments[i][j], &a.parts[i], &b.parts[j]) * &self.shares[i] * &self.shares[j]
            };
            used().flat_map(|i| used().map(move |j| (i, j))).map(term).sum()
        };
        left.columns.iter().map(|a| right.columns.iter().map(|b| product(a, b)).collect()).collect()
    }

    /// The same with the columns of several blocks, end to end.
    pub fn products_with_all(&self, left: &Columns, blocks: &[Columns]) -> Vec<Vector> {
        let mut rows = vec![Vec::new(); left.columns.len()];
        for block in blocks {
            rows.iter_mut().zip(self.products(left, block)).for_each(|(row, more)| row.extend(more));
        }
        rows
    }

    /// The Gram matrix of the blocks' columns, end to end.
    pub fn gram(&self, blocks: &[Columns]) -> Vec<Vector> {
        let lower =
            blocks.iter().enumerate().flat_map(|(index, block)| self.products_with_all(block, &blocks[..=index]));
        let mut rows: Vec<Vector> = lower.collect();
        for i in 0..rows.len() {
            let mirrored: Vector = (rows[i].len()..rows.len()).map(|j| rows[j][i].clone()).collect();
            rows[i].extend(mirrored);
        }
        rows
    }
}

fn all_rows(data: &Data) -> Rows {
    Rows::new(data.arrangement.rows(), 0..data.arrangement.rows())
}
