//! A minimum's residual in doubles, with a bound on its error.
//!
//! Each weight of an entry is the float nearest to its exact value, and so is each number of the data. A sum of products
//! of those is within γ times the sum of its terms' magnitudes, where γ is over twice the unit roundoff times the
//! operations on its longest path. relu adds no error.
//!
//! Every input is below 10^50 and λ is above 10^−50. So nothing overflows, no NaN arises, and all underflow together is
//! below 10^−140, which is far less than the γ λ that each test allows for.

use landscape::Minimum;

use crate::{
    data::{Data, Floats},
    vector::{add, dot, times},
};

const LARGEST: f64 = 1e50;

pub struct Field<'a> {
    pub floats: &'a Floats,
    /// r, summed over each point's rows, and a bound on the error of each entry.
    pub residual: Vec<f64>,
    pub errors: Vec<f64>,
    pub gamma: f64,
    pub peaks: Vec<Peak>,
}

/// A live unit. There s rᵀ relu(X v) is exactly λ, and its edge tests prove that to be a local maximum.
pub struct Peak {
    pub sign: f64,
    pub signs: Vec<i8>,
    pub direction: Vec<f64>,
}

/// |x|·|v|.
pub fn magnitude(row: &[f64], vector: &[f64]) -> f64 {
    row.iter().zip(vector).map(|(x, v)| (x * v).abs()).sum()
}

impl<'a> Field<'a> {
    /// The field of a proved entry, unless some number is outside the range in which the bounds hold.
    pub fn new(data: &'a Data, minimum: &Minimum) -> Option<Self> {
        let floats = &data.floats;
        let weights: Vec<Vec<f64>> =
            minimum.units.iter().map(|unit| times(unit.a.abs(), &data.joined(&unit.b, unit.c))).collect();
        let mut numbers = floats.rows.iter().chain(&weights).flatten().chain(&floats.y).chain(&minimum.skip);
        if !numbers.all(|number| number.abs() < LARGEST) || !(LARGEST.recip()..LARGEST).contains(&floats.lambda) {
            return None;
        }
        let heights: Vec<Vec<f64>> = weights.iter().map(|weights| floats.heights(weights)).collect();
        let units = minimum.units.iter().zip(&heights).map(|(unit, heights)| (unit.a.signum(), &heights[..]));
        // A leak or a skip adds a second sum of the same kind.
        let sums = if data.problem.is_listed_by_fit() { 2 } else { 1 };
        let gamma = 2.0 * f64::EPSILON * (sums * (data.points() + weights.len() + 4 * data.size() + 16)) as f64;

        // The entry's own skip is taken, since the rounding of the best one in floats has no bound here.
        let mut output = floats.output(units);
        add(&mut output, 1.0, &floats.heights(&minimum.skip));
        let mut residual: Vec<f64> = floats.y.iter().zip(output).map(|(y, f)| y - f).collect();
        let bias = floats.mu * dot(&floats.counts, &residual);
        residual.iter_mut().zip(&floats.counts).for_each(|(error, count)| *error = (*error - bias) * count);

        // The terms of y − f at each point, and then those of the bias.
        let mut total = vec![0.0; data.size()];
        weights
            .iter()
            .chain([&minimum.skip])
            .for_each(|weights| add(&mut total, 1.0, &Vec::from_iter(weights.iter().map(|w| w.abs()))));
        let terms: Vec<f64> =
            floats.rows.iter().zip(&floats.y).map(|(row, y)| y.abs() + magnitude(row, &total)).collect();
        let of_bias = floats.mu * dot(&floats.counts, &terms);
        let errors = terms.iter().zip(&floats.counts).map(|(terms, count)| gamma * count * (terms + of_bias)).collect();

        let peak = |(unit, direction): (&landscape::Unit, Vec<f64>)| {
            Some(Peak { sign: unit.a.signum(), signs: data.signs(&unit.face)?, direction })
        };
        let peaks = minimum.units.iter().zip(weights).map(peak).collect::<Option<_>>()?;
        Some(Self { floats, residual, errors, gamma, peaks })
    }

    /// Whether s r_i may be positive.
    pub fn may_be_convex(&self, sign: f64, point: usize) -> bool {
        sign * self.residual[point] >= -self.errors[point]
    }

    /// The signs on the points of each live unit with the sign s. If Xᵀr = 0, their mirrors are such maxima too.
    pub fn peak_signs(&self, sign: f64, is_even: bool) -> Vec<Vec<i8>> {
        let own = self.peaks.iter().filter(|peak| peak.sign == sign).map(|peak| &peak.signs);
        let mirrors = own.clone().filter(|_| is_even).map(|signs| signs.iter().map(|sign| -sign).collect());
        own.cloned().chain(mirrors).collect()
    }

    /// s (1 − α) r, the factors of relu(X v).
    pub fn kinked(&self, sign: f64) -> Vec<f64> {
        times(sign * (1.0 - self.floats.leak), &self.residual)
    }

    /// s α Xᵀr, the factors of v itself.
    pub fn leaking(&self, sign: f64) -> Vec<f64> {
        times(sign * self.floats.leak, &self.floats.pull(&self.residual))
    }

    /// About s rᵀ φ(X v).
    pub fn value(&self, sign: f64, direction: &[f64]) -> f64 {
        let heights = self.floats.heights(direction);
        sign * heights.iter().zip(&self.residual).map(|(&p, r)| r * self.floats.activation(p)).sum::<f64>()
    }

    /// The error of a computed Σ r_i D_i x_i·v, where `terms` bounds each |x_i|·|v| and each D_i is in [0, 1].
    pub fn error(&self, terms: impl Iterator<Item = f64>) -> f64 {
        let of_point = |((r, error), terms): ((&f64, &f64), f64)| 2.0 * (error + self.gamma * r.abs()) * terms;
        self.residual.iter().zip(&self.errors).zip(terms).map(of_point).sum()
    }

    /// Whether s rᵀ relu(X v) > λ max(1, ‖v‖)² is proved. Growing a by s ε and w by ε v then gains 2 ε² times the first,
    /// and costs λ ε² (1 + ‖v‖²), which is at most twice the second. A free c is left out of ‖v‖.
    pub fn surely_gains(&self, sign: f64, direction: &[f64]) -> bool {
        let error = self.error(self.floats.rows.iter().map(|row| magnitude(row, direction)));
        let length = self.floats.size(direction);
        let cost = self.floats.lambda * (1.0 + self.gamma) * length.max(1.0).powi(2);
        let is_bounded = length < 2.0 && direction.iter().all(|entry| entry.abs() < 1e3 * LARGEST);
        is_bounded && self.value(sign, direction) - error > cost
    }
}
