//! The weights of the loose points in the search for z. They only propose.

use super::Directions;
use crate::boxes::{
    copies::{Build, apart},
    lanes::{Four, Lanes, Precision},
    pattern::Pattern,
    view::View,
    witness::Witness,
};

/// A touching point binds once x·z is above minus this share of the softening.
const NEAR_WALL: f64 = 0.1;

impl<R: Precision> Directions<R> {
    /// Sets the weights at the witness's z, with each a_j raised by `softening`.
    ///
    /// A touching point costs nothing while x·z < 0. So D ranges only on those that have come near to zero, at this z
    /// or at an earlier one.
    #[inline(always)]
    pub(super) fn reweigh<B: Build>(
        &mut self,
        view: View<R, B>,
        pattern: &Pattern,
        witness: &Witness<R>,
        softening: f64,
    ) {
        apart!(view.build, {
            let (loose, units, leak) = (view.loose, view.units(), view.leak().map_or(0.0, R::rounded));
            witness.rests(view, &mut self.rests);
            for (block, &rest) in self.rests.iter().enumerate() {
                let (mut middle, mut radius) = (rest, Four::default());
                for unit in 0..units {
                    let (at, output) = ((unit, block), loose.data.times(view.part(&witness.directions, unit), block));
                    let is_near = (output.rounded() * pattern.sign(unit) + NEAR_WALL * softening).step();
                    let unsure = (self.unsure[at] + is_near * loose.unsure[at]).step();
                    let (share, half_range) = (loose.plus[at] + unsure * 0.5, output.rounded().abs() * 0.5 + softening);
                    middle = middle - output.masked(share);
                    radius = radius + unsure * half_range;
                    (self.unsure[at], self.slopes[at]) = (unsure, share + leak);
                    self.weights[at] = unsure * 0.25 / half_range;
                }
                let distance = middle.rounded().abs() + softening;
                for unit in 0..units {
                    self.weights[(unit, block)] = self.weights[(unit, block)] * (distance + radius);
                }
                self.weights[(units, block)] = (distance + radius) / distance;
            }
        })
    }

    /// The unit on whose open points the left side of the last search was steepest, on average. A cell has none.
    #[inline(always)]
    pub(super) fn blurriest<B: Build>(&self, view: View<R, B>, witness: &Witness<R>) -> Option<usize> {
        let (mut blurriest, mut steepest) = (None, 0.0);
        for unit in 0..view.units() {
            let (mut slopes, mut count) = (Four::default(), Four::default());
            for block in view.blocks() {
                let open = view.loose.open[(unit, block)];
                let output = view.loose.data.times(view.part(&witness.directions, unit), block);
                slopes = slopes + open * output.rounded().abs() * self.weights[(unit, block)];
                count = count + open;
            }
            if count.sum() > 0.0 && slopes.sum() > steepest * count.sum() {
                (blurriest, steepest) = (Some(unit), slopes.sum() / count.sum());
            }
        }
        blurriest
    }
}
