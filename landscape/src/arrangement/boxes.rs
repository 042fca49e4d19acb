//! Boxes: a cone for each live unit. A box holds every partition that has one cell in each of its cones.

use std::ops::Range;

use num_bigint::BigUint;

use super::{Arrangement, CellId, Cone, choose};

/// A multiset of cones. Any two are equal or share no cell, and equal ones are neighbours.
#[derive(Clone)]
pub struct ConeBox<'a>(pub Vec<&'a Cone>);

/// How a box falls into smaller ones: each of the units that share one cone goes to one of its halves.
pub struct Split<'a> {
    pub units: Range<usize>,
    /// The row that is negative on the first half and positive on the second.
    pub row: usize,
    pub halves: &'a [Cone; 2],
}

impl<'a> ConeBox<'a> {
    /// The box of all partitions with this many live cells.
    pub fn whole(root: &'a Cone, units: usize) -> Self {
        Self(vec![root; units])
    }

    /// Each cone, with the number of units in it.
    fn groups(&self) -> impl Iterator<Item = (&'a Cone, usize)> {
        self.0.chunk_by(|a, b| a.id == b.id).map(|group| (group[0], group.len()))
    }

    pub fn partitions(&self) -> u64 {
        self.groups().map(|(cone, units)| small_choose(cone.live_cells + units - 1, units)).product()
    }

    pub fn supports(&self) -> u64 {
        // A factor may be too large only if another is zero.
        self.groups().map(|(cone, units)| small_choose(cone.faces, units)).fold(1, u64::saturating_mul)
    }

    /// Whether some cone has more units than its faces can take, at so many to a face.
    pub fn is_crowded(&self, units_per_face: usize) -> bool {
        self.groups().any(|(cone, units)| units > units_per_face * cone.faces)
    }

    /// The number of ordered lists of cells that its partitions stand for.
    pub fn orderings(&self) -> BigUint {
        let mut free = self.0.len();
        let place = |(cone, units): (&Cone, usize)| {
            free -= units;
            choose(free + units, units) * BigUint::from(cone.live_cells).pow(units as u32)
        };
        self.groups().map(place).product()
    }

    /// The cells, in increasing order, of a box that cannot be split.
    pub fn cells(&self) -> Vec<CellId> {
        let mut cells: Vec<CellId> = self.0.iter().filter_map(|cone| cone.cell()).collect();
        cells.sort_unstable();
        cells
    }

    /// The split of the first cone that is not pointed, or else of the first that has the most open points. Like the
    /// cuts, this rule decides the ranks and may never change.
    pub fn split(&self, arrangement: &Arrangement) -> Option<Split<'a>> {
        let cone = *self.0.iter().min_by_key(|cone| (cone.is_pointed(), std::cmp::Reverse(cone.open_points)))?;
        let cut = cone.cut(arrangement)?;
        let first = self.0.iter().position(|other| other.id == cone.id)?;
        let count = self.0[first..].iter().take_while(|other| other.id == cone.id).count();
        Some(Split { units: first..first + count, row: cut.row, halves: &cut.halves })
    }

    /// The parts that hold a partition, in order of rank, each with the number of units sent to the first half.
    pub fn parts(&self, split: &Split<'a>) -> impl Iterator<Item = (usize, Self)> {
        let part = move |lower: usize| {
            let mut cones = self.0.clone();
            let (first, second) = cones[split.units.clone()].split_at_mut(lower);
            first.fill(&split.halves[0]);
            second.fill(&split.halves[1]);
            (lower, Self(cones))
        };
        (0..=split.units.len()).rev().map(part).filter(|(_, part)| part.0.iter().all(|cone| cone.live_cells > 0))
    }
}

/// The binomial coefficient, or `u64::MAX` if it is larger.
fn small_choose(n: usize, k: usize) -> u64 {
    let Some(rest) = n.checked_sub(k) else { return 0 };
    let step = |count: u64, i: usize| match count.checked_mul((n - i) as u64) {
        Some(product) => Some(product / (i as u64 + 1)),
        None => u64::try_from(u128::from(count) * (n - i) as u128 / (i as u128 + 1)).ok(),
    };
    (0..k.min(rest)).try_fold(1, step).unwrap_or(u64::MAX)
}
