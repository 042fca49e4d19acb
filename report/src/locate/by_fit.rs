//! Matching a network's fit with that of an entry, at any width.
//!
//! A listed fit does not make a network a minimum: it may pay more penalty than the entry, have an idle unit that
//! would gain by growing, or have units that cancel and would gain by parting.

use landscape::{HiddenBias, Loss, Minimum, OutputBias, numbers::float};

use super::{
    Arrival, Locator, Match,
    fits::{cosine, difference},
    roles::{ALIKE, Role, Seen},
};
use crate::network::{Weights, dot};

impl Locator<'_> {
    pub(super) fn by_fit(&self, network: &Weights, fit: &[f64], units: &[Seen], cancelling: &[Vec<usize>]) -> Match {
        let index = self.fits.nearest(fit);
        let (minimum, distance) = (&self.result.minima[index], self.fits.distance(index, fit));
        let idle = self.idle_units(minimum, units);
        let (as_given, balanced) = (self.penalty(network, units, false), self.penalty(network, units, true));
        // Squared errors within the reach of each other differ by up to about this much.
        let slack = self.tolerance * self.fits.spread.powi(2) * self.scorer.y.len() as f64;
        let least = 2.0 * self.summed_lambda() * minimum.units.iter().map(|unit| unit.a * unit.a).sum::<f64>();

        let residual = difference(&self.scorer.y, self.fits.of_entry(index));
        let gains = |unit: &Seen| !minimum.unimprovable && self.would_grow(unit, &residual);
        let would_part = cancelling.iter().flatten().any(|&unit| gains(&units[unit]));
        let is_there = distance <= self.fits.reach && balanced <= least + slack && !would_part;
        let growing = idle.iter().filter(|unit| gains(unit)).count();
        let zeros = idle.iter().filter(|unit| unit.role != Role::Dead).count();
        let in_use = units.iter().filter(|unit| unit.has_output()).count();
        let (verdict, zero_units) = match is_there {
            true if growing > 0 => (Arrival::Saddle, growing),
            true => (Arrival::Minimum, zeros),
            false if zeros == units.len() && self.has_best_linear_part(fit) => (Arrival::Saddle, zeros),
            false if in_use > self.result.problem.width() && distance > self.fits.reach => (Arrival::Unlisted, zeros),
            false => (Arrival::NotConverged, zeros),
        };
        Match { index, distance, verdict, zero_units, unbalanced: as_given > balanced + slack }
    }

    /// The units with no output. In a wide network a true copy can be as small, but it has the shape of its unit.
    fn idle_units<'u>(&self, minimum: &Minimum, units: &'u [Seen]) -> Vec<&'u Seen> {
        let listed: Vec<Seen> =
            minimum.units.iter().map(|unit| Seen::new(unit.a, &unit.b, unit.c, &self.scorer, 0.0)).collect();
        let is_copy = |unit: &Seen| {
            let has_shape = |own: &Seen| cosine(&own.output, &unit.output).min(cosine(&own.heights, &unit.heights));
            unit.output.iter().any(|&value| value != 0.0) && listed.iter().any(|own| has_shape(own) >= ALIKE)
        };
        units.iter().filter(|unit| !unit.has_output() && !is_copy(unit)).collect()
    }

    /// The ridge weight beside the sum of the squared errors.
    fn summed_lambda(&self) -> f64 {
        let problem = &self.result.problem;
        float(problem.lambda()) * if problem.loss() == Loss::Mean { problem.rows() as f64 } else { 1.0 }
    }

    /// That of the units that have an output. Weight decay shrinks the others with no change to the fit.
    fn penalty(&self, network: &Weights, units: &[Seen], is_balanced: bool) -> f64 {
        let penalises_c = self.result.problem.hidden_bias() != HiddenBias::Free;
        let of_unit = |unit: usize| {
            let (a, b, c) = (network.a[unit], &network.b[unit], if penalises_c { network.c[unit] } else { 0.0 });
            let inner = dot(b, b) + c * c;
            if is_balanced { 2.0 * a.abs() * inner.sqrt() } else { a * a + inner }
        };
        self.summed_lambda() * (0..units.len()).filter(|&unit| units[unit].has_output()).map(of_unit).sum::<f64>()
    }

    /// Whether a unit that adds nothing to the fit gains by growing, at a residual that some unit can improve.
    ///
    /// A zero unit can grow in any direction, and a penalty on c takes every such unit to zero. Any other keeps its
    /// pattern D, and gains if ‖Xᵀ D r‖ > λ.
    fn would_grow(&self, unit: &Seen, residual: &[f64]) -> bool {
        let (problem, lambda) = (&self.result.problem, self.summed_lambda());
        if unit.role == Role::Zero || lambda > 0.0 && problem.hidden_bias() != HiddenBias::Free {
            return true;
        }
        let slopes = unit.heights.iter().map(|&height| if height > 0.0 { 1.0 } else { self.scorer.leak });
        let pulls: Vec<f64> = slopes.zip(residual).map(|(slope, residual)| slope * residual).collect();
        let on_b: f64 = (0..problem.features()).map(|j| self.net_pull(&pulls, Some(j)).powi(2)).sum();
        on_b.sqrt() > lambda || problem.has_hidden_bias() && self.net_pull(&pulls, None) > 0.0
    }

    /// Whether the output bias and the skip have no slope left, where they are trained.
    fn has_best_linear_part(&self, fit: &[f64]) -> bool {
        let (problem, residual) = (&self.result.problem, difference(&self.scorer.y, fit));
        if !problem.has_skip() {
            let bias = self.scorer.best_bias(&Weights::default());
            return fit.iter().all(|value| (value - bias).abs() <= self.fits.reach);
        }
        let has_free_bias = problem.output_bias() == OutputBias::Free;
        let mut columns = (0..problem.features()).map(Some).chain(has_free_bias.then_some(None));
        columns.all(|column| self.net_pull(&residual, column) == 0.0)
    }

    /// |Σ pull · x| for a feature, or for the column of ones, less the tolerance's share of the terms' sizes.
    fn net_pull(&self, pulls: &[f64], feature: Option<usize>) -> f64 {
        let terms = || self.scorer.x.iter().zip(pulls).map(|(x, pull)| pull * feature.map_or(1.0, |j| x[j]));
        (terms().sum::<f64>().abs() - self.tolerance * terms().map(f64::abs).sum::<f64>()).max(0.0)
    }
}
