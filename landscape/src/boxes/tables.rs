//! The data in floating point, in whitened coordinates.
//!
//! Repeated points are joined. A point that occurs w times has the row √w x and the target Σy / √w, which changes the
//! loss by a constant. A weight vector v is written T ṽ, where T makes the columns of X T orthonormal, so that only the
//! penalty ‖v‖ feels the data's scale and offset. Each number here is an exact value, rounded once.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::{cone::ConeTable, dense::length};
use crate::{
    arrangement::{
        Arrangement, Cone, Points,
        linear::{Vector, combination, dot},
    },
    problem::Objective,
    real::{RANGE, Real, Wide, above},
};

pub struct Tables {
    pub arrangement: Arc<Arrangement>,
    /// Whether boxes are tested. They are not if the data is outside the range in which the error bounds hold.
    pub is_testing: bool,
    pub rank: usize,
    /// Each distinct point: its first row, and its numbers as [`point`](Self::point) gives them.
    pub rows: Vec<usize>,
    points: Vec<f64>,
    /// Whether the output bias is trained. It is then a free multiple of a unit vector e, which is √(μ w) on the points
    /// and has one more entry, for its own penalty, with the square `bias_rest`.
    pub has_bias: bool,
    pub bias_rest: f64,
    pub lambda: f64,
    /// A bound on ‖y‖.
    pub y_norm: f64,
    /// γ: any sum of products that the inequality computes is off by at most γ times the sum of their magnitudes.
    pub rounding: f64,
    /// T by rows, into an orthonormal basis of the rows' span.
    pub unwhitening: Vec<f64>,
    pub axes: Axes,
    cones: Vec<OnceLock<Box<ConeTable>>>,
    /// Many cones share each ray, and in a high rank rounding one is dear.
    rays: Mutex<HashMap<Vector, [Vec<f64>; 2]>>,
}

/// The columns of T in integers.
pub struct Axes {
    /// S = Σ x xᵀ over the integer rows.
    moment: Vec<Vector>,
    /// Vectors that are orthogonal under S, each with its square under S.
    pub vectors: Vec<(Vector, BigInt)>,
}

/// `numerator / √square`.
fn over_root(numerator: &BigInt, square: &BigInt) -> f64 {
    Wide::over_root(numerator, square).rounded()
}

impl Tables {
    /// The tables for boxes of up to `units` units.
    pub fn new(arrangement: &Arc<Arrangement>, objective: &Objective, units: usize) -> Self {
        let (points, axes) = (&arrangement.points, Axes::new(&arrangement.points));
        let (rank, count) = (points.rank(), points.distinct.len());
        let numbers: Vec<f64> =
            points.distinct.iter().flat_map(|rows| whitened_point(arrangement, objective, &axes, rows)).collect();
        let y: Vec<f64> = numbers.iter().skip(rank + 1).step_by(rank + 2).copied().collect();
        let columns: Vec<Vec<f64>> = axes.vectors.iter().map(|(axis, _)| axes.plain(points, axis)).collect();
        let (lambda, y_norm) = (Wide::of_rational(&objective.lambda).rounded(), above(length(&y)).max(1.0 / RANGE));
        let mut sizes = columns.iter().map(|column| length(column)).chain([y_norm, lambda]);
        Self {
            is_testing: sizes.all(|size| (1.0 / RANGE..=RANGE).contains(&size)),
            arrangement: arrangement.clone(),
            rank,
            rows: points.representatives().collect(),
            points: numbers,
            has_bias: !objective.mu.is_zero(),
            bias_rest: Wide::of_rational(&(BigRational::one() - &objective.mu * BigInt::from(points.rows.len())))
                .rounded(),
            lambda,
            y_norm,
            // The longest path has `count` additions in a moment, two products with the moments, and a few more.
            // EPSILON is twice the unit roundoff.
            rounding: f64::EPSILON * (count + 2 * (units * rank + 2) + 32) as f64,
            unwhitening: (0..rank).flat_map(|row| columns.iter().map(move |column| column[row])).collect(),
            axes,
            rays: Mutex::default(),
            cones: (0..2 * arrangement.cell_count()).map(|_| OnceLock::new()).collect(),
        }
    }

    /// The same tables, for a walk that only splits boxes unless `is_wanted`.
    pub fn testing(self, is_wanted: bool) -> Self {
        Self { is_testing: self.is_testing && is_wanted, ..self }
    }

    /// The whitened row of a distinct point, then its entry of e, then its target.
    #[inline(always)]
    pub fn point(&self, index: usize) -> &[f64] {
        &self.points[index * (self.rank + 2)..][..self.rank + 2]
    }

    /// The multiple v of a direction that has ‖X v‖ = 1, in whitened coordinates and in orthonormal ones.
    pub fn ray(&self, direction: &Vector) -> [Vec<f64>; 2] {
        let (points, rays) = (&self.arrangement.points, || self.rays.lock().unwrap_or_else(PoisonError::into_inner));
        let known = rays().get(direction).cloned();
        known.unwrap_or_else(|| {
            let ray = [self.axes.whitened(points, direction), self.axes.plain(points, direction)];
            rays().insert(direction.clone(), ray.clone());
            ray
        })
    }

    /// The table of a pointed cone.
    #[inline]
    pub fn cone(&self, cone: &Cone) -> &ConeTable {
        self.cones[cone.id].get_or_init(|| ConeTable::new(self, cone).into())
    }
}

fn whitened_point(arrangement: &Arrangement, objective: &Objective, axes: &Axes, rows: &[usize]) -> Vec<f64> {
    let (row, repeats) = (&arrangement.points.rows[rows[0]], BigInt::from(rows.len()));
    let x = axes.vectors.iter().map(|(axis, square)| over_root(&(dot(row, axis) * &repeats), &(square * &repeats)));
    let (share, sum) = (&objective.mu * &repeats, rows.iter().map(|&row| &objective.y[row]).sum::<BigRational>());
    let e = Wide::root_of_rational(&share).rounded();
    x.chain([e, over_root(sum.numer(), &(sum.denom().pow(2) * &repeats))]).collect()
}

impl Axes {
    /// Gram–Schmidt under S.
    fn new(points: &Points) -> Self {
        let mut moment = vec![vec![BigInt::ZERO; points.rank()]; points.rank()];
        for rows in &points.distinct {
            let x = points.coordinates(rows[0]);
            for (sums, a) in moment.iter_mut().zip(&x) {
                sums.iter_mut().zip(&x).for_each(|(sum, b)| *sum += a * b * rows.len());
            }
        }
        let mut axes = Self { moment, vectors: Vec::new() };
        for vector in &points.basis {
            let project = |rest: Vector, (axis, square): &(Vector, BigInt)| {
                combination(square, &rest, &axes.product(points, &rest, axis), axis)
            };
            let axis = axes.vectors.iter().fold(vector.clone(), project);
            let square = axes.product(points, &axis, &axis);
            axes.vectors.push((axis, square));
        }
        axes
    }

    /// aᵀ S b.
    fn product(&self, points: &Points, a: &[BigInt], b: &[BigInt]) -> BigInt {
        let (a, b) = (points.weights(a), points.weights(b));
        self.moment.iter().zip(a).map(|(row, entry)| dot(row, &b) * entry).sum::<BigInt>() / points.volume.pow(2)
    }

    /// The multiple v of a direction that has ‖X v‖ = 1, in whitened coordinates.
    fn whitened(&self, points: &Points, direction: &[BigInt]) -> Vec<f64> {
        let own = self.product(points, direction, direction);
        let entry =
            |(axis, square): &(Vector, BigInt)| over_root(&self.product(points, axis, direction), &(square * &own));
        self.vectors.iter().map(entry).collect()
    }

    /// The same v in an orthonormal basis of the rows' span.
    fn plain(&self, points: &Points, direction: &[BigInt]) -> Vec<f64> {
        let own = self.product(points, direction, direction);
        let entry = |unit: &Vector| over_root(&(dot(unit, direction) * &points.scale), &(dot(unit, unit) * &own));
        points.basis.iter().map(entry).collect()
    }
}
