//! With one feature, one pass over the sorted points gives every peak. `exact/line.rs` says why.

use super::{Peak, sort};
use crate::{
    data::Floats,
    fit::Atom,
    linear::{Sum, dot},
};

/// The best atom of each stretch of directions whose gain is above `floor`.
pub fn peaks_on_a_line(floats: &Floats, pulls: &[f64], floor: f64) -> Vec<Peak> {
    let mut stretches = Stretches { floats, floor, peaks: Vec::new(), sign: 0.0 };
    for side in [1.0, -1.0] {
        stretches.sign = 0.0;
        if floats.has_c {
            sweep(floats, pulls, side, &mut stretches);
        } else {
            let outputs: Vec<f64> = floats.columns[0].iter().map(|x| floats.activation(side * x)).collect();
            stretches.offer(dot(&outputs, pulls), &[side]);
        }
    }
    sort(&mut stretches.peaks);
    stretches.peaks
}

struct Stretches<'a> {
    floats: &'a Floats,
    floor: f64,
    peaks: Vec<Peak>,
    /// That of the stretch that the last direction was in, or 0.
    sign: f64,
}

impl Stretches<'_> {
    /// Takes the next direction, with θᵀ relu(X v) / ‖v‖.
    fn offer(&mut self, value: f64, direction: &[f64]) {
        let sign = if value.abs() > self.floor { value.signum() } else { 0.0 };
        let is_same = std::mem::replace(&mut self.sign, sign) == sign;
        if sign == 0.0 || is_same && self.peaks.last().is_some_and(|last| last.gain >= value.abs()) {
            return;
        }
        if let Some(atom) = Atom::along(self.floats, sign, direction) {
            self.peaks.truncate(self.peaks.len().saturating_sub(usize::from(is_same)));
            self.peaks.push(Peak { gain: value.abs(), atom });
        }
    }
}

/// Turns the points on one by one, for the units whose slope has the sign of `side`.
fn sweep(floats: &Floats, pulls: &[f64], side: f64, stretches: &mut Stretches) {
    let (one, x) = (floats.columns[0][0], &floats.columns[1]);
    let (mut total, mut moment) = (Sum::default(), Sum::default());
    if floats.leak > 0.0 {
        for (pull, x) in pulls.iter().zip(x) {
            total.add(floats.leak * pull);
            moment.add(floats.leak * pull * x);
        }
    }
    let point = |step: usize| if side > 0.0 { x.len() - 1 - step } else { step };
    for step in 0..x.len() {
        let (own, pull) = (x[point(step)], (1.0 - floats.leak) * pulls[point(step)]);
        total.add(pull);
        moment.add(pull * own);
        let (gradient, kink) = ([one * total.value(), moment.value()], [-side * own, side * one]);
        stretches.offer(dot(&gradient, &kink) / floats.length(&kink), &kink);
        if floats.has_free_c {
            continue;
        }
        let height = |x: f64| gradient[0] * one + gradient[1] * x;
        let is_inside = match step + 1 < x.len() {
            true => (height(own) > 0.0) != (height(x[point(step + 1)]) > 0.0),
            false => (height(own) > 0.0) == (height(x[point(0)]) > 0.0),
        };
        if is_inside {
            let sign = height(own).signum();
            stretches.offer(sign * floats.length(&gradient), &gradient.map(|entry| sign * entry));
        }
    }
}
