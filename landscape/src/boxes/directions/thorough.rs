//! What the search for z does besides in a box of sets. It only proposes.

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
    /// A touching point costs nothing while x·z < 0. So D ranges only on those that have come near to zero: at this z,
    /// or unless it `is_first` at an earlier one.
    #[inline(always)]
    pub(super) fn bind<B: Build>(
        &mut self,
        view: View<R, B>,
        pattern: &Pattern,
        witness: &Witness<R>,
        softening: f64,
        is_first: bool,
    ) {
        apart!(view.build, {
            for unit in 0..view.units() {
                for block in view.blocks() {
                    let (at, output) =
                        ((unit, block), view.loose.data.times(view.part(&witness.directions, unit), block));
                    let is_near = (output.rounded() * pattern.sign(unit) + NEAR_WALL * softening).step();
                    let before = if is_first { view.loose.open[at] } else { self.unsure[at] };
                    self.set_range(view, at, (before + is_near * view.loose.unsure[at]).step());
                }
            }
        })
    }

    /// The unit on whose open points the left side of the last search was steepest, on average. A cell has none.
    #[inline(always)]
    pub fn blurriest<B: Build>(&self, view: View<R, B>, witness: &Witness<R>) -> Option<usize> {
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
