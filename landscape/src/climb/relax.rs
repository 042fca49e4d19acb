//! The lowest network on the closures of some places, by Newton's method on an active set. It proves nothing.

use super::{
    allowed::Allowed,
    line::{Line, Place},
    residual::{Residual, Unit},
};
use crate::real::{
    Real, Wide,
    dense::{factor_symmetric, substitute},
};

/// From no units it takes a few steps for each that it ends with, and from a like problem's network a few in all.
const STEPS_PER_POINT: usize = 10;
const FEWEST_STEPS: usize = 100;

/// So many steps take their Hessian in doubles. Any more mean that it is ill-conditioned, as with an outlier.
const NARROW_STEPS: usize = 4;

/// No pivot is less than so many roundings of its diagonal entry. Dependent outputs then give a long step, which
/// drops a unit.
const LEAST_PIVOT: f64 = 50.0;

/// A unit may enter once the others' gradient is below this share of λ, if its own is so many times theirs.
const NEARLY_FLAT: f64 = 0.01;
const ENTRY_FACTOR: f64 = 10.0;

const MOST_HALVINGS: usize = 30;

/// Moves the units to the lowest network, as far as the precision can tell it from them.
pub fn relax<'a, R: Real>(line: &'a Line, allowed: &Allowed, units: &mut Vec<Unit>) -> Residual<'a, R> {
    confine(line, allowed, units);
    let mut residual = Residual::<R>::of(line, units);
    for step in 0..FEWEST_STEPS.max(STEPS_PER_POINT * line.points.len()) {
        let Gradient { entries, steepness } = Gradient::at(&residual, units);
        let entering = match steepness < NEARLY_FLAT {
            true => best_new_unit(&residual, allowed, ENTRY_FACTOR * steepness),
            false => None,
        };
        if let Some(unit) = entering {
            insert(units, unit);
            residual = Residual::of(line, units);
        } else if steepness == 0.0 {
            break;
        } else {
            let is_narrow = step < NARROW_STEPS;
            let direction = if is_narrow { newton_direction::<f64> } else { newton_direction::<R> };
            match descend(&residual, units, &direction(line, units, &entries)) {
                Some(lower) => (*units, residual) = lower,
                None if is_narrow => {}
                None => break,
            }
        }
    }
    residual
}

/// Keeps of each unit what lies in the closure of the allowed places.
fn confine(line: &Line, allowed: &Allowed, units: &mut Vec<Unit>) {
    if units.iter().all(|unit| allowed.reaches(unit.place)) {
        return;
    }
    for unit in std::mem::take(units) {
        if allowed.reaches(unit.place) {
            insert(units, unit);
            continue;
        }
        let rays = unit.place.rays().zip(unit.weights).map(|(ray, weight)| on_ray(unit.place, ray, weight));
        let kept = Vec::from_iter(rays.filter(|part| allowed.reaches(part.place) && is_live(line, part)));
        kept.into_iter().for_each(|part| insert(units, part));
    }
}

fn on_ray(place: Place, ray: usize, weight: Wide) -> Unit {
    Unit { place: place.on_ray(ray), weights: [weight, Wide::default()] }
}

fn is_live(line: &Line, unit: &Unit) -> bool {
    unit.weights[0].0 > 0.0 && (1..line.faces() - 1).contains(&unit.place.face)
}

/// Adds a unit. Units of one sign in one closed cell have a lower penalty together than apart, so they are joined.
fn insert(units: &mut Vec<Unit>, mut unit: Unit) {
    let holds = |outer: Place, inner: Place| outer == inner || outer.is_cell() && outer.is_next_to(inner);
    let add = |outer: &mut Unit, inner: &Unit| {
        for (ray, weight) in inner.place.rays().zip(inner.weights) {
            outer.weights[ray - outer.place.face / 2] = outer.weights[ray - outer.place.face / 2] + weight;
        }
    };
    if let Some(outer) = units.iter_mut().find(|outer| holds(outer.place, unit.place)) {
        return add(outer, &unit);
    }
    let place = unit.place;
    units.extract_if(.., |inner| holds(place, inner.place)).for_each(|inner| add(&mut unit, &inner));
    units.push(unit);
}

/// Half the gradient of the loss in the units' weights.
struct Gradient {
    entries: Vec<Wide>,
    /// The largest entry that is more than rounding, over the λ ‖ρ‖ of its ray.
    steepness: f64,
}

impl Gradient {
    fn at<R: Real>(residual: &Residual<R>, units: &[Unit]) -> Self {
        let (line, lambda) = (residual.line, R::from_wide(residual.line.lambda));
        let mut gradient = Self { entries: Vec::with_capacity(2 * units.len()), steepness: 0.0 };
        for unit in units {
            let (weights, pull) = (unit.weights.map(R::from_wide), lambda / unit.length::<R>(line).middle);
            let overlap = if unit.place.is_cell() { line.cells[unit.place.face / 2].overlap } else { Wide::default() };
            for (end, ray) in unit.place.rays().enumerate() {
                let along =
                    weights[end] * R::from_wide(line.rays[ray].square) + weights[1 - end] * R::from_wide(overlap);
                let (gain, scale) = (residual.gain(unit.place, ray), line.lambda.0 * line.rays[ray].length.0);
                let entry = widened(pull * along - gain.middle);
                if entry.0.abs() > gain.error + 8.0 * R::UNIT * scale {
                    gradient.steepness = gradient.steepness.max(entry.0.abs() / scale);
                }
                gradient.entries.push(entry);
            }
        }
        gradient
    }
}

/// Minus the step to the least of the loss's quadratic model, whose Hessian is in the precision `H`.
fn newton_direction<H: Real>(line: &Line, units: &[Unit], gradient: &[Wide]) -> Vec<Wide> {
    let size = gradient.len();
    let (mut hessian, mut columns) = (vec![H::default(); size * size], Vec::with_capacity(size));
    for unit in units {
        let first = columns.len();
        for ray in unit.place.rays() {
            columns.push((ray, unit.place.is_negative));
            for (entry, &(other, is_negative)) in hessian[(columns.len() - 1) * size..].iter_mut().zip(&columns) {
                let product = line.gram(ray, other);
                *entry = if is_negative == unit.place.is_negative { product } else { H::default() - product };
            }
        }
        if unit.place.is_cell() {
            // The penalty bends only across the unit's own direction.
            let ([a, b], width) = (unit.weights.map(H::from_wide), line.cells[unit.place.face / 2].width.0);
            let bend = H::of(line.lambda.0 * width * width / unit.length::<H>(line).middle.rounded().powi(3));
            let [own, mixed, next] = [0, size, size + 1].map(|offset| first * (size + 1) + offset);
            hessian[own] = hessian[own] + bend * b * b;
            hessian[mixed] = hessian[mixed] - bend * a * b;
            hessian[next] = hessian[next] + bend * a * a;
        }
    }
    let floors = Vec::from_iter(hessian.iter().step_by(size + 1).map(|entry| LEAST_PIVOT * H::UNIT * entry.rounded()));
    let raised = |index: usize, pivot: H| if pivot.rounded() > floors[index] { pivot } else { H::of(floors[index]) };
    factor_symmetric(&mut hessian, size, raised);
    let mut direction = Vec::from_iter(gradient.iter().map(|&entry| H::from_wide(entry)));
    substitute(&hessian, size, &mut direction);
    direction.into_iter().map(widened).collect()
}

fn widened<R: Real>(value: R) -> Wide {
    Wide::of(value.rounded()) + Wide::of((value - R::of(value.rounded())).rounded())
}

/// Goes against `direction` until a weight is zero or the step is whole, or less far if the loss would rise.
fn descend<'a, R: Real>(
    residual: &Residual<'a, R>,
    units: &[Unit],
    direction: &[Wide],
) -> Option<(Vec<Unit>, Residual<'a, R>)> {
    let (line, weights) = (residual.line, units.iter().flat_map(|unit| unit.place.rays().zip(unit.weights)));
    let limits = weights.zip(direction).filter(|(_, fall)| fall.0 > 0.0).map(|((_, weight), fall)| weight.0 / fall.0);
    let longest = limits.fold(1.0, f64::min);
    (0..MOST_HALVINGS).find_map(|halvings| {
        let moved = moved(line, units, direction, longest / (1 << halvings) as f64);
        let lower = Residual::of(line, &moved);
        let rise = lower.loss() - residual.loss();
        (rise.middle.rounded() <= rise.error).then_some((moved, lower))
    })
}

fn moved(line: &Line, units: &[Unit], direction: &[Wide], length: f64) -> Vec<Unit> {
    let (mut falls, mut moved, mut left_a_cell) = (direction.iter(), Vec::with_capacity(units.len() + 1), None);
    for &(mut unit) in units {
        for (weight, &fall) in unit.weights[..unit.place.rays().count()].iter_mut().zip(&mut falls) {
            let is_spent = fall.0 > 0.0 && weight.0 / fall.0 <= length;
            *weight = if is_spent { Wide::default() } else { *weight - Wide::of(length) * fall };
        }
        match unit.weights.iter().position(|weight| weight.0 <= 0.0).filter(|_| unit.place.is_cell()) {
            Some(end) => left_a_cell = Some(on_ray(unit.place, unit.place.face / 2 + 1 - end, unit.weights[1 - end])),
            None => moved.extend(Some(unit).filter(|unit| unit.place.is_cell() || is_live(line, unit))),
        }
    }
    if let Some(unit) = left_a_cell.filter(|unit| is_live(line, unit)) {
        insert(&mut moved, unit);
    }
    moved
}

/// The unit whose gain is most above λ, at its best size, if that is by more than rounding and the share `least`.
fn best_new_unit<R: Real>(residual: &Residual<R>, allowed: &Allowed, least: f64) -> Option<Unit> {
    let (line, lambda, mut best) = (residual.line, residual.line.lambda.0, None);
    let mut most = least;
    for place in allowed.iter() {
        for ray in place.rays() {
            let (excess, scale) = (residual.ray_excess(place, ray), lambda * line.rays[ray].length.0);
            if excess.middle.rounded() > (4.0 * excess.error).max(most * scale) {
                (most, best) = (excess.middle.rounded() / scale, Some(on_ray(place, ray, Wide::of(1.0))));
            }
        }
        if place.is_cell() {
            let (excess, scale) = (residual.cell_excess(place), 2.0 * lambda * lambda);
            if excess.middle.rounded() > (4.0 * excess.error).max(most * scale) {
                // The gradient's weight on each ray is in proportion to its slope from the other.
                let weights = [1, 0].map(|end| Wide::of(residual.inward_slope(place, end).middle.rounded()));
                if weights.iter().all(|weight| weight.0 > 0.0) {
                    (most, best) = (excess.middle.rounded() / scale, Some(Unit { place, weights }));
                }
            }
        }
    }
    best.and_then(|unit| at_best_size(residual, unit))
}

fn at_best_size<R: Real>(residual: &Residual<R>, unit: Unit) -> Option<Unit> {
    let (line, terms) = (residual.line, Vec::from_iter(unit.terms::<R>()));
    let penalty = R::from_wide(line.lambda) * unit.length::<R>(line).middle;
    let (mut profit, mut energy) = (R::default() - penalty, R::default());
    for &(ray, weight) in &terms {
        profit = profit + weight.middle * residual.gain(unit.place, ray).middle;
        for &(other, other_weight) in &terms {
            energy = energy + weight.middle * other_weight.middle * line.gram(ray, other);
        }
    }
    let size = (profit / energy).rounded();
    let weights = unit.weights.map(|weight| Wide::of(weight.0 * size));
    (size > 0.0 && size.is_finite()).then_some(Unit { weights, ..unit })
}
