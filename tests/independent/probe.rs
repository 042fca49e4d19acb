//! Looks for a nearby network of lower loss.

use rand::Rng;

use crate::{
    case::Case,
    loss::{Slot, dot, exact_loss},
};

const PROBES: usize = 400;
const STEP: f64 = 1e-5;
/// Rounding a minimum's weights to floats can raise its loss by about this much.
const NOISE: f64 = 1e-13;

/// A nearby network whose loss is lower, if a probe finds one.
pub fn way_down(case: &Case, slots: &[Slot], rng: &mut impl Rng) -> Option<Vec<Slot>> {
    let (here, step) = (exact_loss(case, slots), STEP.min(clearance(case, slots) / 100.0));
    (0..PROBES).map(|_| nearby(slots, step, rng)).find(|moved| exact_loss(case, moved).minus(&here) < -NOISE)
}

/// How near a kink comes to a point without lying on it. Across that gap a true minimum may have lower ground.
fn clearance(case: &Case, slots: &[Slot]) -> f64 {
    let input = |x: &[i64], slot: &Slot| slot[1..].iter().zip(x.iter().chain(&[1])).map(|(w, &x)| w * x as f64).sum();
    let inputs = slots.iter().flat_map(|slot| case.x.iter().map(move |x| f64::abs(input(x, slot))));
    inputs.filter(|&input| input > 1e-12).fold(f64::INFINITY, f64::min)
}

/// The network after a small step. A step of all weights at once nearly always climbs some kink, so most steps move one
/// slot, and half of those by small integers, which can slide along the kinks of integer data.
pub fn nearby(slots: &[Slot], step: f64, rng: &mut impl Rng) -> Vec<Slot> {
    let mut moved = slots.to_vec();
    let (chosen, all, integers) = (rng.random_range(0..slots.len()), rng.random_bool(0.1), rng.random_bool(0.5));
    for slot in moved.iter_mut().enumerate().filter(|(index, _)| all || *index == chosen).map(|(_, slot)| slot) {
        let entry = |_| if integers { f64::from(rng.random_range(-2..=2)) } else { rng.random_range(-1.0..1.0) };
        let mut direction: Slot = (0..slot.len()).map(entry).collect();
        // A zero unit gains most when its two layers grow alike.
        direction[0] = dot(&direction[1..], &direction[1..]).sqrt() * if rng.random() { 1.0 } else { -1.0 };
        slot.iter_mut().zip(direction).for_each(|(weight, slope)| *weight += step * slope);
    }
    moved
}
