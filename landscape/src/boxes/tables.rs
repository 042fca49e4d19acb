//! The data in floating point, in whitened coordinates.
//!
//! Repeated points are joined. A point that occurs w times has the row √w x and the target Σy / √w, which changes the
//! loss by a constant. A weight vector v is written T ṽ, where T makes the columns of X T orthonormal, so that only the
//! penalty ‖v‖ feels the data's scale and offset. Each number here is an exact value, rounded once.
//!
//! y and the weights are measured in powers of two that bring ‖y‖ and ‖T‖ near 1, and λ in their quotient. That leaves
//! the problem as it is, and makes λ the only number that can be large.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::{
    axes::{Axes, Ray},
    cone::ConeTable,
};
use crate::{
    arrangement::{
        Arrangement, Cone,
        linear::{Vector, dot},
    },
    problem::Objective,
    real::{Checked, Real, Wide, exponent},
};

/// What underflow takes from a length is below 10⁻¹⁵⁰. Times a λ up to this, that is far below every rounding bound.
const LARGEST_LAMBDA: f64 = 1e100;

/// A smaller λ is raised to this, which moves both tests by far less than their rounding bounds.
const SMALLEST_LAMBDA: f64 = 1e-100;

pub struct Tables {
    pub arrangement: Arc<Arrangement>,
    /// Whether boxes are tested. They are not if λ is above the range in which the error bounds hold.
    pub is_testing: bool,
    /// Whether the unpenalised columns span those of X. A face and its mirror then give one fit.
    pub has_mirrors: bool,
    /// How many units of a minimum can lie on one face and not be a split: one of each sign if λ = 0, and else one.
    pub units_per_face: usize,
    pub rank: usize,
    /// Each distinct point: its first row, and its numbers as [`point`](Self::point) gives them.
    pub rows: Vec<usize>,
    points: Vec<Wide>,
    /// Whether the output bias is trained. It is then a free multiple of a unit vector e, which is √(μ w) on the points
    /// and has one more entry, for its own penalty, with the square `bias_rest`.
    pub has_bias: bool,
    pub bias_rest: Wide,
    pub lambda: f64,
    /// y is measured in 2 to this power.
    #[cfg(test)]
    pub y_unit: i64,
    /// A bound on ‖y‖, of at least 1/2.
    pub y_norm: f64,
    /// γ: any sum of products in doubles that the inequality computes is off by at most γ times the sum of their magnitudes.
    pub rounding: f64,
    /// T by rows, into an orthonormal basis of the rows' span.
    pub unwhitening: Vec<f64>,
    pub axes: Axes,
    cones: Vec<OnceLock<Box<ConeTable>>>,
    /// Many cones share each ray, and in a high rank rounding one is dear.
    rays: Mutex<HashMap<Vector, Ray>>,
}

impl Tables {
    /// The tables for boxes of up to `units` units.
    pub fn new(arrangement: &Arc<Arrangement>, objective: &Objective, units: usize) -> Self {
        let (points, axes) = (&arrangement.points, Axes::new(&arrangement.points));
        let (rank, count) = (points.rank(), points.distinct.len());
        let sums = points.sums(&objective.y);
        let y_unit = sums.iter().filter_map(exponent).max().unwrap_or(0);
        let point = |(rows, sum): (&Vec<usize>, _)| {
            whitened_point(&points.rows[rows[0]], rows.len().into(), &axes, &objective.mu, sum, y_unit)
        };
        let numbers: Vec<Wide> = points.distinct.iter().zip(&sums).flat_map(point).collect();
        let y_norm = Checked::length_of(numbers.iter().skip(rank + 1).step_by(rank + 2).map(|y| y.rounded())).above();
        let lambda = Wide::in_units(&objective.lambda, y_unit - axes.weight_unit).checked();
        let is_handled =
            !(objective.lambda.is_zero() || objective.has_skip || objective.has_free_c) && objective.leak.is_zero();
        let has_free_bias = (&objective.mu * BigInt::from(points.rows.len())).is_one();
        Self {
            is_testing: is_handled && lambda.is_below(Checked::of(LARGEST_LAMBDA)),
            has_mirrors: objective.has_skip && (has_free_bias || !points.has_ones),
            units_per_face: if objective.lambda.is_zero() { 2 } else { 1 },
            arrangement: arrangement.clone(),
            rank,
            rows: points.representatives().collect(),
            points: numbers,
            has_bias: !objective.mu.is_zero(),
            bias_rest: Wide::of_rational(&(BigRational::one() - &objective.mu * BigInt::from(points.rows.len()))),
            lambda: lambda.max(Checked::of(SMALLEST_LAMBDA)).unchecked(),
            #[cfg(test)]
            y_unit,
            y_norm: y_norm.max(Checked::of(0.5)).unchecked(),
            // The longest path has `count` additions in a moment, two products with the moments, and a few more.
            // EPSILON is twice the unit roundoff.
            rounding: f64::EPSILON * (count + 2 * (units * rank + 2) + 32) as f64,
            unwhitening: axes.unwhitening(points),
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
    pub fn point(&self, index: usize) -> &[Wide] {
        &self.points[index * (self.rank + 2)..][..self.rank + 2]
    }

    fn ray(&self, direction: &Vector) -> Ray {
        let (points, rays) = (&self.arrangement.points, || self.rays.lock().unwrap_or_else(PoisonError::into_inner));
        let known = rays().get(direction).cloned();
        known.unwrap_or_else(|| {
            let ray = self.axes.ray(points, direction);
            rays().insert(direction.clone(), ray.clone());
            ray
        })
    }

    /// The table of a pointed cone.
    #[inline]
    pub fn cone(&self, cone: &Cone) -> &ConeTable {
        self.cones[cone.id].get_or_init(|| self.new_cone(cone))
    }

    #[cold]
    fn new_cone(&self, cone: &Cone) -> Box<ConeTable> {
        let rays: Vec<Ray> = cone.outline.rays.iter().map(|ray| self.ray(&ray.direction)).collect();
        ConeTable::new(&rays, &self.unwhitening).into()
    }
}

/// The numbers of a point that has this integer row, so many repeats, and this sum of targets.
fn whitened_point(
    row: &Vector,
    repeats: BigInt,
    axes: &Axes,
    mu: &BigRational,
    sum: &BigRational,
    y_unit: i64,
) -> Vec<Wide> {
    let x =
        axes.vectors.iter().map(|(axis, square)| Wide::over_root(&(dot(row, axis) * &repeats), &(square * &repeats)));
    let e = Wide::root_of_rational(&(mu * &repeats));
    let y = Wide::over_root_in_units(sum.numer(), &(sum.denom().pow(2) * &repeats), y_unit);
    x.chain([e, y]).collect()
}
