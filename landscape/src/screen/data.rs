//! The data in floating point, in an orthonormal basis of the rows' span.
//!
//! Every quantity of the screen is built from moments Σ x xᵀ over sets of rows, so its cost for a support does not
//! depend on their number. With σ_j the length of column j, the **weight** of a direction e is Σ |e_j| σ_j. It
//! bounds the length of X e on any set of rows, and rounding errors are bounded in terms of it.
//!
//! X and y are measured in powers of two, and λ in their product, which leaves the problem as it is.

use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

use super::precision::Stored;
use crate::{
    arrangement::{Arrangement, Rows, linear::dot},
    problem::Objective,
    real::{Checked, exponent, inner},
};

/// In those units, λ and the bounds on ‖y‖ and each σ_j lie between this and its inverse. With that and a bound on each
/// trial point, no sum of products overflows, and what it loses to underflow is far below its rounding bound.
const RANGE: f64 = 1e40;

/// Repeated points are joined: one that occurs w times has √w x and Σy / √w on its first row, and zero on the others.
pub struct Data<S> {
    pub arrangement: Arc<Arrangement>,
    pub rank: usize,
    /// The rows, end to end.
    x: Vec<S>,
    pub y: Vec<S>,
    pub y_norm: Checked,
    pub lambda: S,
    /// √(μ w) for each row, and the product of those with y.
    pub shares: Vec<S>,
    pub y_mean: S,
    /// The factor on every rounding error. Unless μ = 0, a product in M has a second term of the same size, and that is
    /// itself a product of two sums.
    pub terms: f64,
    /// x xᵀ of each row.
    squares: Vec<S>,
    column_norms: Vec<Checked>,
}

impl<S: Stored> Data<S> {
    /// The data, unless λ is so small that no units bring it into the range in which the error bounds hold.
    pub fn new(arrangement: &Arc<Arrangement>, objective: &Objective) -> Option<Self> {
        let (points, rank, count) = (&arrangement.points, arrangement.points.rank(), arrangement.rows());
        let sums = points.sums(&objective.y);
        let [x_unit, y_unit] = units(arrangement, &sums, &objective.lambda);
        let [mut x, mut y, mut shares] = [count * rank, count, count].map(|length| vec![S::default(); length]);
        for (rows, sum) in points.distinct.iter().zip(&sums) {
            let (row, repeats) = (rows[0], BigInt::from(rows.len()));
            let repeated: Vec<BigInt> = points.rows[row].iter().map(|entry| entry * &repeats).collect();
            let square = points.scale.pow(2) * &repeats;
            x[row * rank..][..rank].copy_from_slice(&coordinates_in_units(arrangement, &repeated, &square, x_unit));
            y[row] = S::of_root(sum.numer(), &(sum.denom().pow(2) * &repeats), y_unit);
            let share = &objective.mu * &repeats;
            shares[row] = S::of_root(share.numer(), &(share.numer() * share.denom()), 0);
        }
        // Upper bounds are all that the lengths are used as, so a tiny one can be raised.
        let length = |values: &mut dyn Iterator<Item = &S>| {
            Checked::length_of(values.map(|value| value.rounded())).above().max(Checked::of(1.0 / RANGE))
        };
        let data = Self {
            arrangement: arrangement.clone(),
            rank,
            y_norm: length(&mut y.iter()),
            lambda: S::of_ratio(&objective.lambda, x_unit + y_unit),
            y_mean: inner(&shares, &y),
            terms: if objective.mu.is_zero() { 1.0 } else { 4.0 },
            squares: x.chunks(rank).flat_map(|x| x.iter().flat_map(move |&a| x.iter().map(move |&b| a * b))).collect(),
            column_norms: (0..rank).map(|j| length(&mut x[j..].iter().step_by(rank))).collect(),
            x,
            y,
            shares,
        };
        let sizes = data.column_norms.iter().copied().chain([data.y_norm, Checked::of(1.0) / data.lambda.checked()]);
        sizes.fold(data.lambda.checked(), Checked::max).is_below(Checked::of(RANGE)).then_some(data)
    }

    /// The most additions that a running moment has had.
    pub fn most_additions(&self) -> usize {
        3 * self.arrangement.points.distinct.len()
    }

    /// A bound on the error of a moment's entry (j, k) over σ_j σ_k.
    pub fn moment_error(&self) -> f64 {
        S::UNIT * self.terms * (self.most_additions() + 4) as f64
    }

    /// x xᵀ of a row.
    #[inline]
    pub fn square(&self, row: usize) -> &[S] {
        &self.squares[row * self.rank * self.rank..][..self.rank * self.rank]
    }

    pub fn row(&self, row: usize) -> &[S] {
        &self.x[row * self.rank..][..self.rank]
    }

    pub fn weight(&self, direction: &[S]) -> Checked {
        // A term that underflows is far below the largest, since the direction has length 1.
        let terms = direction.iter().zip(&self.column_norms).map(|(e, norm)| e.rounded().abs() * norm.unchecked());
        Checked::of(terms.sum()).above()
    }

    /// Σ x xᵀ, Σ y x and √μ Σ x over some rows.
    pub fn moments(&self, rows: &Rows) -> [Vec<S>; 3] {
        let [mut moment, mut correlation, mut sum] =
            [self.rank * self.rank, self.rank, self.rank].map(|length| vec![S::default(); length]);
        for row in rows.intersection(&self.arrangement.points.firsts).iter() {
            moment.iter_mut().zip(self.square(row)).for_each(|(sum, &term)| *sum = *sum + term);
            correlation.iter_mut().zip(self.row(row)).for_each(|(sum, &x)| *sum = *sum + x * self.y[row]);
            sum.iter_mut().zip(self.row(row)).for_each(|(sum, &x)| *sum = *sum + x * self.shares[row]);
        }
        [moment, correlation, sum]
    }
}

/// The exponents of the units of X and y. Only λ / (‖X‖ ‖y‖) is the problem's own, and they share it evenly among the
/// three. If it is above 1, y is left small.
fn units(arrangement: &Arrangement, targets: &[BigRational], lambda: &BigRational) -> [i64; 2] {
    let points = &arrangement.points;
    let x = points.rows.iter().flatten().map(BigInt::bits).max().unwrap_or(0) as i64 - points.scale.bits() as i64;
    let lambda = exponent(lambda).unwrap_or(0);
    let y = targets.iter().filter_map(exponent).fold(lambda - x, i64::max);
    let share = (x + y - lambda) / 3;
    [x - share, y - share]
}

/// `vector / √square` in the orthonormal basis.
pub fn coordinates<S: Stored>(arrangement: &Arrangement, vector: &[BigInt], square: &BigInt) -> Vec<S> {
    coordinates_in_units(arrangement, vector, square, 0)
}

fn coordinates_in_units<S: Stored>(arrangement: &Arrangement, vector: &[BigInt], square: &BigInt, unit: i64) -> Vec<S> {
    let entry = |axis: &Vec<BigInt>| S::of_root(&dot(axis, vector), &(dot(axis, axis) * square), unit);
    arrangement.points.basis.iter().map(entry).collect()
}
