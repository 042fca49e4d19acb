//! The data in floating point, in whitened coordinates.
//!
//! Repeated points are joined. A point that occurs w times has the row √w x and the target Σy / √w, which changes the
//! loss by a constant. A weight vector v is written T ṽ, where T makes the columns of X T orthonormal, so that only the
//! penalty ‖v‖ feels the data's scale and offset. Each number here is an exact value, rounded once.
//!
//! y and the weights are measured in powers of two that bring ‖y‖ and ‖T‖ near 1, and λ in their quotient. That leaves
//! the problem as it is, and makes λ the only number that can be large.
//!
//! The activation max(p, α p) is taken as φ(p) = relu(p) + κ p with κ = α / (1 − α), and so λ as λ / (1 − α).

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, OnceLock, PoisonError},
};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::{
    axes::{Axes, Ray},
    cone::{AroundC, ConeTable},
    gain::Gains,
    outliers::Outliers,
    slopes::Line,
    unpenalised::Unpenalised,
};
use crate::{
    arrangement::{
        Arrangement, Cone, Points,
        linear::{Vector, dot},
    },
    problem::{Ceiling, Objective},
    real::{Checked, Real, Wide, exponent},
};

/// What underflow takes from a length is below 10⁻¹⁵⁰. Times a λ up to this, that is far below every rounding bound.
const LARGEST_LAMBDA: f64 = 1e100;

/// A smaller λ is raised to this, which moves both tests by far less than their rounding bounds.
const SMALLEST_LAMBDA: f64 = 1e-100;

/// Times a larger bound on the slopes, the rounding of pairs of doubles would hide every margin.
const LARGEST_SLOPE: f64 = 1e28;

/// With a leak so near 1 that κ is above this, the bounds could overflow.
const LARGEST_LEAK: f64 = 1e30;

pub struct Tables {
    pub arrangement: Arc<Arrangement>,
    /// Whether boxes are tested. They are not outside the range in which the error bounds hold.
    pub is_testing: bool,
    /// Whether the unpenalised columns span those of X. A face and its mirror then give one fit.
    pub has_mirrors: bool,
    /// How many units of a minimum can lie on one face and not be a split: one of each sign if λ = 0, and else one.
    pub units_per_face: usize,
    pub rank: usize,
    /// Each distinct point: its first row, and its numbers as [`point`](Self::point) gives them.
    pub rows: Vec<usize>,
    points: Vec<Wide>,
    pub outliers: Option<Outliers>,
    /// The number of unpenalised columns E, which are orthonormal. The last has one more entry, for the penalty of the
    /// output bias, with the square `bias_rest`.
    pub free: usize,
    pub bias_rest: Wide,
    /// κ, unless the activation is relu itself.
    pub leak: Option<Wide>,
    /// A bound on 1 + κ, the activation's greatest slope.
    pub steepest: f64,
    pub lambda: f64,
    /// Whether λ > 0 and ‖v‖ leaves out c.
    has_free_c: bool,
    /// At λ = 0, a bound on Σ |b| over some rays that give the fit of a stationary point.
    pub total_slope: Option<Checked>,
    /// Present if the list is cut.
    pub gains: Option<Gains>,
    /// y is measured in 2 to this power.
    #[cfg(test)]
    pub y_unit: i64,
    /// A bound on ‖y‖, of at least 1/2.
    pub y_norm: f64,
    /// γ: any sum of products in doubles that the inequality computes is off by at most γ times the sum of their magnitudes.
    pub rounding: f64,
    /// T by rows, into an orthonormal basis of the penalised weights.
    pub unwhitening: Vec<f64>,
    pub axes: Axes,
    cones: Vec<OnceLock<Box<ConeTable>>>,
    /// Many cones share each ray, and in a high rank rounding one is dear.
    rays: Mutex<HashMap<Vector, Ray>>,
}

impl Tables {
    /// The tables for boxes of up to `units` units, and for a list that may be cut at a ceiling.
    pub fn new(
        arrangement: &Arc<Arrangement>,
        objective: &Objective,
        units: usize,
        ceiling: Option<Arc<Ceiling>>,
    ) -> Self {
        let (points, has_decay) = (&arrangement.points, !objective.lambda.is_zero());
        let (rank, count) = (points.rank(), points.distinct.len());
        // With no penalty any measure of the weights will do, and the bound on the slopes needs that of b.
        let axes = Axes::new(points, points.has_ones && (objective.has_free_c || !has_decay));
        let unpenalised = Unpenalised::new(points, objective);
        let free = unpenalised.columns.len();
        let (numbers, y_unit) = whitened_points(points, &axes, &unpenalised);
        let y_norm = Checked::length_of(numbers.iter().skip(rank).step_by(rank + 1 + free).map(|y| y.rounded()));
        let y_norm = y_norm.above().max(Checked::of(0.5));

        let has_mirrors = objective.has_mirrors(points.has_ones);
        // With mirrors, κ p is among the unpenalised columns.
        let bend = BigRational::one() - &objective.leak;
        let leak = (points.is_leaky && !has_mirrors).then(|| Wide::of_rational(&(&objective.leak / &bend)));
        let steepest = leak.map_or(Checked::of(1.0), |leak| (leak.checked() + 1.0).above());
        let lambda = Wide::in_units(&(&objective.lambda / bend), y_unit - axes.weight_unit).checked();

        let total_slope = (!has_decay && Self::knows(points, objective))
            .then(|| Line::new(points, &axes).total_slope(units, free, leak) * y_norm);
        let is_bounded = match total_slope {
            Some(total) => total.is_below(Checked::of(LARGEST_SLOPE)),
            None => has_decay && lambda.is_below(Checked::of(LARGEST_LAMBDA)),
        };
        Self {
            is_testing: is_bounded && steepest.is_below(Checked::of(LARGEST_LEAK)) && !axes.penalised.is_empty(),
            has_mirrors,
            units_per_face: if has_decay { 1 } else { 2 },
            arrangement: arrangement.clone(),
            rank,
            rows: points.representatives().collect(),
            outliers: Outliers::find(&numbers, rank, rank + 1 + free),
            points: numbers,
            free,
            bias_rest: unpenalised.bias_rest(),
            leak,
            steepest: steepest.unchecked(),
            lambda: if has_decay { lambda.max(Checked::of(SMALLEST_LAMBDA)).unchecked() } else { 0.0 },
            has_free_c: objective.has_free_c && has_decay,
            total_slope,
            gains: ceiling.map(|ceiling| Gains::new(ceiling, points, objective, &unpenalised.targets, y_unit)),
            #[cfg(test)]
            y_unit,
            y_norm: y_norm.unchecked(),
            // The longest path has `count` additions in a moment, two products with the moments, and a few more.
            // EPSILON is twice the unit roundoff.
            rounding: f64::EPSILON * (count + 2 * (units * rank + free + 2) + 32) as f64,
            unwhitening: axes.unwhitening(points),
            axes,
            rays: Mutex::default(),
            cones: (0..2 * arrangement.cell_count()).map(|_| OnceLock::new()).collect(),
        }
    }

    /// Whether there is a test for this model. At λ = 0 it needs points on a line, a hidden bias, and a trained output
    /// bias if there is a skip.
    pub fn knows(points: &Points, objective: &Objective) -> bool {
        let is_on_line = points.has_ones && points.rank() == 2;
        !objective.lambda.is_zero() || is_on_line && !(objective.has_skip && objective.mu.is_zero())
    }

    /// The same tables, for a walk that only splits boxes unless `is_wanted`.
    pub fn testing(self, is_wanted: bool) -> Self {
        Self { is_testing: self.is_testing && is_wanted, ..self }
    }

    /// The whitened row of a distinct point, then its target, then its row of E.
    #[inline(always)]
    pub fn point(&self, index: usize) -> &[Wide] {
        let length = self.rank + 1 + self.free;
        &self.points[index * length..][..length]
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
        // The axis of c lies inside the two cells on which all rows have one sign.
        let halves = [(0, 0.0), (self.arrangement.rows(), 1.0)];
        let half = halves.into_iter().find(|half| self.has_free_c && cone.has_cell_of(&self.arrangement, half.0));
        let around_c = half.map(|(_, leaning)| AroundC::new(leaning, &rays, cone.outline.walls(), self.rounding));
        let keeps_sign_of_b = rays.iter().all(|ray| ray.unit[0] * rays[0].unit[0] > 0.0);
        assert!(
            self.total_slope.is_none() || keeps_sign_of_b || cone.cell().is_some(),
            "a line is first cut at its ends"
        );
        ConeTable::new(&rays, &self.unwhitening, around_c).into()
    }
}

/// The numbers of the distinct points end to end, and the power of two that y is measured in.
fn whitened_points(points: &Points, axes: &Axes, unpenalised: &Unpenalised) -> (Vec<Wide>, i64) {
    let sum = |(mean, rows): (&BigRational, &Vec<usize>)| mean * BigInt::from(rows.len());
    let sums: Vec<BigRational> = unpenalised.targets.iter().zip(&points.distinct).map(sum).collect();
    let y_unit = sums.iter().filter_map(exponent).max().unwrap_or(0);
    let mut numbers = Vec::new();
    for (point, (rows, sum)) in points.distinct.iter().zip(&sums).enumerate() {
        let (row, repeats) = (&points.rows[rows[0]], BigInt::from(rows.len()));
        let x = |(axis, square): &(Vector, BigInt)| Wide::over_root(&(dot(row, axis) * &repeats), &(square * &repeats));
        numbers.extend(axes.vectors.iter().map(x));
        numbers.push(Wide::over_root_in_units(sum.numer(), &(sum.denom().pow(2) * &repeats), y_unit));
        numbers.extend(unpenalised.columns.iter().map(|column| column.unit_entry(point, &repeats)));
    }
    (numbers, y_unit)
}
