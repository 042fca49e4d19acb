//! Hands every support of some partitions to the screen of the list's kind.

use std::ops::Range;

use super::Landscape;
use crate::{
    arrangement::{CellId, FaceId, Order},
    fits::{self, Fits},
    screen::{Screen, SupportFate},
};

/// The buffers of either screen.
#[derive(Default)]
pub(super) struct Screens {
    by_support: Screen,
    by_fit: fits::Screen,
}

/// What the screen made of one partition.
#[derive(Clone, Default)]
pub(super) struct Screened {
    /// Supports whose mirror images stand for them.
    pub mirrored: u64,
    pub narrow: u64,
    pub wide: u64,
    pub undecided: Vec<Vec<FaceId>>,
}

impl Screened {
    fn add(&mut self, fate: SupportFate, support: &[FaceId]) {
        match fate {
            SupportFate::Discarded => self.narrow += 1,
            SupportFate::DiscardedWide => self.wide += 1,
            SupportFate::Undecided => self.undecided.push(support.to_vec()),
        }
    }
}

/// The totals count sets of faces, and so not a list in which two units share one.
pub(super) fn is_counted(support: &[FaceId]) -> bool {
    support.is_sorted_by(|a, b| a < b)
}

impl Landscape {
    /// Screens the partitions that go on from the cells `prefix` with one of the cells `lasts`.
    pub(super) fn screen_partitions(
        &self,
        screen: &mut Screens,
        prefix: &[CellId],
        lasts: &Range<usize>,
    ) -> Vec<Screened> {
        if let Some(fits) = &self.fits {
            return self.screen_by_fit(fits, &mut screen.by_fit, prefix, lasts);
        }
        let (mut run, screen) = (vec![Screened::default(); lasts.len()], &mut screen.by_support);
        self.arrangement.each_support(prefix, lasts, &|_| false, &mut Vec::new(), &mut |support| {
            let screened = &mut run[self.arrangement.face(support[support.len() - 1]).cell.0 - lasts.start];
            let judge = |tables| screen.judge(tables, support, !self.options.stationary);
            screened.add(self.screen.as_deref().map_or(SupportFate::Undecided, judge), support);
        });
        run
    }

    fn screen_by_fit(
        &self,
        fits: &Fits,
        screen: &mut fits::Screen,
        prefix: &[CellId],
        lasts: &Range<usize>,
    ) -> Vec<Screened> {
        // Boxes leave out a half of their own choice.
        let is_mirrored = |cell: &CellId| self.order() == Order::Sweep && fits.is_mirrored(*cell);
        let (mut run, is_prefix_mirrored) = (vec![Screened::default(); lasts.len()], prefix.iter().any(is_mirrored));
        self.arrangement.each_support(
            prefix,
            lasts,
            &|face| fits.may_be_shared(face),
            &mut Vec::new(),
            &mut |support| {
                let last = self.arrangement.face(support[support.len() - 1]).cell;
                let screened = &mut run[last.0 - lasts.start];
                if is_prefix_mirrored || is_mirrored(&last) {
                    screened.mirrored += u64::from(is_counted(support));
                    return;
                }
                match fits.judge(screen, support) {
                    SupportFate::Discarded | SupportFate::DiscardedWide if !is_counted(support) => {}
                    fate => screened.add(fate, support),
                }
            },
        );
        run
    }

    /// Screens the partition with these live cells, in increasing order.
    pub(super) fn screen_partition(&self, screen: &mut Screens, cells: &[CellId]) -> Screened {
        let (last, prefix) = cells.split_last().expect("the partition has a live cell");
        self.screen_partitions(screen, prefix, &(last.0..last.0 + 1)).remove(0)
    }
}
