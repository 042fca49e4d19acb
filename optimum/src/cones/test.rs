//! Chooses the shares and the z that make a cone's bound least, and decides whether the cone is divided.
//!
//! The best z is the shortest vector g + Σ μ n, over the shares of the concave points and over μ ≥ 0 for the inward
//! normals n of the cone's walls. With no open convex point, its length is the greatest gain in the cone.

use std::ops::Range;

use super::{
    Field,
    cone::{Cone, Cut},
    inequality::{Bound, bound, linear_form},
    sharp::sharp_bound,
};
use crate::{
    clock::Clock,
    fit::Atom,
    linear::{Bounded, dot, magnitude},
    price::Peak,
};

/// The sweeps of least squares for a cone that could be divided to more effect, and for one with no open convex point.
const FEW_SWEEPS: usize = 6;
const MANY_SWEEPS: usize = 100;
/// Rounds of the method of multipliers, for a free c.
const ROUNDS: usize = 5;
/// Least squares stops at this share of the level, which leaves room for rounding.
const ENOUGH: f64 = 0.999;
/// A box is too wide if its bound allows for so many times the rounding at its best place.
const WIDE: f64 = 8.0;
/// Rounding in this range of shares of the level is left to integers. Less does not show in the gap, and with more, floats
/// would settle too few points.
const COARSE: Range<f64> = 2e-11..1e-1;

pub enum Verdict {
    /// The cone's bound, and an atom in it that gains more than the level.
    Bounded(f64, Option<Peak>),
    Divide(Cut),
}

pub fn test(field: &Field, cone: &mut Cone, level: f64, solver: &mut Bounded, clock: &Clock) -> Verdict {
    let at_centre = gains(field, cone, &cone.centre);
    if at_centre.relaxed > level
        && at_centre.real <= level
        && let Some(cut) = cone.best_cut(field)
    {
        return Verdict::Divide(cut);
    }
    let is_concave = cone.convex().next().is_none();
    let bound = least_bound(field, cone, level, if is_concave { MANY_SWEEPS } else { FEW_SWEEPS }, solver, clock);
    if bound.gain <= level {
        return Verdict::Bounded(bound.gain, None);
    }
    let best = best_place(field, cone, solver);
    let (gain, place) = match gains(field, cone, &best).real {
        gain if gain > at_centre.real => (gain, &best),
        _ => (at_centre.real, &cone.centre),
    };
    // No cut brings the bound below a gain that the cone holds, and only a narrower box has less rounding.
    let noise = 4.0 * bound.rounding + 16.0 * field.rounding * level;
    let (is_tight, looseness) = (bound.gain - gain <= gain - level, bound.gain - gain.max(level));
    let is_solved = is_concave && solver.is_shortest && !field.floats.has_free_c;
    // Where floats cannot tell the gain from the level, the convex points are cut away and integers take over.
    let is_hidden = COARSE.contains(&(bound.rounding / level)) && gain - level <= noise && !field.floats.has_free_c;
    let is_badly_solved = is_solved && !is_tight && looseness > COARSE.start * level;
    if is_concave && is_hidden || is_badly_solved {
        let (sharp, peak) = sharp_bound(field, cone, solver, clock);
        return Verdict::Bounded(bound.gain.min(sharp), peak.filter(|peak| peak.gain > level));
    }
    let cut = if is_hidden {
        cone.best_cut(field)
    } else if is_tight {
        None
    } else if looseness <= noise || is_solved {
        narrowing(field, cone, &bound, place)
    } else {
        cone.best_cut(field).or_else(|| narrowing(field, cone, &bound, place))
    };
    let peak = || Some(Peak { gain, atom: Atom::along(field.floats, cone.sign, &field.axes.direction(place))? });
    cut.map_or_else(|| Verdict::Bounded(bound.gain, peak()), Verdict::Divide)
}

/// A cut that lessens the rounding in a bound, if that is far above the rounding at one place in the box.
fn narrowing(field: &Field, cone: &Cone, bound: &Bound, place: &[f64]) -> Option<Cut> {
    let (mass, length) = (magnitude(&field.masses, place), field.floats.length(&field.axes.direction(place)));
    let least = bound.least_length.max(1e-6 * length);
    let measure = |axis: usize| field.masses[axis] / mass + field.floats.length(&field.axes.0[axis]) / least;
    let spread = (mass + magnitude(&field.masses, &cone.radii)) / mass * length / least;
    if spread > WIDE { cone.widest(measure) } else { None }
}

/// The gain at one place in the box, and what the bound makes of it at best.
struct Gains {
    real: f64,
    relaxed: f64,
}

fn gains(field: &Field, cone: &Cone, place: &[f64]) -> Gains {
    let mut real: f64 = cone.settled.iter().zip(place).map(|(sum, c)| sum.value() * c).sum();
    let mut overhang = 0.0;
    for open in &cone.open {
        let height = dot(field.row(open.point), place);
        real += open.pull * height.max(0.0);
        if open.pull > 0.0 {
            overhang += open.pull * (open.share * height + open.overhang() - height.max(0.0));
        }
    }
    let length = field.floats.length(&field.axes.direction(place));
    Gains { real: real / length, relaxed: (real + overhang) / length }
}

/// Sets the concave points' shares, and returns their bound.
fn least_bound(
    field: &Field,
    cone: &mut Cone,
    level: f64,
    sweeps: usize,
    solver: &mut Bounded,
    clock: &Clock,
) -> Bound {
    let walls = pose(field, cone, solver);
    let (mut multiplier, mut round) = (0.0, 1);
    loop {
        solver.shorten(ENOUGH * level, sweeps, clock);
        let concave = cone.open.iter_mut().filter(|open| open.pull < 0.0);
        concave.zip(&solver.shares[walls..]).for_each(|(open, &share)| open.share = share);
        let bound = bound(field, cone, &solver.z);
        let is_hopeless = sweeps == FEW_SWEEPS && ENOUGH * field.floats.length(&solver.z) > level;
        if !field.floats.has_free_c || bound.gain <= level || is_hopeless || round == ROUNDS {
            return bound;
        }
        let unmet = solver.z[0] - multiplier;
        solver.shift(unmet);
        (multiplier, round) = (multiplier + unmet, round + 1);
    }
}

/// Gives the solver the walls and then the concave points. Returns the number of walls.
fn pose(field: &Field, cone: &Cone, solver: &mut Bounded) -> usize {
    let weight = field.floats.weight_of_c(&field.axes.direction(&cone.centre));
    solver.reset(&field.axes.form(linear_form(field, cone)), weight);
    let (facet, side) = (&field.coordinate_forms[cone.facet], cone.centre[cone.facet]);
    for (axis, form) in field.coordinate_forms.iter().enumerate().filter(|&(axis, _)| axis != cone.facet) {
        for inward in [1.0, -1.0] {
            let end = cone.centre[axis] - inward * cone.radii[axis];
            solver.push(
                form.iter().zip(facet).map(|(own, facet)| inward * (own - end * side * facet)),
                0.0,
                f64::INFINITY,
            );
        }
    }
    let walls = solver.shares.len();
    for open in cone.open.iter().filter(|open| open.pull < 0.0) {
        solver.push(field.form(open.point).iter().map(|x| open.pull * x), open.share, 1.0);
    }
    walls
}

/// The place in the box that is nearest to the direction of z.
fn best_place(field: &Field, cone: &Cone, solver: &mut Bounded) -> Vec<f64> {
    let coordinates = field.axes.coordinates(&solver.direction());
    let length = coordinates[cone.facet].abs();
    let inside = |((c, centre), radius): ((&f64, &f64), &f64)| (c / length).max(centre - radius).min(centre + radius);
    coordinates.iter().zip(&cone.centre).zip(&cone.radii).map(inside).collect()
}
