//! Units in the form u = |a| w, and the slots of the given network that each one holds.

use landscape::{network::Weights, numbers::float};

use crate::{
    data::{Data, Floats, Residual},
    vector::{add, dot, greatest, norm, times, unit},
};

/// A unit is zero if its output is below this share of y.
const NEGLIGIBLE_OUTPUT: f64 = 1e-10;
/// A given unit is zero if its t is below this share of the largest.
const NEGLIGIBLE_SIZE: f64 = 1e-12;

#[derive(Clone)]
pub struct Unit {
    /// The sign of a.
    pub sign: f64,
    /// u, whose penalised part has the length t = a².
    pub weights: Vec<f64>,
    pub slots: Vec<usize>,
}

impl Unit {
    /// A number that stays with it.
    pub fn id(&self) -> usize {
        self.slots[0]
    }

    /// Takes in another unit of its sign.
    pub fn absorb(&mut self, other: Self) {
        add(&mut self.weights, 1.0, &other.weights);
        self.slots.extend(other.slots);
    }
}

/// Whether a unit with these heights is dead, or has shrunk away. With nothing to fit, every unit does that in the end.
///
/// With a free c, a unit shrinks to a constant, which the output bias takes over.
pub fn is_zero(floats: &Floats, heights: &[f64], y_norm: f64) -> bool {
    let level = if floats.has_free_c() { floats.activation(heights[0]) } else { 0.0 };
    y_norm == 0.0 || heights.iter().all(|&p| (floats.activation(p) - level).abs() <= NEGLIGIBLE_OUTPUT * y_norm)
}

/// Two units of one sign that are nowhere on opposite sides of a point. Their sum has the output of both, and by the
/// triangle inequality no more penalty.
pub fn joinable_pair(units: &[(f64, &[f64])]) -> Option<[usize; 2]> {
    let agree = |a: &[f64], b: &[f64]| a.iter().zip(b).all(|(&a, &b)| !(a > 0.0 && b < 0.0 || a < 0.0 && b > 0.0));
    let mut pairs = (0..units.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
    pairs.find(|&[first, second]| units[first].0 == units[second].0 && agree(units[first].1, units[second].1))
}

/// The units of a network that are not zero.
pub fn balanced(data: &Data, network: &Weights) -> Vec<Unit> {
    let floats = &data.floats;
    let mut units: Vec<Unit> = (0..network.a.len()).map(|slot| of_slot(data, network, slot)).collect();
    let largest = greatest(units.iter().map(|unit| floats.size(&unit.weights)));
    units.retain(|unit| floats.size(&unit.weights) > NEGLIGIBLE_SIZE * largest);
    if data.problem.is_listed_by_fit() {
        // With no decay a dead unit is stationary at any size.
        units.retain(|unit| !is_zero(floats, &floats.heights(&unit.weights), floats.y_norm()));
    }
    units
}

fn of_slot(data: &Data, network: &Weights, slot: usize) -> Unit {
    let weights = times(network.a[slot].abs(), &data.joined(&network.b[slot], network.c[slot]));
    Unit { sign: network.a[slot].signum(), weights, slots: vec![slot] }
}

/// The distance from the balanced network to the settled units, each shared among its slots as suits them best.
pub fn distance(data: &Data, network: &Weights, settled: &[&Unit], residual: &Residual) -> f64 {
    // A balanced unit is (±√t, √t v).
    let spread = |unit: &Unit| match data.floats.size(&unit.weights).sqrt() {
        0.0 => vec![0.0; data.size() + 1],
        root => [vec![unit.sign * root], times(root.recip(), &unit.weights)].concat(),
    };
    let mut slots: Vec<Vec<f64>> = (0..network.a.len()).map(|slot| spread(&of_slot(data, network, slot))).collect();
    for slot in (0..slots.len()).filter(|slot| settled.iter().all(|own| !own.slots.contains(slot))) {
        // A zero unit need not move its free c, nor anything at all if it is dead and there is no decay.
        let is_dead = || data.floats.heights(&slots[slot][1..]).iter().all(|&p| data.floats.activation(p) == 0.0);
        let moving = if !data.has_decay() && is_dead() { 0 } else { 1 + data.floats.penalised };
        slots[slot].truncate(moving);
    }
    for own in settled {
        let (target, direction) = (spread(own), unit(&spread(own)));
        let pull = |&slot: &usize| dot(&slots[slot], &direction).max(f64::EPSILON * norm(&target));
        let shares = unit(&Vec::from_iter(own.slots.iter().map(pull)));
        own.slots.iter().zip(shares).for_each(|(&slot, share)| add(&mut slots[slot], -share, &target));
    }
    let mut skip = residual.skip.clone();
    add(&mut skip, -1.0, &network.skip);
    slots.push(skip);
    libm::hypot(norm(&slots.concat()), network.bias - (float(&data.objective.offset) + residual.bias))
}
