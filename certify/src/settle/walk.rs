//! Descends the true P from face to face: an active-set method.
//!
//! Newton's method runs along the faces. A kink that blocks it joins its unit's `0` points. Once the units are
//! stationary, each one that has an edge with a negative slope goes down that edge.

use std::sync::Arc;

use landscape::Meter;

use super::{
    Placed,
    line::{Course, Stop, search},
    placed::join,
    units::is_zero,
};
use crate::{
    data::{Data, Residual},
    face::{Edge, Kernel, Shares, find_shares},
    newton::{Block, Newton, Overlaps, damp, penalty_curvature},
    vector::{add, dot, greatest, norm, products, times, unit},
};

const MOST_STEPS: usize = 5000;
/// A line is followed up to this multiple of Newton's step.
const LONGEST: f64 = 4.0;
/// Damping keeps a step within about ‖y‖ over this. It fades with the gradient, so convergence stays quadratic.
const DAMPING: f64 = 1.0;
/// A unit that passes through zero comes out with this share of its step.
const REBORN: f64 = 1e-6;
/// As shares of ‖y‖: a gradient that is zero, and one that may be all that rounding allows.
const STATIONARY: f64 = 1e-14;
const NEARLY_STATIONARY: f64 = 1e-8;
/// So many steps in a row must fail to halve such a gradient. On ill-conditioned data a few do so on the way down.
const STALLS: usize = 8;
/// An edge is taken if its slope is below minus so many times the gradient that is left.
const CLEARLY: f64 = 30.0;
/// A height below this share of the typical one is a kink that has come to rest on its point by a tie.
const TOUCHING: f64 = 1e-12;

/// Whether the gradient along the faces is down to what rounding allows.
pub fn seems_stationary(data: &Data, units: &[Placed]) -> bool {
    let residual = Placed::residual(data, units);
    let gradients: Vec<Vec<f64>> = units.iter().map(|own| own.gradient(data, &residual)).collect();
    defect(units, &gradients) <= NEARLY_STATIONARY * data.floats.y_norm()
}

/// The largest gradient, in white coordinates.
fn defect(units: &[Placed], gradients: &[Vec<f64>]) -> f64 {
    greatest(units.iter().zip(gradients).map(|(own, gradient)| norm(&products(&own.kernel.chart.plain, gradient))))
}

/// Moves the units until no way down is left, and says whether it got there.
pub fn descend(data: &Data, units: &mut Vec<Placed>, overlaps: &mut Overlaps, meter: &Meter) -> bool {
    let y_norm = data.floats.y_norm();
    // The least defect since a step was last blocked.
    let (mut previous, mut stalls) = (f64::INFINITY, 0);
    for _ in (0..MOST_STEPS).take_while(|_| !meter.is_cancelled()) {
        units.retain(|own| !is_zero(&data.floats, &own.heights, y_norm));
        join(data, units);
        let residual = Placed::residual(data, units);
        let gradients: Vec<Vec<f64>> = units.iter().map(|own| own.gradient(data, &residual)).collect();
        let defect = defect(units, &gradients);
        stalls = if defect <= NEARLY_STATIONARY * y_norm && defect > previous / 2.0 { stalls + 1 } else { 0 };
        if defect <= STATIONARY * y_norm || stalls == STALLS {
            let least_slope = CLEARLY * defect.max(STATIONARY * y_norm);
            if !leave_faces(data, units, least_slope) {
                units.iter_mut().for_each(|own| snap(data, own));
                return true;
            }
            previous = f64::INFINITY;
        } else {
            let Some(stop) = newton_step(data, units, overlaps, &residual, &gradients) else { return false };
            previous = if stop == Stop::Inside { defect.min(previous) } else { f64::INFINITY };
        }
    }
    false
}

fn newton_step(
    data: &Data,
    units: &mut Vec<Placed>,
    overlaps: &mut Overlaps,
    residual: &Residual,
    gradients: &[Vec<f64>],
) -> Option<Stop> {
    let floats = &data.floats;
    overlaps.follow(floats, &Vec::from_iter(units.iter().map(|own| (own.unit.id(), &own.heights[..]))));
    let damping = if floats.is_damped { DAMPING * defect(units, gradients) / floats.y_norm() } else { 0.0 };
    let mut blocks = Vec::new();
    for Placed { unit, kernel, .. } in units.iter() {
        let mut own = penalty_curvature(floats, &kernel.chart, &unit.weights, 0.0);
        damp(&mut own, damping);
        blocks.push(Block { id: unit.id(), sign: unit.sign, chart: &kernel.chart, own });
    }
    let steps = Newton::new(floats, overlaps, &blocks)?.step(gradients);
    if !norm(&steps.concat()).is_finite() {
        return None;
    }
    let course =
        |(unit, step): (usize, Vec<f64>)| Course { unit, heights: units[unit].kernel.heights(data, &step), step };
    let courses: Vec<Course> = steps.into_iter().enumerate().map(course).collect();
    let kernels = units.iter().map(|own| own.kernel.clone()).collect();
    let found = search(floats, units, residual, &courses, LONGEST);
    advance(data, units, &courses, kernels, found);
    Some(found.1)
}

/// Moves the units along their courses, each within its kernel, and deals with what stopped them.
fn advance(
    data: &Data,
    units: &mut Vec<Placed>,
    courses: &[Course],
    mut kernels: Vec<Arc<Kernel>>,
    (length, stop): (f64, Stop),
) {
    if let Stop::Kink { course, point } = stop {
        kernels[course] = kernels[course].with(data, point).into();
    }
    for (course, kernel) in courses.iter().zip(kernels) {
        units[course.unit] = units[course.unit].moved(data, length, &course.step, kernel);
    }
    if let Stop::Vanishes { course } = stop {
        let Course { unit: index, step, .. } = &courses[course];
        let Placed { mut unit, kernel, .. } = units.remove(*index);
        // With no decay nothing holds it at zero. Its a changes sign, and it stays on its face.
        if !data.has_decay() {
            (unit.sign, unit.weights) = (-unit.sign, times(-REBORN * length, step));
            units.insert(*index, Placed::new(data, unit, kernel));
        }
    }
}

/// Takes each unit in turn down its steepest edge, if it has one that goes down. Returns whether any did.
fn leave_faces(data: &Data, units: &mut Vec<Placed>, least_slope: f64) -> bool {
    let before = Placed::residual(data, units);
    let ways: Vec<_> = units.iter().map(|own| way_down(data, own, &before, least_slope)).collect();
    let has_moved = ways.iter().any(Option::is_some);
    for (index, way) in ways.into_iter().enumerate().rev() {
        let Some((direction, staying)) = way else { continue };
        // The way was chosen at the stationary point, and the units before it have moved since.
        let (kernel, residual) = (Kernel::new(data, staying), Placed::residual(data, units));
        let step = times(norm(&units[index].unit.weights), &unit(&direction));
        let courses = [Course { unit: index, heights: kernel.heights(data, &step), step }];
        let found = search(&data.floats, units, &residual, &courses, 1.0);
        if found.0 > 0.0 {
            advance(data, units, &courses, vec![kernel.into()], found);
        }
    }
    has_moved
}

/// A direction out of a unit's face whose slope is below −`least_slope`, and the points that stay at zero along it.
fn way_down(data: &Data, own: &Placed, residual: &Residual, least_slope: f64) -> Option<(Vec<f64>, Vec<usize>)> {
    let (floats, mut pull, edges) = (&data.floats, own.pull(data, residual), own.kernel.edges(data));
    if floats.has_free_c() {
        // The penalty is then not flat along an edge.
        add(&mut pull, -floats.lambda, &floats.direction(&own.unit.weights));
    }
    let resistance = |point: usize| -own.unit.sign * (1.0 - floats.leak) * residual.values[point];
    let slope = |edge: &Edge| {
        let kinks: f64 = edge.float_heights.iter().map(|&(point, p)| resistance(point) * p.max(0.0)).sum();
        (kinks - dot(&pull, &edge.float_direction)) / norm(&data.floats.whitening.coordinates(&edge.float_direction))
    };
    let steepest = edges.listed.iter().map(|edge| (slope(edge), edge)).min_by(|a, b| a.0.total_cmp(&b.0))?;
    if let (slope, edge) = steepest
        && slope < -least_slope
    {
        let stays = |point: &usize| edge.heights.iter().all(|(left, _)| left != point);
        return Some((edge.float_direction.clone(), own.kernel.zero.iter().copied().filter(stays).collect()));
    }
    match (!edges.are_all).then(|| find_shares(data, &own.kernel, &pull, resistance))? {
        Shares::Downhill(direction) => Some((direction, Vec::new())),
        _ => None,
    }
}

/// Puts a kink on a point that it touches but does not lean on. Only a tie leaves it there.
fn snap(data: &Data, own: &mut Placed) {
    let reach = TOUCHING * norm(&own.heights) / (data.points() as f64).sqrt();
    for point in 0..data.points() {
        if own.heights[point] != 0.0 && own.heights[point].abs() <= reach && !own.kernel.grazes(point) {
            *own = Placed::new(data, own.unit.clone(), own.kernel.with(data, point).into());
        }
    }
}
