//! Looks for a nearby network of lower loss.

use rand::Rng;

use super::{
    case::Case,
    loss::{Slot, exact_loss},
};

const PROBES: usize = 400;
const STEP: f64 = 1e-5;
/// Rounding a minimum's weights to floats can raise its loss by about this much.
const NOISE: f64 = 1e-13;

/// A nearby network whose loss is lower, if a probe finds one.
pub fn way_down(case: &Case, slots: &[Slot], rng: &mut impl Rng) -> Option<Vec<Slot>> {
    let (here, step) = (exact_loss(case, slots), STEP.min(clearance(case, slots) / 100.0));
    let (training, weights) = (case.training(), slots.concat());
    (0..PROBES)
        .map(|_| case.slots(&training.nearby(&weights, step, rng)))
        .find(|moved| exact_loss(case, moved).minus(&here) < -NOISE)
}

/// How near a kink comes to a point without lying on it. Across that gap a true minimum may have lower ground.
fn clearance(case: &Case, slots: &[Slot]) -> f64 {
    let input = |x: &[i64], slot: &Slot| slot[1..].iter().zip(x.iter().chain(&[1])).map(|(w, &x)| w * x as f64).sum();
    let inputs = slots.iter().flat_map(|slot| case.x.iter().map(move |x| f64::abs(input(x, slot))));
    inputs.filter(|&input| input > 1e-12).fold(f64::INFINITY, f64::min)
}
