//! Chooses the widths. By duality the best are those of the mixture that seems to gain most.

use super::rows::{Mixture, Rows};
use crate::{
    clock::Clock,
    linear::{descend, times},
};

const STEPS: usize = 300;

/// The width of each point, for the atoms of one sign.
pub fn best(rows: &Rows, theta: &[f64], sign: f64, clock: &Clock) -> Vec<f64> {
    let pulls = times(sign, theta);
    let lost_gain = |vectors: &[f64]| {
        let mixture = Mixture::new(rows, vectors);
        let term =
            |(point, &pull): (usize, &f64)| pull * if pull > 0.0 { mixture.most(point) } else { mixture.least(point) };
        let gain = pulls.iter().enumerate().map(term).sum::<f64>() / mixture.size;
        (-gain, times(-1.0 / mixture.size, &mixture.gradient(pulls.iter().copied(), gain)))
    };
    Mixture::new(rows, &descend(rows.even_mixture(), STEPS, clock, lost_gain)).widths
}
