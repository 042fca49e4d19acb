//! The size of a problem, and of any range of its partitions.

use std::ops::Range;

use num_bigint::BigUint;
use num_traits::One;
use serde::Serialize;

use super::{Landscape, MaxDegree, ordering::is_counted};
use crate::{
    arrangement::{Order, Ranks},
    result::{Coverage, Unfinished},
    text,
};

/// The size of a problem.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Plan {
    /// The number of points, n.
    pub rows: usize,
    /// The number of features, d.
    pub features: usize,
    /// The number of hidden units, L.
    pub width: usize,
    /// The faces with some `+`.
    pub live_faces: usize,
    /// The cells of the arrangement.
    pub cells: usize,
    /// The ways to deal the cells to the units, up to their order.
    #[serde(with = "text")]
    pub partitions: u64,
    /// Non-empty supports.
    #[serde(with = "text")]
    pub supports: u64,
    /// As it will be once every partition is solved.
    pub coverage: Coverage,
    /// Whether only boxes of sets are counted. `partitions` is then their addresses, and the other counts are zero.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub by_sets: bool,
}

impl Landscape {
    /// Its size.
    pub fn plan(&self) -> Plan {
        self.plan_of(self.ranks_for_counting().as_ref().unwrap_or(&self.ranks))
    }

    /// Ranks that count the partitions, if those of the search do not and the result is to have their coverage.
    fn ranks_for_counting(&self) -> Option<Ranks> {
        let is_needed = self.order() == Order::Sets && is_counted(&self.arrangement.points, &self.problem);
        is_needed.then(|| Ranks::new(self.arrangement.clone(), self.problem.width(), Order::Sweep))
    }

    pub(super) fn plan_of(&self, ranks: &Ranks) -> Plan {
        Plan {
            rows: self.problem.rows(),
            features: self.problem.features(),
            width: self.problem.width(),
            live_faces: self.arrangement.face_count(),
            cells: self.arrangement.distinct_cells().len(),
            partitions: ranks.count(),
            supports: ranks.supports_in(&(0..ranks.count())),
            coverage: self.coverage_in(ranks, &[]),
            by_sets: ranks.order() == Order::Sets,
        }
    }

    /// Partitions have the ranks below this, which fit an i64.
    pub fn partitions(&self) -> u64 {
        self.ranks.count()
    }

    /// The ranks that need a search. The others are settled by a rule, all at once.
    pub fn searched(&self) -> Range<u64> {
        0..if self.order() == Order::Sets { self.partitions() } else { self.ranks.block(self.ranks.most_units()).end }
    }

    /// The number of non-empty supports in these partitions.
    pub fn supports_in(&self, ranks: Range<u64>) -> u64 {
        self.ranks.supports_in(&ranks)
    }

    /// The number of indicator matrices that these partitions and their permutations stand for.
    pub fn matrices_in(&self, ranks: Range<u64>) -> BigUint {
        self.ranks.matrices_in(&self.with_matrices(&self.ranks, ranks))
    }

    /// Those of some ranks that stand for indicator matrices. With a leak a unit with no `+` is live, so the partitions
    /// with an empty slot only hold the smaller supports of the others.
    fn with_matrices(&self, all: &Ranks, ranks: Range<u64>) -> Range<u64> {
        let has_dead_cell = self.arrangement.distinct_cells().start == 0;
        let first = if has_dead_cell { 0 } else { all.first_without_empty_slot() };
        ranks.start.max(first)..ranks.end.max(first)
    }

    /// The cells of a partition, as `++---,+++++`. Ranks past the end name the last.
    pub fn partition_name(&self, rank: u64) -> String {
        self.ranks.name(rank.min(self.partitions() - 1))
    }

    /// The highest degree of the polynomials that cost too little to be worth a job each. Long numbers leave none.
    pub fn quick_degree(&self) -> MaxDegree {
        const QUICK_SECONDS: f64 = 0.1;
        if self.polynomial_seconds(MaxDegree::QUICK.0) <= QUICK_SECONDS { MaxDegree::QUICK } else { MaxDegree::NONE }
    }

    /// An unfinished search of sets has none, since its ranks count no partitions.
    pub(super) fn coverage(&self, unfinished: &[Unfinished]) -> Coverage {
        let counting = self.ranks_for_counting().filter(|_| unfinished.is_empty());
        self.coverage_in(counting.as_ref().unwrap_or(&self.ranks), unfinished)
    }

    fn coverage_in(&self, ranked: &Ranks, unfinished: &[Unfinished]) -> Coverage {
        if ranked.order() == Order::Sets {
            return Coverage::default();
        }
        let count = |ranks: Range<u64>| {
            let Range { start, end } = self.with_matrices(ranked, ranks);
            end - start
        };
        let (partitions, width) = (count(0..ranked.count()), self.problem.width());
        let unsolved = unfinished.iter().map(|ranks| count(ranks.ranks())).sum();
        let all = BigUint::one() << (self.problem.rows() * width);
        let with_interior = BigUint::from(self.arrangement.distinct_cells().len()).pow(width as u32);
        let matrices = ranked.matrices_in(&self.with_matrices(ranked, 0..ranked.count()));
        Coverage {
            no_interior: &all - &with_interior,
            indicator_matrices: all,
            too_many_units: with_interior - &matrices,
            by_symmetry: matrices - partitions,
            solved: partitions - unsolved,
            unsolved,
        }
    }
}
