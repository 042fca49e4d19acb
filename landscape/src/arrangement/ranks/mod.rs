//! Partitions by rank, so that nobody holds the list.
//!
//! A partition is a multiset of live cells, padded to L with the dead cell. Those with no live cell, one, two and so
//! on form **blocks** of ranks, in that order. An [`Order`] ranks the partitions within a block.

mod by_boxes;
mod by_cells;

use std::{
    ops::Range,
    sync::{Arc, OnceLock},
};

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive};
use serde::{Deserialize, Serialize};

use super::{Arrangement, CellId, Cone, ConeBox, FaceId, SetBox, limits::COUNT, sets::SET_RANKS};

/// How partitions are ranked. Stored jobs are ranges of ranks, so a run keeps the order that it began with.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Order {
    /// Lexicographic in the cells. Every support is visited.
    #[default]
    Sweep,
    /// Depth-first in the tree of boxes, so that each box is a range of ranks.
    Boxes,
    /// Depth-first in the tree of boxes of sets. A rank is then only an address, and counts no partition.
    Sets,
}

/// The binomial coefficient.
pub fn choose(n: usize, k: usize) -> BigUint {
    n.checked_sub(k).map_or(BigUint::ZERO, |rest| (0..k.min(rest)).fold(BigUint::one(), |c, i| c * (n - i) / (i + 1)))
}

/// What a set of partitions of one block can be counted in.
#[derive(Clone, Copy)]
enum Measure {
    Partitions,
    Supports,
    /// The orderings of the live cells.
    Orderings,
}

/// The counts of all partitions before some block.
#[derive(Clone, Default)]
struct Before {
    partitions: u64,
    /// The empty support is not counted.
    supports: u64,
    matrices: BigUint,
}

pub struct Ranks {
    arrangement: Arc<Arrangement>,
    order: Order,
    width: usize,
    /// One for each block, and one for the end.
    blocks: Vec<Before>,
    root: OnceLock<Cone>,
}

impl Ranks {
    /// Ranks every partition. If they are too many for an i64, it leaves out those with more live cells than there
    /// are distinct points, which hold no support with independent outputs.
    pub fn new(arrangement: Arc<Arrangement>, width: usize, order: Order) -> Self {
        let addresses = || vec![Before::default(), Before { partitions: SET_RANKS, ..Before::default() }];
        let blocks = (order == Order::Sets)
            .then(addresses)
            .or_else(|| count_blocks(&arrangement, width, width))
            .or_else(|| count_blocks(&arrangement, width, arrangement.points.distinct.len()))
            .expect("the limits keep these counts below 2^63");
        Self { arrangement, order, width, blocks, root: OnceLock::new() }
    }

    pub fn order(&self) -> Order {
        self.order
    }

    /// The number of partitions.
    pub fn count(&self) -> u64 {
        self.blocks[self.blocks.len() - 1].partitions
    }

    /// The most live cells of a partition that needs a search. More faces than distinct points have dependent outputs.
    pub fn most_units(&self) -> usize {
        self.width.min(self.arrangement.points.distinct.len())
    }

    /// The ranks of the partitions with this many live cells.
    pub fn block(&self, units: usize) -> Range<u64> {
        self.blocks[units].partitions..self.blocks[units + 1].partitions
    }

    /// The first partition with L live cells, or the number of partitions if none is ranked.
    pub fn first_without_empty_slot(&self) -> u64 {
        self.blocks.get(self.width).map_or(self.count(), |before| before.partitions)
    }

    /// The box of that block.
    pub fn whole_box(&self, units: usize) -> ConeBox<'_> {
        ConeBox::whole(self.root(), units)
    }

    /// The cone of all weights.
    pub fn root(&self) -> &Cone {
        self.root.get_or_init(|| Cone::root(&self.arrangement))
    }

    /// The number of live cells of a partition, and its place in their block.
    fn locate(&self, rank: u64) -> (usize, u64) {
        let units = self.blocks.partition_point(|before| before.partitions <= rank) - 1;
        (units, rank - self.blocks[units].partitions)
    }

    /// The live cells, in increasing order, of the partition of a rank below [`count`](Self::count).
    pub fn cells(&self, rank: u64) -> Vec<CellId> {
        let (units, place) = self.locate(rank);
        match self.order {
            Order::Sweep => by_cells::cells(&self.arrangement, units, place),
            Order::Boxes | Order::Sets => by_boxes::cells(&self.arrangement, self.whole_box(units), place),
        }
    }

    /// All L cells of a partition, as `-----,++---`.
    pub fn name(&self, rank: u64) -> String {
        if self.order == Order::Sets {
            return SetBox::name(&self.arrangement, self.root(), self.most_units(), rank);
        }
        let live = self.cells(rank);
        let cells = std::iter::repeat_n(CellId::DEAD, self.width - live.len()).chain(live);
        cells.map(|cell| self.arrangement.cell_name(cell)).collect::<Vec<_>>().join(",")
    }

    /// The rank of the partition that holds a support of at most [`most_units`](Self::most_units) faces.
    pub fn of_support(&self, support: &[FaceId]) -> u64 {
        let mut cells: Vec<CellId> = support.iter().map(|&face| self.arrangement.face(face).cell).collect();
        cells.sort_unstable();
        let place = match self.order {
            Order::Sweep => small(&by_cells::preceding(&self.arrangement, Measure::Partitions, &cells)),
            Order::Boxes | Order::Sets => by_boxes::place(&self.arrangement, self.whole_box(cells.len()), &cells),
        };
        self.blocks[cells.len()].partitions + place
    }

    /// The number of non-empty supports in some partitions.
    pub fn supports_in(&self, ranks: &Range<u64>) -> u64 {
        let before = |rank: u64| {
            let (units, place) = self.locate(rank);
            self.blocks[units].supports + small(&self.preceding(Measure::Supports, units, place))
        };
        if ranks.is_empty() || self.order == Order::Sets { 0 } else { before(ranks.end) - before(ranks.start) }
    }

    /// The number of indicator matrices that some partitions and their permutations stand for.
    pub fn matrices_in(&self, ranks: &Range<u64>) -> BigUint {
        let before = |rank: u64| {
            let (units, place) = self.locate(rank);
            &self.blocks[units].matrices + choose(self.width, units) * self.preceding(Measure::Orderings, units, place)
        };
        if ranks.is_empty() || self.order == Order::Sets {
            BigUint::ZERO
        } else {
            before(ranks.end) - before(ranks.start)
        }
    }

    /// The measure of the first `place` partitions of a block.
    fn preceding(&self, measure: Measure, units: usize, place: u64) -> BigUint {
        let arrangement = &self.arrangement;
        match self.order {
            _ if place == 0 => BigUint::ZERO,
            Order::Sweep => by_cells::preceding(arrangement, measure, &by_cells::cells(arrangement, units, place)),
            Order::Boxes | Order::Sets => by_boxes::preceding(arrangement, measure, self.whole_box(units), place),
        }
    }
}

/// The counts before each block of up to `most` live cells and after the last, if they fit an i64.
fn count_blocks(arrangement: &Arrangement, width: usize, most: usize) -> Option<Vec<Before>> {
    let (cells, faces) = (arrangement.cell_count() - 1, arrangement.face_count());
    let add = |sum: u64, term: &BigUint| (term + sum).to_u64().filter(|&sum| sum <= COUNT);
    let mut blocks = vec![Before::default(), Before { partitions: 1, supports: 0, matrices: BigUint::one() }];
    let [mut partitions, mut supports, mut matrices] = [(); 3].map(|()| BigUint::one());
    for units in 1..=most {
        partitions = partitions * (cells + units - 1) / units;
        supports = supports * (faces + 1).saturating_sub(units) / units;
        matrices = matrices * cells * (width + 1 - units) / units;
        let last = &blocks[units];
        blocks.push(Before {
            partitions: add(last.partitions, &partitions)?,
            supports: add(last.supports, &supports)?,
            matrices: &last.matrices + &matrices,
        });
    }
    Some(blocks)
}

fn small(count: &BigUint) -> u64 {
    count.to_u64().expect("the limits keep counts below 2^63")
}
