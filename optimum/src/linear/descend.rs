//! Minimises a smooth function by limited-memory BFGS.

use std::collections::VecDeque;

use super::{add, dot, norm, times};
use crate::clock::Clock;

const MEMORY: usize = 10;
const HALVINGS: usize = 30;
/// The length of a step that no pair guides, for places about 1 long.
const FIRST_STEP: f64 = 0.3;
/// A step must lower the value by this share of what its slope promises.
const ENOUGH: f64 = 1e-4;

/// A step, and the change in the gradient along it.
struct Pair {
    step: Vec<f64>,
    change: Vec<f64>,
    bend: f64,
}

/// The place after so many steps, or where no step helps or the time runs out. `function` gives a value and a gradient.
pub fn descend(
    mut place: Vec<f64>,
    steps: usize,
    clock: &Clock,
    function: impl Fn(&[f64]) -> (f64, Vec<f64>),
) -> Vec<f64> {
    let ((mut value, mut gradient), mut pairs) = (function(&place), VecDeque::new());
    for _ in 0..steps {
        let full_step = newton_step(&pairs, &gradient);
        let halved = std::iter::successors(Some(full_step), |step| Some(times(0.5, step)));
        let lower = halved.take(HALVINGS).take_while(|_| !clock.is_over()).find_map(|step| {
            let (own, own_gradient) = function(&sum(&place, 1.0, &step));
            (own < value + ENOUGH * dot(&gradient, &step).min(0.0)).then_some((step, own, own_gradient))
        });
        let Some((step, next_value, next_gradient)) = lower else { break };
        let change = sum(&next_gradient, -1.0, &gradient);
        (place, value, gradient) = (sum(&place, 1.0, &step), next_value, next_gradient);
        let bend = dot(&step, &change);
        if bend > 0.0 {
            pairs.truncate(MEMORY - 1);
            pairs.push_front(Pair { step, change, bend });
        }
    }
    place
}

/// −H g, for the inverse Hessian H that the pairs suggest, newest first.
fn newton_step(pairs: &VecDeque<Pair>, gradient: &[f64]) -> Vec<f64> {
    let (mut step, mut shares) = (times(-1.0, gradient), Vec::new());
    for pair in pairs {
        let share = dot(&pair.step, &step) / pair.bend;
        add(&mut step, -share, &pair.change);
        shares.push(share);
    }
    let scale = pairs.front().map_or(FIRST_STEP / norm(gradient), |pair| pair.bend / dot(&pair.change, &pair.change));
    step = times(scale, &step);
    for (pair, share) in pairs.iter().zip(shares).rev() {
        let factor = share - dot(&pair.change, &step) / pair.bend;
        add(&mut step, factor, &pair.step);
    }
    step
}

fn sum(u: &[f64], factor: f64, v: &[f64]) -> Vec<f64> {
    u.iter().zip(v).map(|(u, v)| u + factor * v).collect()
}
