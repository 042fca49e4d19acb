//! At λ = 0 on points in a line: a bound on the slopes that a stationary network needs.
//!
//! With no penalty θ must have s θᵀ φ(X v) ≤ 0, and where units can cancel that leaves no room for rounding. So the
//! inequality lets it reach ε |b| on each ray, and pays ε times the bound here. `docs/method.md` derives it.

use num_bigint::BigInt;
use num_traits::Signed;

use super::axes::Axes;
use crate::{
    arrangement::{Points, linear::dot},
    real::{Checked, Real, Wide},
};

/// The points of a line, in the units of the tables.
pub struct Line {
    /// 1/g, for the least gap g between two points.
    over_gap: Checked,
    /// R/g, for the range R.
    gaps_in_range: Checked,
}

impl Line {
    /// The rows must have a hidden bias and rank 2, and the axes must measure b alone.
    pub fn new(points: &Points, axes: &Axes) -> Self {
        let along = &axes.penalised[0];
        // The distinct points are in order along the line.
        let places: Vec<BigInt> = points.representatives().map(|row| dot(&points.rows[row], along)).collect();
        let gap = places.windows(2).map(|pair| (&pair[1] - &pair[0]).abs()).min().expect("a line has two points");
        let (range, square) = ((&places[places.len() - 1] - &places[0]).abs(), dot(along, along));
        let over_gap = Wide::over_root_in_units(&(&points.scale * &square), &(gap.pow(2) * &square), axes.weight_unit);
        Self { over_gap: over_gap.checked(), gaps_in_range: Wide::over_root(&range, &gap.pow(2)).checked() }
    }

    /// A bound on Σ |b| over some rays of the cells of `units` units that give their fit f, if ‖f‖ ≤ 1.
    ///
    /// `free` counts the unpenalised columns. If there is just one, it must be the constant.
    pub fn total_slope(&self, units: usize, free: usize, leak: Option<Wide>) -> Checked {
        // There are at most two kinks for each unit, and at each the slope changes by at most 4/g.
        let changes = 8.0 * units as f64;
        // What is left of f without one ray at each kink is affine, and at most M = 1 + (1 + κ) R · changes / g.
        let kappa = leak.map_or(Checked::ZERO, Real::checked);
        let height = (kappa + 1.0) * self.gaps_in_range * changes + 1.0;
        // It is a sum of multiples of x − x_j. With no constant they are two, each at most M/g, and with the constant
        // one, at most 2M/R. Here they are in units of 1/g.
        let multiples = match free {
            0 => height * 2.0,
            1 => height * 2.0 / self.gaps_in_range,
            _ => Checked::ZERO,
        };
        // Each x − x_j takes at most two rays, which give at least min(κ, 1) times it with a leak, and all of it without.
        let least_share = if leak.is_some() { kappa.min(Checked::of(1.0)) } else { Checked::of(1.0) };
        ((multiples * 2.0 / least_share + changes) * self.over_gap).above()
    }
}
