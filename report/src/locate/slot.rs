//! A network's units as vectors.

use crate::network::{Weights, dot};

/// One unit's a, b and c.
pub type Slot = Vec<f64>;

pub fn slot(a: f64, b: &[f64], c: f64) -> Slot {
    [&[a], b, &[c]].concat()
}

pub fn slots_of(network: &Weights) -> Vec<Slot> {
    network.a.iter().zip(&network.b).zip(&network.c).map(|((&a, b), &c)| slot(a, b, c)).collect()
}

/// The network with these units and no output bias.
pub fn weights(slots: &[Slot]) -> Weights {
    Weights {
        skip: Vec::new(),
        a: slots.iter().map(|slot| slot[0]).collect(),
        b: slots.iter().map(|slot| slot[1..slot.len() - 1].to_vec()).collect(),
        c: slots.iter().map(|slot| slot[slot.len() - 1]).collect(),
        bias: 0.0,
    }
}

pub fn norm(slots: &[Slot]) -> f64 {
    slots.iter().map(|slot| dot(slot, slot)).sum::<f64>().sqrt()
}

pub fn distance(first: &[Slot], second: &[Slot]) -> f64 {
    first.iter().flatten().zip(second.iter().flatten()).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

/// The unit with the same output that has |a| = ‖(b, c)‖.
pub fn balanced(slot: &[f64]) -> Slot {
    let (outer, inner) = (slot[0].abs().sqrt(), dot(&slot[1..], &slot[1..]).powf(0.25));
    if outer * inner == 0.0 {
        return vec![0.0; slot.len()];
    }
    [(outer * inner).copysign(slot[0])].into_iter().chain(slot[1..].iter().map(|w| w * outer / inner)).collect()
}
