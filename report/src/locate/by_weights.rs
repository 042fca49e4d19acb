//! Matching a network's weights with those of an entry, where an entry stands for one support at the network's width.

use landscape::Enumeration;

use super::{
    Arrival, Match,
    nearest::{Entry, Nearest},
    slot::{self, Slot, balanced, norm, slots_of, weights},
};
use crate::network::{Scorer, Weights, dot};

/// A flat entry touches its vertices, so a later entry must be nearer by this share of the norm.
const TIE: f64 = 1e-9;

pub struct ByWeights<'a> {
    pub result: &'a Enumeration,
    pub scorer: &'a Scorer,
    pub entries: &'a [Entry],
    pub tolerance: f64,
}

impl ByWeights<'_> {
    pub fn locate(&self, network: &Weights) -> Match {
        let given = slots_of(network);
        let slots: Vec<Slot> = given.iter().map(|slot| balanced(slot)).collect();
        let (index, nearest) = self.nearest(&slots);
        let distance = nearest.distance.hypot(network.bias - self.scorer.best_bias(&weights(&nearest.slots)));
        let (minimum, reach) = (&self.result.minima[index], self.tolerance * self.size(&nearest.slots));
        let (verdict, zero_units) = match (distance <= reach, nearest.zero_slots(&slots, reach)) {
            (true, zeros @ 1..) if !minimum.unimprovable => (Arrival::Saddle, zeros),
            (true, zeros) => (Arrival::Minimum, zeros),
            (false, _) if self.is_at_origin(&slots, network.bias) => (Arrival::Saddle, slots.len()),
            (false, zeros) => (Arrival::NotConverged, zeros),
        };
        Match { index, distance, verdict, zero_units, unbalanced: slot::distance(&given, &slots) > reach }
    }

    /// The nearest entry. Of two that are as near, it is the one with fewer units.
    fn nearest(&self, slots: &[Slot]) -> (usize, Nearest) {
        let tie = TIE * norm(slots);
        let mut bounds: Vec<(f64, usize)> =
            self.entries.iter().map(|entry| entry.least_distance(slots)).zip(0..).collect();
        bounds.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut found, mut least) = (Vec::new(), f64::INFINITY);
        for (bound, index) in bounds {
            if bound > least + tie {
                break;
            }
            let nearest = self.entries[index].nearest(slots);
            least = least.min(nearest.distance);
            found.push((index, nearest));
        }
        let tied = found.into_iter().filter(|(_, nearest)| nearest.distance <= least + tie);
        tied.min_by_key(|&(index, _)| (self.result.minima[index].units.len(), index)).expect("some entry is nearest")
    }

    /// Training often loses every unit, and unless the origin is a minimum it is not near any entry.
    fn is_at_origin(&self, slots: &[Slot], bias: f64) -> bool {
        norm(slots).hypot(bias - self.scorer.best_bias(&weights(&[]))) <= self.tolerance * self.size(&[])
    }

    /// The norm of a network. For the origin it is that of a unit whose output is about as large as y.
    fn size(&self, slots: &[Slot]) -> f64 {
        if norm(slots) > 0.0 {
            return norm(slots);
        }
        let inputs: f64 = self.scorer.x.iter().map(|x| dot(x, x) + 1.0).sum();
        let size = (4.0 * dot(&self.scorer.y, &self.scorer.y) / inputs).powf(0.25);
        if size > 0.0 { size } else { 1.0 }
    }
}
