//! Fits as vectors: the values of a network or of an entry on the rows.

use landscape::{Enumeration, Minimum};

use crate::network::{Scorer, dot, fitted};

/// Two entries whose distances differ by less than this share of the reach have one fit.
const TIE: f64 = 1e-7;

/// The entries' fits, and the scale on which fits are compared.
pub struct Fits<'a> {
    minima: &'a [Minimum],
    values: Vec<Vec<f64>>,
    /// The root mean square of y about its mean; for a constant y its size; and for a y of zeros 1.
    pub spread: f64,
    /// Two fits that are so near count as the same.
    pub reach: f64,
}

pub fn root_mean_square(values: &[f64]) -> f64 {
    (dot(values, values) / values.len() as f64).sqrt()
}

pub fn difference(first: &[f64], second: &[f64]) -> Vec<f64> {
    first.iter().zip(second).map(|(first, second)| first - second).collect()
}

pub fn centred(values: &[f64]) -> Vec<f64> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter().map(|value| value - mean).collect()
}

/// The cosine of the angle between two vectors. It is NaN if one is zero.
pub fn cosine(first: &[f64], second: &[f64]) -> f64 {
    dot(first, second) / dot(first, first).sqrt() / dot(second, second).sqrt()
}

impl<'a> Fits<'a> {
    pub fn new(result: &'a Enumeration, data: &Scorer, tolerance: f64) -> Self {
        let on_rows = |minimum| data.x.iter().map(|x| &x[..]).map(fitted(&result.problem, minimum)).collect();
        let is_constant = data.y.iter().all(|&y| y == data.y[0]);
        let size = if is_constant { data.y[0].abs() } else { root_mean_square(&centred(&data.y)) };
        let spread = if size > 0.0 { size } else { 1.0 };
        let values = result.minima.iter().map(on_rows).collect();
        Self { minima: &result.minima, values, spread, reach: tolerance * spread }
    }

    pub fn of_entry(&self, index: usize) -> &[f64] {
        &self.values[index]
    }

    pub fn distance(&self, index: usize, fit: &[f64]) -> f64 {
        root_mean_square(&difference(&self.values[index], fit))
    }

    /// The entry whose fit is nearest. Of two that are as near, it is the one with fewer units.
    pub fn nearest(&self, fit: &[f64]) -> usize {
        let distances: Vec<f64> = (0..self.values.len()).map(|index| self.distance(index, fit)).collect();
        let least = distances.iter().copied().fold(f64::INFINITY, f64::min);
        let tied = (0..distances.len()).filter(|&index| distances[index] <= least + TIE * self.reach);
        tied.min_by_key(|&index| self.minima[index].units.len()).unwrap_or(0)
    }
}
