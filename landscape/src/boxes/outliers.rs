//! The few points that carry nearly all the length of some whitened column.
//!
//! Units cancel on such a point to many digits, with weights as large as it is. So it is never firm: θ there is a number
//! of its own, and the moments, whose rounding those weights multiply, are of the other points alone.

use crate::real::{Checked, Real, Wide};

/// A column has at most so many outliers, and at most a third of its points.
const MOST_OUTLIERS: usize = 4;

/// An outlier's entry is at least so many times the length of the column without its largest entries.
const LEAST_RATIO: f64 = 1e3;

/// A shorter length is raised to this, so that a bound on a weight times it bounds the weight.
const SHORTEST: f64 = 1e-20;

pub struct Outliers {
    /// For each distinct point.
    pub is_outlier: Vec<bool>,
    /// For each column, a bound on its length on the other points.
    pub light_lengths: Vec<f64>,
}

impl Outliers {
    /// Those of the first `rank` columns of a matrix whose rows are `stride` long, if there are any.
    pub fn find(numbers: &[Wide], rank: usize, stride: usize) -> Option<Self> {
        let column = |index: usize| numbers[index..].iter().step_by(stride).map(|entry| entry.rounded().abs());
        let mut is_outlier = vec![false; numbers.len() / stride];
        for index in 0..rank {
            let mut sizes: Vec<f64> = column(index).collect();
            sizes.sort_by(|a, b| b.total_cmp(a));
            let rest = Checked::length_of(sizes.drain(MOST_OUTLIERS.min(is_outlier.len() / 3)..));
            for (is_outlier, size) in is_outlier.iter_mut().zip(column(index)) {
                *is_outlier |= (rest * LEAST_RATIO).is_below(Checked::of(size));
            }
        }
        let light_length = |index: usize| {
            let light = column(index).zip(&is_outlier).filter(|(_, is_outlier)| !**is_outlier);
            Checked::length_of(light.map(|(size, _)| size)).above().max(Checked::of(SHORTEST)).unchecked()
        };
        let light_lengths = (0..rank).map(light_length).collect();
        is_outlier.contains(&true).then_some(Self { is_outlier, light_lengths })
    }
}
