//! Numerical descent on the true loss.
//!
//! BFGS with a weak Wolfe line search converges on kinks as well as between them (Lewis and Overton, 2013). It can stop
//! on a saddle with a zero unit, so random steps restart it until none gains.

use rand::Rng;

use crate::{
    case::Case,
    loss::{Slot, dot, loss_and_gradient},
    probe::nearby,
};

/// Where a descent from `start` ends, and the loss there. It gives up after `patience` random steps that gain nothing.
pub fn descend(case: &Case, start: &[Slot], patience: usize, rng: &mut impl Rng) -> (Vec<Slot>, f64) {
    let mut weights = start.concat();
    loop {
        let end = bfgs(case, weights);
        let slots: Vec<Slot> = end.weights.chunks(case.slot_length()).map(<[f64]>::to_vec).collect();
        let mut steps = (0..patience).map(|round| nearby(&slots, [1e-3, 1e-5][round % 2], rng).concat());
        match steps.find(|moved| loss_and_gradient(case, moved).0 < end.loss - 1e-11) {
            Some(lower) => weights = lower,
            None => return (slots, end.loss),
        }
    }
}

struct Point {
    weights: Vec<f64>,
    loss: f64,
    gradient: Vec<f64>,
}

impl Point {
    fn new(case: &Case, weights: Vec<f64>) -> Self {
        let (loss, gradient) = loss_and_gradient(case, &weights);
        Self { weights, loss, gradient }
    }
}

fn bfgs(case: &Case, start: Vec<f64>) -> Point {
    let size = start.len();
    let mut inverse: Vec<Vec<f64>> =
        (0..size).map(|i| (0..size).map(|j| if i == j { 0.1 } else { 0.0 }).collect()).collect();
    let mut here = Point::new(case, start);
    for _ in 0..1000 {
        let direction: Vec<f64> = inverse.iter().map(|row| -dot(row, &here.gradient)).collect();
        let Some(next) = line_search(case, &here, &direction) else { break };
        update(&mut inverse, &difference(&next.weights, &here.weights), &difference(&next.gradient, &here.gradient));
        here = next;
    }
    here
}

fn difference(u: &[f64], v: &[f64]) -> Vec<f64> {
    u.iter().zip(v).map(|(u, v)| u - v).collect()
}

/// Updates the inverse Hessian after a step `s` that changed the gradient by `y`.
fn update(inverse: &mut [Vec<f64>], s: &[f64], y: &[f64]) {
    let (curvature, hy) = (dot(s, y), inverse.iter().map(|row| dot(row, y)).collect::<Vec<_>>());
    let stretch = 1.0 + dot(y, &hy) / curvature;
    for (i, row) in inverse.iter_mut().enumerate() {
        for (j, entry) in row.iter_mut().enumerate() {
            *entry += (stretch * s[i] * s[j] - s[i] * hy[j] - hy[i] * s[j]) / curvature;
        }
    }
}

fn line_search(case: &Case, here: &Point, direction: &[f64]) -> Option<Point> {
    let slope = Some(dot(&here.gradient, direction)).filter(|&slope| slope < 0.0)?;
    let (mut short, mut long, mut step) = (0.0, f64::INFINITY, 1.0);
    for _ in 0..50 {
        let there = Point::new(case, here.weights.iter().zip(direction).map(|(weight, d)| weight + step * d).collect());
        if there.loss >= here.loss + 1e-4 * step * slope {
            long = step;
        } else if dot(&there.gradient, direction) < 0.9 * slope {
            short = step;
        } else {
            return Some(there);
        }
        step = if long.is_finite() { (short + long) / 2.0 } else { 2.0 * short };
    }
    None
}
