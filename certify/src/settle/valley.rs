//! Smoothed steps for a network with more weights than the data has points.
//!
//! With little decay it nearly fits every point, and then lowers its penalty along a long valley in which the fit hardly
//! changes. The kinks bend that valley. So a step has the exact slopes of the smoothed kinks, carries on part of the last
//! one, and is corrected back to the residual that it aimed for.

use super::{
    smooth::{Caution, LEAST_BEND, Point},
    smoothed::Smoothed,
};
use crate::{
    data::Floats,
    face::Chart,
    newton::{Cholesky, Part, Wide, damp},
    vector::{add, dot},
};

/// Woodbury's identity loses as many digits as the damping is small, so that is at least this.
const LEAST_DAMPING: f64 = 1e-10;
const CORRECTIONS: usize = 3;
/// The share of the last step that is tried on top of Newton's.
const MOMENTUM: f64 = 0.9;
/// The first of these shares of a unit's concave kinks that leaves its curvature positive is counted, times the margin.
const CONCAVE_SHARES: [f64; 5] = [1.0, 0.9, 0.7, 0.5, 0.25];
const MARGIN: f64 = 0.8;

impl Point {
    pub fn is_wide(&self, floats: &Floats) -> bool {
        floats.is_damped && self.units.len() * floats.columns.len() > floats.rows.len()
    }

    /// The next point and about what is left to gain, unless no step gains.
    pub fn wide_step(
        &self,
        floats: &Floats,
        chart: &Chart,
        epsilon: f64,
        caution: &mut Caution,
    ) -> Option<(Self, f64)> {
        let residual = &self.residual.values;
        let gradients: Vec<Vec<f64>> = self.units.iter().map(|own| own.gradient(floats, residual)).collect();
        let damping = caution.damping(floats, &gradients).max(LEAST_DAMPING);
        let parts =
            self.units.iter().zip(&gradients).map(|(own, gradient)| self.part(floats, chart, own, gradient, damping));
        let newton = Wide::new(floats, parts.collect())?;
        let (steps, change) = newton.step(&gradients);
        let promise = -2.0 * dot(&gradients.concat(), &steps.concat());

        let attempt = |steps: &[Vec<f64>], length: f64| {
            let mut aim = residual.clone();
            add(&mut aim, length, &change);
            let next = self.moved(floats, steps, length, epsilon).corrected(floats, &newton, &aim, epsilon);
            Some(next).filter(|next| self.gains(next, length * promise))
        };
        let mut carried = steps.clone();
        carried.iter_mut().zip(&self.velocity).for_each(|(step, last)| add(step, MOMENTUM, last));
        let with_momentum = if self.velocity.is_empty() { None } else { attempt(&carried, 1.0) };
        let mut next = with_momentum.or_else(|| caution.longest(|length| attempt(&steps, length)))?;
        for (new, old) in next.units.iter().zip(&self.units) {
            next.velocity.push(new.unit.weights.iter().zip(&old.unit.weights).map(|(new, old)| new - old).collect());
        }
        let gain = self.loss - next.loss;
        Some((next, promise.max(gain)))
    }

    /// At a coarse ε the concave kinks cancel much of the convex ones' curvature, and steps without them are short.
    fn part(&self, floats: &Floats, chart: &Chart, own: &Smoothed, gradient: &[f64], damping: f64) -> Part {
        let (residual, size) = (&self.residual.values, gradient.len());
        let least_bend = LEAST_BEND * self.residual.square.sqrt() / floats.y_norm();
        let mut curvature = own.curvature(floats, chart, residual, gradient, least_bend);
        damp(&mut curvature, damping);
        let mut concave = vec![vec![0.0; size]; size];
        own.add_kinks(floats, residual, -1.0, least_bend, &mut concave);
        let stays_positive =
            |share: &f64| Cholesky::of_entries(size, |i, j| curvature[i][j] - share * concave[i][j]).is_some();
        if let Some(share) = CONCAVE_SHARES.into_iter().find(stays_positive) {
            curvature.iter_mut().zip(&concave).for_each(|(line, concave)| add(line, -MARGIN * share, concave));
        }
        Part { columns: own.columns(floats), curvature }
    }

    /// Moves towards a residual for as long as that lowers the loss.
    fn corrected(mut self, floats: &Floats, newton: &Wide, aim: &[f64], epsilon: f64) -> Self {
        for _ in 0..CORRECTIONS {
            let mut surplus = self.residual.values.clone();
            add(&mut surplus, -1.0, aim);
            match self.moved(floats, &newton.correction(&surplus), 1.0, epsilon) {
                better if better.loss < self.loss => self = better,
                _ => break,
            }
        }
        self
    }
}
