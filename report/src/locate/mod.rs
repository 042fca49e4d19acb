//! Which minimum a trained network has reached.
//!
//! Everything here is in floating point. It describes where some floats lie, and proves nothing.

mod dealing;
mod nearest;
mod slot;
mod text;

use landscape::{Enumeration, numbers::counted};
use nearest::{Entry, Nearest};
use serde::Serialize;
use slot::{Slot, balanced, norm, slots_of, weights};
pub use text::locations_table;

use crate::network::{Scorer, Weights, dot};

/// By default a network is at a minimum if its distance is at most this share of the minimum's norm.
pub const TOLERANCE: f64 = 0.01;

/// A flat entry touches its vertices, so a later entry must be nearer by this share of the norm.
const TIE: f64 = 1e-9;

/// A network does not fit the result.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct LocateError(String);

/// Where one network is.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Location {
    /// The number of the nearest entry, from 1 as in the table.
    pub minimum: usize,
    /// From the balanced network to the nearest network of that entry.
    pub distance: f64,
    /// The loss of the network as it was given.
    pub loss: f64,
    pub minimum_loss: f64,
    pub verdict: Arrival,
    /// How many of its units are zero.
    pub zero_units: usize,
    /// Whether balancing its units moved it by more than the tolerance.
    pub unbalanced: bool,
}

/// What a network has arrived at.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Arrival {
    /// It is at that minimum.
    Minimum,
    /// It is at an end of that continuum, where a unit is zero and would gain by growing. Or every unit is zero, and
    /// the origin is not listed.
    Saddle,
    NotConverged,
}

/// A result, prepared for locating networks on it.
pub struct Locator<'a> {
    result: &'a Enumeration,
    scorer: Scorer,
    entries: Vec<Entry>,
    tolerance: f64,
}

impl<'a> Locator<'a> {
    pub fn new(result: &'a Enumeration, tolerance: f64) -> Result<Self, LocateError> {
        if result.minima.is_empty() {
            return Err(LocateError("the result lists no minimum".to_owned()));
        }
        let entries = result.minima.iter().map(|minimum| Entry::new(minimum, result)).collect();
        Ok(Self { result, scorer: Scorer::new(&result.problem), entries, tolerance })
    }

    /// Where a network is. It is one that [`read_networks`](crate::read_networks) gave for the result's problem.
    pub fn locate(&self, network: &Weights) -> Result<Location, LocateError> {
        let (own, width) = (network.a.len(), self.result.problem.width());
        if own != width {
            let units = counted(own, "unit");
            return Err(LocateError(format!("it has {units}, but the result is for L = {width}; solve with -L {own}")));
        }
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
        let (loss, unbalanced) = (self.scorer.loss(network), slot::distance(&given, &slots) > reach);
        Ok(Location { minimum: index + 1, distance, loss, minimum_loss: minimum.loss, verdict, zero_units, unbalanced })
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
