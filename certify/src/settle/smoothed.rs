//! One unit with each relu(p) replaced by (p + √(p² + w²)) / 2, and its derivatives.

use super::Unit;
use crate::{
    data::Floats,
    face::Chart,
    newton::penalty_curvature,
    vector::{add, dot, norm, times},
};

/// A step leaves a unit at least this share of its size.
const LEAST_SHRINK: f64 = 1.0 / 32.0;

/// A unit with its smoothed kinks.
pub struct Smoothed {
    pub unit: Unit,
    pub heights: Vec<f64>,
    pub width: f64,
    /// √(p² + w²) for each point.
    pub roots: Vec<f64>,
    /// The dual variable that stands for p / √(p² + w²), or nothing before the first step. It lags behind, which keeps a
    /// kink's curvature in the Hessian when its point has just overshot.
    pub duals: Vec<f64>,
}

impl Smoothed {
    pub fn new(floats: &Floats, unit: Unit, epsilon: f64) -> Self {
        let heights = floats.heights(&unit.weights);
        let width = epsilon * norm(&heights) / (heights.len() as f64).sqrt();
        let roots = heights.iter().map(|p| (p * p + width * width).sqrt()).collect();
        Self { unit, heights, width, roots, duals: Vec::new() }
    }

    /// The gradient of the smoothed P / 2. The width grows with the heights, which adds a multiple of them.
    pub fn gradient(&self, floats: &Floats, residual: &[f64]) -> Vec<f64> {
        let mut pulls: Vec<f64> = residual.iter().zip(&self.roots).map(|(r, root)| r / root).collect();
        let widening = pulls.iter().sum::<f64>() * self.width.powi(2) / dot(&self.heights, &self.heights);
        for ((pull, r), p) in pulls.iter_mut().zip(residual).zip(&self.heights) {
            *pull = ((1.0 + floats.leak) * r + (1.0 - floats.leak) * (*pull + widening) * p) / 2.0;
        }
        let mut gradient = times(floats.lambda, &floats.direction(&self.unit.weights));
        add(&mut gradient, -self.unit.sign, &floats.pull(&pulls));
        gradient
    }

    /// The derivatives of its output in white coordinates, the growth of the width included.
    pub fn columns(&self, floats: &Floats) -> Vec<Vec<f64>> {
        let (linear, kinked) = (self.unit.sign * (1.0 + floats.leak) / 2.0, self.unit.sign * (1.0 - floats.leak) / 2.0);
        let slopes: Vec<f64> =
            self.heights.iter().zip(&self.roots).map(|(p, root)| linear + kinked * p / root).collect();
        let factor = kinked * self.width.powi(2) / dot(&self.heights, &self.heights);
        let widening: Vec<f64> = self.roots.iter().map(|root| factor / root).collect();
        let of_axis = |axis: &Vec<f64>| {
            let mut column: Vec<f64> = axis.iter().zip(&slopes).map(|(x, slope)| x * slope).collect();
            add(&mut column, dot(axis, &self.heights), &widening);
            column
        };
        floats.whitening.columns.iter().map(of_axis).collect()
    }

    /// 1 − dual · p / root at a point: the root times the primal-dual second derivative of the root.
    fn bend(&self, point: usize) -> f64 {
        let slope = self.heights[point] / self.roots[point];
        1.0 - self.duals.get(point).unwrap_or(&slope) * slope
    }

    /// The curvature of its penalty and of its convex kinks. Neither has any along the unit itself, so it gets as much
    /// there as its slope: a unit that wants to vanish then steps to about zero, and not far beyond.
    pub fn curvature(
        &self,
        floats: &Floats,
        chart: &Chart,
        residual: &[f64],
        gradient: &[f64],
        least_bend: f64,
    ) -> Vec<Vec<f64>> {
        let slope = dot(gradient, &times(floats.size(&self.unit.weights).recip(), &self.unit.weights));
        let radial = if floats.lambda > 0.0 { slope.abs() / floats.lambda } else { 0.0 };
        let mut curvature = penalty_curvature(floats, chart, &self.unit.weights, radial);
        self.add_kinks(floats, residual, 1.0, least_bend, &mut curvature);
        curvature
    }

    /// Adds the curvature of its convex kinks; or with the `sense` −1, the opposite of that of its concave ones.
    pub fn add_kinks(
        &self,
        floats: &Floats,
        residual: &[f64],
        sense: f64,
        least_bend: f64,
        curvature: &mut [Vec<f64>],
    ) {
        let (white, square) = (floats.whitening.coordinates(&self.unit.weights), dot(&self.heights, &self.heights));
        let (factor, mut across) = (-sense * self.unit.sign * (1.0 - floats.leak), Vec::new());
        for (point, r) in residual.iter().enumerate() {
            let bend = factor * r * self.bend(point) / (2.0 * self.roots[point]);
            if bend > least_bend {
                across.clone_from(&floats.white_rows[point]);
                add(&mut across, -self.heights[point] / square, &white);
                curvature.iter_mut().zip(&across).for_each(|(line, entry)| add(line, bend * entry, &across));
            }
        }
    }

    /// The unit after a step. One that would lose over half of its size turns no further than it does at that half.
    /// With no decay it goes the whole way, and its a changes sign if it passes zero.
    pub fn moved(&self, floats: &Floats, step: &[f64], epsilon: f64) -> Self {
        let mut unit = self.unit.clone();
        let kept = 1.0 + floats.inner(step, &unit.weights) / floats.inner(&unit.weights, &unit.weights);
        add(&mut unit.weights, 1.0, step);
        if floats.lambda == 0.0 {
            if dot(&floats.whitening.coordinates(&unit.weights), &floats.whitening.coordinates(&self.unit.weights))
                < 0.0
            {
                (unit.sign, unit.weights) = (-unit.sign, times(-1.0, &unit.weights));
            }
        } else if kept < 0.5 {
            add(&mut unit.weights, 0.5 - kept, &self.unit.weights);
            unit.weights = times(2.0 * kept.max(LEAST_SHRINK), &unit.weights);
        }
        Self::new(floats, unit, epsilon)
    }

    /// The duals after a step, from the linearised equation dual · root = p.
    pub fn duals_at(&self, next: &Self) -> Vec<f64> {
        let rescale = self.width / next.width;
        let dual = |point: usize| {
            let (p, root) = (self.heights[point], self.roots[point]);
            ((p + self.bend(point) * (next.heights[point] * rescale - p)) / root).clamp(-1.0, 1.0)
        };
        (0..self.heights.len()).map(dual).collect()
    }
}
