//! Minima of the true loss, by Newton's method from random starts. It knows nothing of faces or boxes.
//!
//! Each kink is rounded off over a width that falls to almost nothing.

use rand::Rng;

use crate::{
    HiddenBias, OutputBias, Problem,
    network::{Scorer, Weights, dot},
    numbers::float,
    real::dense::{factor_symmetric, substitute},
};

/// Heights below the first are `0`, and those above the second are not. A point with one between them is not used.
const UNCLEAR: [f64; 2] = [1e-7, 1e-3];

/// The loss in each unit's u = |a| (b, c), and then the weights of the unpenalised columns.
pub struct Descent {
    scorer: Scorer,
    /// The rows (x, 1), or x alone.
    rows: Vec<Vec<f64>>,
    /// How many of a unit's weights are penalised.
    penalised: usize,
    skips: usize,
    lambda: f64,
    bias_decay: f64,
    signs: Vec<f64>,
    weights: Vec<f64>,
}

/// The smoothed loss at one point, with its gradient and its Hessian.
struct Local {
    loss: f64,
    gradient: Vec<f64>,
    hessian: Vec<f64>,
}

impl Descent {
    pub fn new(problem: &Problem, rng: &mut impl Rng) -> Self {
        let (scorer, lambda) = (Scorer::new(problem), float(problem.lambda()));
        let row = |x: &Vec<f64>| x.iter().copied().chain(problem.has_hidden_bias().then_some(1.0)).collect();
        let rows: Vec<Vec<f64>> = scorer.x.iter().map(row).collect();
        let skips = if problem.has_skip() { problem.features() } else { 0 };
        let count = problem.width() * rows[0].len() + skips + usize::from(scorer.fixed_bias.is_none());
        Self {
            penalised: rows[0].len() - usize::from(problem.hidden_bias() == HiddenBias::Free),
            bias_decay: if problem.output_bias() == OutputBias::Penalized { lambda } else { 0.0 },
            signs: (0..problem.width()).map(|_| if rng.random() { 1.0 } else { -1.0 }).collect(),
            weights: (0..count).map(|_| rng.random_range(-1.0..1.0)).collect(),
            scorer,
            rows,
            skips,
            lambda,
        }
    }

    /// The sign strings of the live units at which it comes to rest, and which are positive, unless they are unclear.
    pub fn live_faces(mut self) -> Option<Vec<(String, bool)>> {
        let mut end = self.local(&self.weights, 1.0);
        for exponent in 2..=10 {
            end = self.settle(0.1_f64.powi(exponent));
        }
        if dot(&end.gradient, &end.gradient) > 1e-10 || dot(&self.weights, &self.weights) > 1e5 {
            return None;
        }
        let mut units = Vec::new();
        for (u, &sign) in self.weights.chunks(self.rows[0].len()).zip(&self.signs) {
            let heights = || self.rows.iter().map(|row| dot(row, u));
            if self.lambda > 0.0 && self.size(u) < UNCLEAR[0] {
                continue;
            } else if self.size(u) < UNCLEAR[1] || heights().any(|p| (UNCLEAR[0]..UNCLEAR[1]).contains(&p.abs())) {
                return None;
            }
            let symbol = |p: f64| ['-', '0', '+'][usize::from(p > -UNCLEAR[0]) + usize::from(p > UNCLEAR[0])];
            units.push((heights().map(symbol).collect::<String>(), sign > 0.0));
        }
        assert!((self.scorer.loss(&self.network()) - end.loss).abs() < 1e-6, "it descends the model's own loss");
        units.retain(|(face, _)| face.contains('+') || self.scorer.leak > 0.0 && face.contains('-'));
        Some(units)
    }

    fn size(&self, u: &[f64]) -> f64 {
        dot(&u[..self.penalised], u).sqrt()
    }

    fn network(&self) -> Weights {
        let (features, (units, others)) =
            (self.scorer.x[0].len(), self.weights.split_at(self.signs.len() * self.rows[0].len()));
        let bias = self.scorer.fixed_bias.unwrap_or_else(|| others[self.skips]);
        let mut network = Weights { bias, skip: others[..self.skips].to_vec(), ..Weights::default() };
        for (u, sign) in units.chunks(self.rows[0].len()).zip(&self.signs) {
            let a = self.size(u).sqrt().max(1e-9);
            network.a.push(sign * a);
            network.b.push(u[..features].iter().map(|entry| entry / a).collect());
            network.c.push(u.get(features).map_or(0.0, |entry| entry / a));
        }
        network
    }

    /// Damped Newton steps at one width.
    fn settle(&mut self, width: f64) -> Local {
        let (size, mut damping, mut here) = (self.weights.len(), 1e-3, self.local(&self.weights, width));
        for _ in 0..100 {
            let (mut matrix, mut step) = (here.hessian.clone(), here.gradient.clone());
            (0..size).for_each(|k| matrix[k * size + k] += damping);
            factor_symmetric(&mut matrix, size, |_, pivot: f64| pivot.abs());
            substitute(&matrix, size, &mut step);
            let trial: Vec<f64> = self.weights.iter().zip(&step).map(|(weight, step)| weight - step).collect();
            let there = self.local(&trial, width);
            if there.loss <= here.loss + 1e-14 {
                (self.weights, here, damping) = (trial, there, (damping / 5.0).max(1e-8));
            } else {
                damping *= 8.0;
            }
            if dot(&here.gradient, &here.gradient) < 1e-14 {
                break;
            }
        }
        here
    }

    fn local(&self, weights: &[f64], width: f64) -> Local {
        let (size, length, leak) = (weights.len(), self.rows[0].len(), self.scorer.leak);
        let mut local = Local { loss: 0.0, gradient: vec![0.0; size], hessian: vec![0.0; size * size] };
        for (row, y) in self.rows.iter().zip(&self.scorer.y) {
            // The output's gradient, and each unit's second derivative.
            let (mut slopes, mut bends, mut output) = (Vec::new(), Vec::new(), self.scorer.fixed_bias.unwrap_or(0.0));
            for (u, sign) in weights.chunks(length).zip(&self.signs) {
                let (p, half) = (dot(row, u), sign * (1.0 - leak) / 2.0);
                let root = p.hypot(width);
                output += sign * leak * p + half * (p + root);
                slopes.extend(row.iter().map(|x| x * (sign * leak + half * (1.0 + p / root))));
                bends.push(half * width * width / root.powi(3));
            }
            let first_other = slopes.len();
            slopes.extend(row[..self.skips].iter().chain(self.scorer.fixed_bias.is_none().then_some(&1.0)));
            let error = output + dot(&slopes[first_other..], &weights[first_other..]) - y;
            local.loss += error * error;
            local.gradient.iter_mut().zip(&slopes).for_each(|(sum, slope)| *sum += 2.0 * error * slope);
            local.add_square(0, 2.0, &slopes);
            bends.iter().enumerate().for_each(|(unit, bend)| local.add_square(unit * length, 2.0 * error * bend, row));
        }
        for (unit, u) in weights.chunks(length).take(self.signs.len()).enumerate() {
            let (u, root) = (&u[..self.penalised], self.size(u).hypot(width));
            local.loss += 2.0 * self.lambda * root;
            for (j, entry) in u.iter().enumerate() {
                local.gradient[unit * length + j] += 2.0 * self.lambda * entry / root;
                local.add_square(unit * length + j, 2.0 * self.lambda / root, &[1.0]);
            }
            local.add_square(unit * length, -2.0 * self.lambda / root.powi(3), u);
        }
        local.loss += self.bias_decay * weights[size - 1].powi(2);
        local.gradient[size - 1] += 2.0 * self.bias_decay * weights[size - 1];
        local.add_square(size - 1, 2.0 * self.bias_decay, &[1.0]);
        local
    }
}

impl Local {
    /// Adds `factor` v vᵀ to the Hessian, from the row and column `start` on.
    fn add_square(&mut self, start: usize, factor: f64, vector: &[f64]) {
        for (row, a) in self.hessian.chunks_mut(self.gradient.len()).skip(start).zip(vector) {
            row[start..].iter_mut().zip(vector).for_each(|(sum, b)| *sum += factor * a * b);
        }
    }
}
