//! A support's normal equations, built up a unit at a time so that neighbouring supports share the work.

use std::ops::Range;

use super::tables::{Tables, UnitTable};
use crate::{
    arrangement::FaceId,
    real::{Real, Wide, inner},
};

/// G = Aᵀ M A and b = Aᵀ M y. Slot 0 is the skip, and each unit has the next.
#[derive(Default)]
pub struct Normal<R> {
    faces: Vec<FaceId>,
    rank: usize,
    /// The most slots and columns that the buffers hold.
    slots: usize,
    pub stride: usize,
    /// The first column of each slot, and then the number of columns.
    starts: Vec<usize>,
    /// For each two slots, Σ D D′ x xᵀ. For each slot, Σ D y x and then √μ Σ D x.
    pairs: Vec<R>,
    sums: Vec<R>,
    /// For each column: its direction, its row of G, its entry of b, and √μ times its sum.
    directions: Vec<R>,
    pub matrix: Vec<R>,
    pub fit: Vec<R>,
    pub means: Vec<R>,
    shared: Vec<Wide>,
    image: Vec<R>,
}

impl<R: Real> Normal<R> {
    pub fn size(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    #[inline(always)]
    pub fn columns(&self, slot: usize) -> Range<usize> {
        self.starts[slot]..self.starts[slot + 1]
    }

    #[inline(always)]
    pub fn row(&self, column: usize) -> &[R] {
        &self.matrix[column * self.stride..][..self.size()]
    }

    #[inline(always)]
    pub fn direction(&self, column: usize) -> &[R] {
        &self.directions[column * self.rank..][..self.rank]
    }

    #[inline(always)]
    pub fn pair(&self, a: usize, b: usize) -> &[R] {
        &self.pairs[(a.max(b) * self.slots + a.min(b)) * self.rank * self.rank..][..self.rank * self.rank]
    }

    /// Σ D y x and √μ Σ D x.
    #[inline(always)]
    pub fn sums(&self, slot: usize) -> (&[R], &[R]) {
        self.sums[2 * slot * self.rank..][..2 * self.rank].split_at(self.rank)
    }

    /// Makes it that of a support, whose tables follow the skip's in `units`.
    pub fn set(&mut self, tables: &Tables, support: &[FaceId], units: &[&UnitTable]) {
        if units.len() > self.slots {
            *self = Self::with_room(units.len(), tables.rank);
            self.push(tables, &units[..1]);
        }
        let kept = self.faces.iter().zip(support).take_while(|(a, b)| a == b).count();
        self.faces.truncate(kept);
        self.faces.extend(&support[kept..]);
        self.starts.truncate(kept + 2);
        (kept + 1..units.len()).for_each(|slot| self.push(tables, &units[..=slot]));
    }

    fn with_room(slots: usize, rank: usize) -> Self {
        let (stride, zeros) = (slots * rank, |length: usize| vec![R::default(); length]);
        Self {
            faces: Vec::new(),
            starts: vec![0],
            pairs: zeros(stride * stride),
            sums: zeros(2 * stride),
            directions: zeros(stride * rank),
            matrix: zeros(stride * stride),
            fit: zeros(stride),
            means: zeros(stride),
            shared: vec![Wide::default(); rank * rank],
            image: zeros(rank),
            rank,
            slots,
            stride,
        }
    }

    /// Adds the last of the units.
    fn push(&mut self, tables: &Tables, units: &[&UnitTable]) {
        let (slot, rank, start) = (units.len() - 1, self.rank, self.size());
        self.set_moments(tables, units);
        self.starts.push(start + units[slot].basis.len());
        for (column, direction) in (start..).zip(&units[slot].basis) {
            self.directions[column * rank..].iter_mut().zip(direction).for_each(|(own, &e)| *own = R::from_wide(e));
            let (with_y, with_ones) = self.sums(slot);
            let (plain, mean) = (inner(with_y, self.direction(column)), inner(with_ones, self.direction(column)));
            (self.fit[column], self.means[column]) = (plain - mean * R::from_wide(tables.y_mean), mean);
            (0..=slot).for_each(|other| self.fill(column, slot, other));
        }
    }

    /// D is α on every row, plus 1 − α on the `+` rows.
    #[inline]
    fn set_moments(&mut self, tables: &Tables, units: &[&UnitTable]) {
        let (slot, square) = (units.len() - 1, self.rank * self.rank);
        let (own, everywhere, leak) = (units[slot], &tables.skip.moments, R::from_wide(tables.leak));
        let mixed = |all: R, plus: R| leak * all + (R::of(1.0) - leak) * plus;
        let stored = |moments: &[Wide], index: usize| R::from_wide(moments[index]);
        for (sum, index) in self.sums[2 * slot * self.rank..].iter_mut().zip(square..everywhere.len()) {
            *sum = mixed(stored(everywhere, index), stored(&own.moments, index));
        }
        // A skip with no direction has no weight to multiply its moments.
        for (index, other) in units.iter().enumerate().filter(|(_, other)| !other.basis.is_empty()) {
            let shared = if index == 0 || index == slot {
                &own.moments
            } else {
                tables.moments(own.plus.iter().zip(&other.plus).map(|(a, b)| a & b), &mut self.shared);
                &self.shared
            };
            for (i, entry) in self.pairs[(slot * self.slots + index) * square..][..square].iter_mut().enumerate() {
                *entry = stored(shared, i);
                if leak.rounded() != 0.0 {
                    let on_all = mixed(stored(everywhere, i), stored(&other.moments, i));
                    *entry = mixed(on_all, mixed(stored(&own.moments, i), *entry));
                }
            }
        }
    }

    /// The entries of a new column of `slot` with those of `other` that are not after it.
    #[inline]
    fn fill(&mut self, column: usize, slot: usize, other: usize) {
        let earlier = self.starts[other]..self.starts[other + 1].min(column + 1);
        for row in (0..self.rank).filter(|_| !earlier.is_empty()) {
            self.image[row] = inner(&self.pair(slot, other)[row * self.rank..], self.direction(column));
        }
        for index in earlier {
            let entry = inner(&self.image, self.direction(index)) - self.means[column] * self.means[index];
            self.matrix[column * self.stride + index] = entry;
            self.matrix[index * self.stride + column] = entry;
        }
    }
}
