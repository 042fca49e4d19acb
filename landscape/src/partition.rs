//! Partitions by rank, so that nobody holds the list.
//!
//! A partition is a non-decreasing list of L cells, and they are ranked in lexicographic order. The dead cell is
//! the least, so supports of fewer faces come first.

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive};

use crate::faces::{Arrangement, CellId, FaceId};

/// The binomial coefficient.
pub fn choose(n: usize, k: usize) -> BigUint {
    n.checked_sub(k).map_or(BigUint::ZERO, |rest| (0..k.min(rest)).fold(BigUint::one(), |c, i| c * (n - i) / (i + 1)))
}

/// What a range of partitions can be counted in.
#[derive(Clone, Copy)]
pub enum Measure {
    Partitions,
    /// The empty support included.
    Supports,
    /// Indicator matrices: the orderings of the cells.
    Matrices,
}

#[derive(Clone, Copy)]
pub struct Partitions<'a> {
    arrangement: &'a Arrangement,
    width: usize,
}

impl<'a> Partitions<'a> {
    pub fn new(arrangement: &'a Arrangement, width: usize) -> Self {
        Self { arrangement, width }
    }

    pub fn count(self) -> u64 {
        small(&self.fillings(Measure::Partitions, 0, self.width))
    }

    pub fn rank(self, cells: &[CellId]) -> u64 {
        small(&self.preceding(Measure::Partitions, cells))
    }

    /// The cells of the partition of a rank below [`count`](Self::count).
    pub fn unrank(self, rank: u64) -> Vec<CellId> {
        // Counted from the end, a partition's rank is the sum over its slots of the fillings that use later cells.
        let (mut later, mut first) = (self.count() - 1 - rank, 0);
        let next = |slots: usize| {
            let after = |cell: usize| small(&self.fillings(Measure::Partitions, cell + 1, slots));
            let mut last = self.arrangement.cell_count() - 1;
            while first < last {
                let middle = first.midpoint(last);
                if after(middle) > later { first = middle + 1 } else { last = middle }
            }
            later -= after(first);
            CellId(first)
        };
        (1..=self.width).rev().map(next).collect()
    }

    /// The rank of the partition that holds a support.
    pub fn rank_of_support(self, support: &[FaceId]) -> Option<u64> {
        let mut cells = vec![CellId::DEAD; self.width.checked_sub(support.len())?];
        cells.extend(support.iter().map(|&face| self.arrangement.face(face).cell));
        cells.sort_unstable();
        Some(self.rank(&cells))
    }

    /// The first partition after all those that share the first `shared` cells of this one.
    pub fn after_prefix(self, cells: &[CellId], shared: usize) -> Option<Vec<CellId>> {
        let slot = cells[..shared].iter().rposition(|cell| cell.0 + 1 < self.arrangement.cell_count())?;
        Some(
            cells[..slot]
                .iter()
                .copied()
                .chain(std::iter::repeat(CellId(cells[slot].0 + 1)))
                .take(self.width)
                .collect(),
        )
    }

    /// The measure of the partitions of ranks below `rank`.
    pub fn before(self, measure: Measure, rank: u64) -> BigUint {
        if rank < self.count() {
            self.preceding(measure, &self.unrank(rank))
        } else {
            self.fillings(measure, 0, self.width)
        }
    }

    fn preceding(self, measure: Measure, cells: &[CellId]) -> BigUint {
        let (mut total, mut weight, mut first, mut slots) = (BigUint::ZERO, BigUint::one(), 0, self.width);
        for run in cells.chunk_by(|a, b| a == b) {
            let cell = run[0].0;
            let with_earlier_cell = self.fillings(measure, first, slots) - self.fillings(measure, cell, slots);
            let with_copies = |n| self.copies(measure, cell, n, slots) * self.fillings(measure, cell + 1, slots - n);
            total += &weight * (with_earlier_cell + (run.len() + 1..=slots).map(with_copies).sum::<BigUint>());
            weight *= self.copies(measure, cell, run.len(), slots);
            (first, slots) = (cell + 1, slots - run.len());
        }
        total
    }

    /// The ways to give `count` of `slots` slots to one cell.
    fn copies(self, measure: Measure, cell: usize, count: usize, slots: usize) -> BigUint {
        match measure {
            Measure::Supports if CellId(cell) != CellId::DEAD => {
                choose(self.arrangement.owned(cell..cell + 1).len(), count)
            }
            Measure::Matrices => choose(slots, count),
            _ => BigUint::one(),
        }
    }

    /// The ways to fill `slots` slots from the cells `first` and on.
    fn fillings(self, measure: Measure, first: usize, slots: usize) -> BigUint {
        let cells = first..self.arrangement.cell_count();
        let faces = self.arrangement.owned(cells.clone()).len();
        match measure {
            Measure::Partitions => choose((cells.len() + slots).saturating_sub(1), slots),
            Measure::Supports if CellId(first) == CellId::DEAD => (0..=slots).map(|live| choose(faces, live)).sum(),
            Measure::Supports => choose(faces, slots),
            Measure::Matrices => BigUint::from(cells.len()).pow(slots as u32),
        }
    }
}

pub fn small(count: &BigUint) -> u64 {
    count.to_u64().expect("the limits keep counts below 2^63")
}
