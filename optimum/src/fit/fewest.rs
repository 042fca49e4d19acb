//! Turns many atoms into few units, at no cost in loss that the gap would show.

use super::{Atom, Fit};
use crate::{
    clock::Clock,
    data::Floats,
    linear::{add, times},
};

/// The share by which the loss may rise.
const BUDGET: f64 = 2e-11;
/// Two atoms are not joined if the square of the change in their output is above this share of the loss.
const FAR: f64 = 1e-6;
/// A side is taken if it gains this much more than λ, in at most so many rounds.
const MIRROR_EXCESS: f64 = 1e-9;
const MIRROR_ROUNDS: usize = 8;
/// A prime above the limit on the rows. Points are visited in steps of it, so that any stretch of them comes early.
const STRIDE: usize = 1_000_003;

pub fn with_fewest_units<'a>(mut fit: Fit<'a>, clock: &Clock) -> Fit<'a> {
    let ceiling = fit.loss() * (1.0 + BUDGET);
    loop {
        let before = fit.sizes.atoms().count();
        for step in [joined_in_cells, joined_with_mirrors, pruned] {
            if clock.is_over() {
                return fit;
            }
            let other = step(&fit, (ceiling - fit.loss()) / 2.0, clock);
            let is_better =
                |other: &Fit| other.loss() <= ceiling && other.sizes.atoms().count() < fit.sizes.atoms().count();
            fit = other.filter(is_better).unwrap_or(fit);
        }
        if fit.sizes.atoms().count() == before {
            return fit;
        }
    }
}

fn joined_in_cells<'a>(fit: &Fit<'a>, budget: f64, clock: &Clock) -> Option<Fit<'a>> {
    fit.restarted(joined(fit, false, budget, clock)?, clock)
}

/// A unit and its mirror differ by a linear term. So kinks are joined whichever side they face, and the sizes then
/// choose the sides again.
fn joined_with_mirrors<'a>(fit: &Fit<'a>, budget: f64, clock: &Clock) -> Option<Fit<'a>> {
    let atoms = joined(fit, true, budget, clock)?;
    let both_sides: Vec<Atom> = atoms.iter().flat_map(|(atom, _)| [atom.mirrored(), atom.clone()]).collect();
    let mut other = fit.restarted(atoms, clock)?;
    for _ in 0..MIRROR_ROUNDS {
        if !other.extend(both_sides.clone(), MIRROR_EXCESS, clock) {
            break;
        }
    }
    Some(other)
}

fn pruned<'a>(fit: &Fit<'a>, budget: f64, clock: &Clock) -> Option<Fit<'a>> {
    let mut sizes = fit.sizes.clone();
    sizes.prune(budget, clock);
    let atoms: Vec<(Atom, f64)> = sizes.atoms().map(|(atom, size)| (atom.clone(), size)).collect();
    (atoms.len() < fit.sizes.atoms().count()).then(|| fit.restarted(atoms, clock))?
}

/// The atoms, with each added to the first that it can join. `None` if there is no such pair, or no time.
fn joined(fit: &Fit, with_mirrors: bool, budget: f64, clock: &Clock) -> Option<Vec<(Atom, f64)>> {
    let (floats, atoms, far) = (fit.floats, fit.atoms(), FAR * fit.loss());
    let allowance = budget / atoms.len() as f64;
    let sides: &[f64] = if with_mirrors { &[1.0, -1.0] } else { &[1.0] };
    let mut units: Vec<(f64, Vec<f64>)> = Vec::new();
    for (atom, size) in &atoms {
        clock.in_time()?;
        let partner = sides.iter().find_map(|side| {
            let own = times(side * size, &atom.direction);
            let can_join = |(sign, other): &(f64, Vec<f64>)| {
                *sign == atom.sign
                    && !clock.is_over()
                    && cost_of_joining(floats, &fit.residual, *sign, [&own, other], far) <= allowance
            };
            Some((units.iter().position(can_join)?, own))
        });
        match partner {
            Some((index, own)) => add(&mut units[index].1, 1.0, &own),
            None => units.push((atom.sign, times(*size, &atom.direction))),
        }
    }
    let atom = |(sign, unit): &(f64, Vec<f64>)| Some((Atom::along(floats, *sign, unit)?, floats.length(unit)));
    (units.len() < atoms.len()).then(|| units.iter().filter_map(atom).collect())
}

/// The rise in the loss if two units are replaced by their sum, or infinity if the output changes too much.
fn cost_of_joining(floats: &Floats, residual: &[f64], sign: f64, [u, v]: [&[f64]; 2], far: f64) -> f64 {
    let (mut squares, mut pull, mut point) = (0.0, 0.0, 0);
    for _ in 0..floats.points() {
        point = (point + STRIDE) % floats.points();
        let (p, q) = (floats.height(point, u), floats.height(point, v));
        if (p > 0.0) != (q > 0.0) {
            let change = -sign * (1.0 - floats.leak) * p.abs().min(q.abs()) * floats.roots[point];
            (squares, pull) = (squares + change * change, pull + change * residual[point]);
            if squares > far {
                return f64::INFINITY;
            }
        }
    }
    let sum: Vec<f64> = u.iter().zip(v).map(|(u, v)| u + v).collect();
    squares - 2.0 * pull + 2.0 * floats.lambda * (floats.length(&sum) - floats.length(u) - floats.length(v))
}
