//! The moments of the rows that two cells share, kept up to date from one support to the next.

use super::{data::Data, precision::Stored};
use crate::arrangement::{CellId, FaceId, members};

/// For each two places in a support, Σ x xᵀ over the rows that are `+` on both faces.
#[derive(Default)]
pub struct SharedMoments<S>(Vec<Pair<S>>);

struct Pair<S> {
    cells: [CellId; 2],
    moment: Vec<S>,
    additions: usize,
}

impl<S: Stored> SharedMoments<S> {
    /// Makes them those of `support`. The cost is that of the rows in which it differs from the last.
    #[inline]
    pub fn update(&mut self, data: &Data<S>, support: &[FaceId]) {
        let count = support.len() * (support.len() - 1) / 2;
        self.0.resize_with(count.max(self.0.len()), || Pair::empty(data));
        let (cell, mut pairs) = (|&face: &FaceId| data.arrangement.face(face).cell, self.0.iter_mut());
        for (place, second) in support.iter().map(cell).enumerate() {
            for (first, pair) in support[..place].iter().map(cell).zip(&mut pairs) {
                if pair.cells != [first, second] {
                    pair.move_to(data, [first, second]);
                }
            }
        }
    }

    /// The moment of the places `first` < `second`.
    #[inline]
    pub fn of(&self, first: usize, second: usize) -> &[S] {
        &self.0[second * (second - 1) / 2 + first].moment
    }
}

impl<S: Stored> Pair<S> {
    fn empty(data: &Data<S>) -> Self {
        Self { cells: [CellId::DEAD; 2], moment: vec![S::default(); data.rank * data.rank], additions: 0 }
    }

    fn move_to(&mut self, data: &Data<S>, cells: [CellId; 2]) {
        // One move adds each point at most once. Starting afresh in time keeps the rounding within its bound.
        if self.additions + data.arrangement.points.distinct.len() > data.most_additions() {
            *self = Self::empty(data);
        }
        let ([a, b], [c, d]) = [self.cells, cells].map(|pair| pair.map(|cell| data.arrangement.cell(cell))).into();
        let differing = |(word, points): (usize, &u64)| {
            points & ((a.words()[word] & b.words()[word]) ^ (c.words()[word] & d.words()[word]))
        };
        for row in members(data.arrangement.points.firsts.words().iter().enumerate().map(differing)) {
            let is_gained = c.contains(row) && d.contains(row);
            for (sum, &term) in self.moment.iter_mut().zip(data.square(row)) {
                *sum = if is_gained { *sum + term } else { *sum - term };
            }
            self.additions += 1;
        }
        self.cells = cells;
    }
}
