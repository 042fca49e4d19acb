//! The data in floating point, in an orthonormal basis of the rows' span.
//!
//! Every quantity of the screen is built from moments Σ x xᵀ over sets of rows, so its cost for a support does not
//! depend on their number. With σ_j the length of column j, the **weight** of a direction e is Σ |e_j| σ_j. It
//! bounds the length of X e on any set of rows, and rounding errors are bounded in terms of it.

use std::sync::{Arc, OnceLock};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

use super::face::FaceTable;
use crate::{
    arrangement::{Arrangement, FaceId, Rows, linear::dot},
    problem::Objective,
    real::{RANGE, Real, Wide, above, inner},
};

/// Repeated points are joined: one that occurs w times has √w x and Σy / √w on its first row, and zero on the others.
pub struct Tables {
    pub arrangement: Arc<Arrangement>,
    pub rank: usize,
    /// The rows, end to end.
    x: Vec<Wide>,
    pub y: Vec<Wide>,
    pub y_norm: f64,
    pub lambda: Wide,
    /// √(μ w) for each row, and the product of those with y.
    pub shares: Vec<Wide>,
    pub y_mean: Wide,
    /// The factor on every rounding error. Unless μ = 0, a product in M has a second term of the same size, and that is
    /// itself a product of two sums.
    pub terms: f64,
    /// x xᵀ of each row.
    squares: Vec<Wide>,
    column_norms: Vec<f64>,
    faces: Vec<OnceLock<Box<FaceTable>>>,
}

impl Tables {
    /// The tables, unless λ, ‖y‖ or some σ_j is outside the range in which the error bounds hold.
    pub fn new(arrangement: &Arc<Arrangement>, objective: &Objective) -> Option<Self> {
        let (points, rank, count) = (&arrangement.points, arrangement.points.rank(), arrangement.rows());
        let [mut x, mut y, mut shares] = [count * rank, count, count].map(|length| vec![Wide::default(); length]);
        for rows in &points.distinct {
            let (row, repeats) = (rows[0], BigInt::from(rows.len()));
            let repeated: Vec<BigInt> = points.rows[row].iter().map(|entry| entry * &repeats).collect();
            x[row * rank..][..rank].copy_from_slice(&coordinates(
                arrangement,
                &repeated,
                &(points.scale.pow(2) * &repeats),
            ));
            let sum: BigRational = rows.iter().map(|&row| &objective.y[row]).sum();
            y[row] = Wide::over_root(sum.numer(), &(sum.denom().pow(2) * &repeats));
            shares[row] = Wide::root_of_rational(&(&objective.mu * &repeats));
        }
        let length =
            |values: &mut dyn Iterator<Item = &Wide>| above(values.map(|v| v.rounded().powi(2)).sum::<f64>().sqrt());
        let tables = Self {
            arrangement: arrangement.clone(),
            rank,
            // An upper bound is all that ‖y‖ is used as, so a tiny one can be raised.
            y_norm: length(&mut y.iter()).clamp(1.0 / RANGE, f64::INFINITY),
            lambda: Wide::of_rational(&objective.lambda),
            y_mean: inner(&shares, &y),
            terms: if objective.mu.is_zero() { 1.0 } else { 4.0 },
            squares: x.chunks(rank).flat_map(|x| x.iter().flat_map(move |&a| x.iter().map(move |&b| a * b))).collect(),
            column_norms: (0..rank).map(|j| length(&mut x[j..].iter().step_by(rank))).collect(),
            faces: (0..arrangement.face_count()).map(|_| OnceLock::new()).collect(),
            x,
            y,
            shares,
        };
        let mut sizes = tables.column_norms.iter().copied().chain([tables.y_norm, tables.lambda.rounded()]);
        sizes.all(|size| (1.0 / RANGE..=RANGE).contains(&size)).then_some(tables)
    }

    /// The most additions that a running moment has had.
    pub fn most_additions(&self) -> usize {
        3 * self.arrangement.points.distinct.len()
    }

    /// A bound on the error of a moment's entry (j, k) over σ_j σ_k.
    pub fn moment_error(&self) -> f64 {
        Wide::UNIT * self.terms * (self.most_additions() + 4) as f64
    }

    /// x xᵀ of a row.
    #[inline]
    pub fn square(&self, row: usize) -> &[Wide] {
        &self.squares[row * self.rank * self.rank..][..self.rank * self.rank]
    }

    pub fn row(&self, row: usize) -> &[Wide] {
        &self.x[row * self.rank..][..self.rank]
    }

    #[inline]
    pub fn face(&self, id: FaceId) -> &FaceTable {
        self.faces[id.0].get_or_init(|| FaceTable::new(self, id).into())
    }

    pub fn weight(&self, direction: &[Wide]) -> f64 {
        above(direction.iter().zip(&self.column_norms).map(|(entry, norm)| entry.rounded().abs() * norm).sum())
    }

    /// Σ x xᵀ, Σ y x and √μ Σ x over some rows.
    pub fn moments(&self, rows: &Rows) -> [Vec<Wide>; 3] {
        let [mut moment, mut correlation, mut sum] =
            [self.rank * self.rank, self.rank, self.rank].map(|length| vec![Wide::default(); length]);
        for row in rows.intersection(&self.arrangement.points.firsts).iter() {
            moment.iter_mut().zip(self.square(row)).for_each(|(sum, &term)| *sum = *sum + term);
            correlation.iter_mut().zip(self.row(row)).for_each(|(sum, &x)| *sum = *sum + x * self.y[row]);
            sum.iter_mut().zip(self.row(row)).for_each(|(sum, &x)| *sum = *sum + x * self.shares[row]);
        }
        [moment, correlation, sum]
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
