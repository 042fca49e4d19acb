//! Climbs from a direction to a local peak of the gain.
//!
//! For an atom of sign s, a point is **convex** if s θ_i > 0 and **concave** otherwise. Holding the convex points on or
//! off as they are leaves a concave function below the gain. Its best direction is the shortest of the gradients that
//! the concave points' shares in [0, 1] give. So each step gains, and puts the kink exactly on its rows.

use super::Peak;
use crate::{
    clock::Clock,
    data::Floats,
    fit::Atom,
    linear::{Bounded, dot},
};

const STEPS: usize = 30;
const SWEEPS: usize = 30;
/// A climb ends once a step gains less than this share.
const STILL: f64 = 1e-14;

/// The peak above an atom, with its pattern. `None` if the atom gains nothing.
pub fn climb(floats: &Floats, pulls: &[f64], start: &Atom, solver: &mut Bounded, clock: &Clock) -> Option<(Peak, u64)> {
    let mut heights = floats.heights(&start.direction);
    let mut peak = Peak { gain: start.sign * value(floats, pulls, &heights), atom: start.clone() };
    let mut own_pattern = pattern(pulls, start.sign, &heights);
    for _ in 0..STEPS {
        let Some(atom) = step(floats, pulls, &peak, &heights, solver, clock) else { break };
        heights = floats.heights(&atom.direction);
        let (gain, next_pattern) = (atom.sign * value(floats, pulls, &heights), pattern(pulls, atom.sign, &heights));
        // With a free c the step is damped, so the same pattern may give more.
        let is_last = gain <= peak.gain * (1.0 + STILL) || next_pattern == own_pattern && !floats.has_free_c;
        if gain > peak.gain {
            (peak, own_pattern) = (Peak { gain, atom }, next_pattern);
        }
        if is_last || clock.is_over() {
            break;
        }
    }
    (peak.gain > 0.0).then_some((peak, own_pattern))
}

/// θᵀ relu(heights).
pub fn value(floats: &Floats, pulls: &[f64], heights: &[f64]) -> f64 {
    dot(pulls, &Vec::from_iter(heights.iter().map(|&height| floats.activation(height))))
}

/// A hash of the sign and of the convex points that are on, which decide where the next step goes.
pub fn pattern(pulls: &[f64], sign: f64, heights: &[f64]) -> u64 {
    let mix = |hash: u64, (pull, height): (&f64, &f64)| {
        let is_on = (sign * pull > 0.0) & (*height > 0.0);
        (hash.rotate_left(5) ^ u64::from(is_on)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    pulls.iter().zip(heights).fold(sign.to_bits(), mix)
}

fn step(
    floats: &Floats,
    pulls: &[f64],
    from: &Peak,
    heights: &[f64],
    solver: &mut Bounded,
    clock: &Clock,
) -> Option<Atom> {
    let (sign, weight) = (from.atom.sign, floats.weight_of_c(&from.atom.direction));
    let slope = |(pull, height): (&f64, &f64)| sign * pull * if *height > 0.0 { 1.0 } else { floats.leak };
    let slopes: Vec<f64> = pulls.iter().zip(heights).map(slope).collect();
    solver.reset(&Vec::from_iter(floats.columns.iter().map(|column| dot(column, &slopes))), weight);
    if floats.has_free_c {
        // The multiplier at which c would stay as it is.
        solver.shift(from.gain.max(0.0) * from.atom.direction[0] / weight);
    }

    // The points that are nearest to the kink come first, since they are the ones that stop it.
    let mut concave: Vec<usize> = (0..pulls.len()).filter(|&point| sign * pulls[point] < 0.0).collect();
    let nearest = concave.len().min(4 * floats.size());
    let by_height = |a: &usize, b: &usize| heights[*a].abs().total_cmp(&heights[*b].abs());
    if nearest < concave.len() {
        concave.select_nth_unstable_by(nearest, by_height);
    }
    concave[..nearest].sort_unstable_by(by_height);
    for (place, &point) in concave.iter().enumerate() {
        if place == nearest {
            solver.shorten(0.0, SWEEPS, clock);
        }
        let pull = sign * pulls[point] * (1.0 - floats.leak);
        solver.push(floats.columns.iter().map(|column| pull * column[point]), f64::from(heights[point] > 0.0), 1.0);
    }
    solver.shorten(0.0, SWEEPS, clock);
    Atom::along(floats, sign, &solver.direction())
}
