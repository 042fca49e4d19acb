//! The greatest loss that an entry of a cut list can have, as far as one process knows.
//!
//! It starts at `max_loss`. Minima with different losses are different entries, so once `best` such losses are proved
//! it falls to the last of them. It is never below the true cut, and so changes the work but not the result.

use std::sync::{
    Mutex, PoisonError,
    atomic::{AtomicU64, Ordering::Relaxed},
};

use super::Problem;
use crate::numbers::float;

/// Losses are doubles, as the entries have them.
pub struct Ceiling {
    best: Option<usize>,
    max_loss: f64,
    /// The bits of the ceiling. It is not negative, so they are in its order.
    bits: AtomicU64,
    /// The lowest distinct losses so far, in order.
    lowest: Mutex<Vec<f64>>,
}

impl Ceiling {
    /// It is infinite for ever if the list is whole.
    pub fn of(problem: &Problem) -> Self {
        let max_loss = problem.max_loss().map_or(f64::INFINITY, float);
        Self { best: problem.best(), max_loss, bits: AtomicU64::new(max_loss.to_bits()), lowest: Mutex::default() }
    }

    pub fn loss(&self) -> f64 {
        f64::from_bits(self.bits.load(Relaxed))
    }

    /// Takes over the ceiling of another process. A negative number or a NaN has higher bits, and changes nothing.
    pub fn lower_to(&self, loss: f64) {
        self.bits.fetch_min(loss.to_bits(), Relaxed);
    }

    /// Takes note of the loss of a proved local minimum. Returns whether it may be on the list.
    pub fn admit(&self, loss: f64) -> bool {
        if loss > self.loss() {
            return false;
        }
        let Some(best) = self.best else { return true };
        let mut lowest = self.lowest.lock().unwrap_or_else(PoisonError::into_inner);
        if let Err(place) = lowest.binary_search_by(|known| known.total_cmp(&loss)) {
            lowest.insert(place, loss);
            lowest.truncate(best);
        }
        if let Some(&last) = lowest.get(best - 1) {
            self.lower_to(last);
        }
        true
    }

    /// Whether a finished list with these losses has the minima that lowered the ceiling. If not, one was lost.
    pub fn is_borne_out_by(&self, losses: &[f64]) -> bool {
        let below = losses.iter().filter(|&&loss| loss <= self.loss()).count();
        self.loss() == self.max_loss || self.best.is_some_and(|best| below >= best)
    }

    /// How many entries are kept, of a list with these losses in order. It depends on nothing that was admitted.
    pub fn kept(&self, losses: &[f64]) -> usize {
        let last = self.best.and_then(|best| losses.get(best - 1));
        let cut = last.map_or(self.max_loss, |last| last.min(self.max_loss));
        losses.iter().rposition(|&loss| loss <= cut).map_or(0, |place| place + 1)
    }
}
