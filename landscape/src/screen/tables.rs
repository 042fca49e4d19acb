//! The data in floating point, in an orthonormal basis of the rows' span.
//!
//! Every quantity of the screen is built from moments Σ x xᵀ over sets of rows, so its cost for a support does not
//! depend on their number. With σ_j the length of column j, the **weight** of a direction e is Σ |e_j| σ_j. It
//! bounds the length of X e on any set of rows, and rounding errors are bounded in terms of it.

use std::sync::OnceLock;

use num_bigint::BigInt;
use num_rational::BigRational;

use super::{
    face::FaceTable,
    real::{Real, Wide},
};
use crate::{
    Problem,
    faces::{Arrangement, CellId, FaceId, Rows, linear::dot, members},
};

/// The screen is off unless λ, ‖y‖ and each σ_j lie between this and its inverse. With that and the bound on a
/// trial point, no error bound overflows and underflow is far below each of them.
const RANGE: f64 = 1e40;

pub struct Tables {
    pub rank: usize,
    /// The rows, end to end.
    x: Vec<Wide>,
    pub y: Vec<Wide>,
    pub y_norm: f64,
    pub lambda: Wide,
    /// x xᵀ of each row.
    squares: Vec<Wide>,
    column_norms: Vec<f64>,
    faces: Vec<OnceLock<FaceTable>>,
}

fn wide(value: &BigRational) -> Wide {
    Wide::over_root(value.numer(), &value.denom().pow(2))
}

/// A little more than `value`: enough to cover the rounding of the few f64 operations that made it.
pub fn above(value: f64) -> f64 {
    value * (1.0 + 1e-11)
}

impl Tables {
    pub fn new(problem: &Problem, arrangement: &Arrangement) -> Option<Self> {
        let (points, rank) = (&arrangement.points, arrangement.points.rank());
        let x: Vec<Wide> =
            points.rows.iter().flat_map(|row| coordinates(arrangement, row, &points.scale.pow(2))).collect();
        let y: Vec<Wide> = problem.targets().iter().map(wide).collect();
        let length =
            |values: &mut dyn Iterator<Item = &Wide>| above(values.map(|v| v.rounded().powi(2)).sum::<f64>().sqrt());
        let tables = Self {
            rank,
            y_norm: length(&mut y.iter()),
            lambda: wide(problem.lambda()),
            squares: x.chunks(rank).flat_map(|x| x.iter().flat_map(move |&a| x.iter().map(move |&b| a * b))).collect(),
            column_norms: (0..rank).map(|j| length(&mut x[j..].iter().step_by(rank))).collect(),
            faces: (0..arrangement.face_count()).map(|_| OnceLock::new()).collect(),
            x,
            y,
        };
        // An upper bound is all that ‖y‖ is used as, so a tiny one can be raised.
        let tables = Self { y_norm: if tables.y_norm < 1.0 / RANGE { 1.0 / RANGE } else { tables.y_norm }, ..tables };
        let mut sizes = tables.column_norms.iter().copied().chain([tables.y_norm, tables.lambda.rounded()]);
        sizes.all(|size| (1.0 / RANGE..=RANGE).contains(&size)).then_some(tables)
    }

    /// A bound on the error of a moment's entry (j, k) over σ_j σ_k. A running moment is summed afresh once it has
    /// had n updates, so none takes more than 3n additions.
    pub fn moment_error(&self) -> f64 {
        Wide::UNIT * (3 * self.y.len() + 4) as f64
    }

    pub fn row(&self, row: usize) -> &[Wide] {
        &self.x[row * self.rank..][..self.rank]
    }

    #[inline]
    pub fn face(&self, arrangement: &Arrangement, id: FaceId) -> &FaceTable {
        self.faces[id.0].get_or_init(|| FaceTable::new(self, arrangement, id))
    }

    /// For each cell from `cell` on, the moment of the `+` rows that the two share, end to end.
    pub fn shared_moments(&self, arrangement: &Arrangement, cell: CellId, moments: &mut Vec<Wide>) {
        let (own, size) = (arrangement.cell(cell).words(), self.rank * self.rank);
        let (mut held, mut updates) = (CellId::DEAD, 0);
        moments.clear();
        for other in (cell.0..arrangement.cell_count()).map(CellId) {
            if held == CellId::DEAD || updates > self.y.len() {
                (held, updates) = (CellId::DEAD, 0);
                moments.resize(moments.len() + size, Wide::default());
            } else {
                moments.extend_from_within(moments.len() - size..);
            }
            let (start, [old, new]) = (moments.len() - size, [held, other].map(|cell| arrangement.cell(cell)));
            for row in members(own.iter().zip(old.words()).zip(new.words()).map(|((own, old), new)| own & (old ^ new)))
            {
                for (sum, &term) in moments[start..].iter_mut().zip(&self.squares[row * size..]) {
                    *sum = if new.contains(row) { *sum + term } else { *sum - term };
                }
                updates += usize::from(held != CellId::DEAD);
            }
            held = other;
        }
    }

    pub fn weight(&self, direction: &[Wide]) -> f64 {
        above(direction.iter().zip(&self.column_norms).map(|(entry, norm)| entry.rounded().abs() * norm).sum())
    }

    /// Σ x xᵀ and Σ y x over some rows.
    pub fn moments(&self, rows: &Rows) -> (Vec<Wide>, Vec<Wide>) {
        let size = self.rank * self.rank;
        let (mut moment, mut correlation) = (vec![Wide::default(); size], vec![Wide::default(); self.rank]);
        for row in rows.iter() {
            moment.iter_mut().zip(&self.squares[row * size..]).for_each(|(sum, &term)| *sum = *sum + term);
            correlation.iter_mut().zip(self.row(row)).for_each(|(sum, &x)| *sum = *sum + x * self.y[row]);
        }
        (moment, correlation)
    }
}

/// `vector / √square` in the orthonormal basis.
pub fn coordinates(arrangement: &Arrangement, vector: &[BigInt], square: &BigInt) -> Vec<Wide> {
    arrangement
        .points
        .basis
        .iter()
        .map(|axis| Wide::over_root(&dot(axis, vector), &(dot(axis, axis) * square)))
        .collect()
}
