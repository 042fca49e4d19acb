//! The size of a problem, and of any range of its partitions.

use std::ops::Range;

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive};
use serde::Serialize;

use crate::{
    Coverage, Landscape,
    partition::{Measure, choose, small},
    text,
};

/// The screen's CPU time for a support of k faces in rank r is about this times (k · r)^1.5.
const SCREEN_SECONDS: f64 = 6e-8;

/// Exact algebra takes about this times (2r)^(1.5 k) for a support.
const ALGEBRA_SECONDS: f64 = 2e-6;

/// The size of a problem.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Plan {
    pub rows: usize,
    pub features: usize,
    pub width: usize,
    /// The faces with some `+`.
    pub live_faces: usize,
    pub cells: usize,
    #[serde(with = "text")]
    pub partitions: u64,
    /// Non-empty supports.
    #[serde(with = "text")]
    pub supports: u64,
    /// As it will be once every partition is solved.
    pub coverage: Coverage,
    /// A rough figure from the counts alone. With the screen on, it leaves out the exact solve of each minimum.
    pub estimated_cpu_seconds: f64,
}

impl Landscape {
    /// Partitions have the ranks `0..plan().partitions`, which fit an i64.
    pub fn plan(&self) -> Plan {
        let (problem, partitions) = (&self.problem, self.partitions().count());
        Plan {
            rows: problem.rows(),
            features: problem.features(),
            width: problem.width(),
            live_faces: self.arrangement.face_count(),
            cells: self.arrangement.cell_count(),
            partitions,
            supports: self.supports_in(0..partitions),
            coverage: self.coverage(0),
            estimated_cpu_seconds: self.estimate(),
        }
    }

    /// The number of non-empty supports in these partitions.
    pub fn supports_in(&self, ranks: Range<u64>) -> u64 {
        small(&self.measure(Measure::Supports, &ranks)) - u64::from(ranks.contains(&0))
    }

    /// The number of indicator matrices that these partitions and their permutations stand for.
    pub fn matrices_in(&self, ranks: Range<u64>) -> BigUint {
        self.measure(Measure::Matrices, &ranks)
    }

    /// The cells of a partition, as `++---,+++++`. Ranks past the end name the last.
    pub fn partition_name(&self, rank: u64) -> String {
        let cells = self.partitions().unrank(rank.min(self.partitions().count() - 1));
        cells.into_iter().map(|cell| self.arrangement.cell_name(cell)).collect::<Vec<_>>().join(",")
    }

    pub(crate) fn coverage(&self, unsolved: u64) -> Coverage {
        let partitions = self.partitions().count();
        let all = BigUint::one() << (self.problem.rows() * self.problem.width());
        let with_interior = self.partitions().before(Measure::Matrices, partitions);
        Coverage {
            no_interior: &all - &with_interior,
            indicator_matrices: all,
            by_symmetry: with_interior - partitions,
            solved: partitions - unsolved,
            unsolved,
        }
    }

    fn measure(&self, measure: Measure, ranks: &Range<u64>) -> BigUint {
        self.partitions().before(measure, ranks.end.max(ranks.start)) - self.partitions().before(measure, ranks.start)
    }

    fn estimate(&self) -> f64 {
        let rank = self.arrangement.points.rank() as f64;
        let cost = |size: usize| {
            let each = match self.tables {
                Some(_) => SCREEN_SECONDS * (size as f64 * rank).powf(1.5),
                None => ALGEBRA_SECONDS * (2.0 * rank).powf(1.5 * size as f64),
            };
            each * choose(self.arrangement.face_count(), size).to_f64().unwrap_or(f64::MAX)
        };
        (1..=self.problem.width().min(self.arrangement.points.distinct)).map(cost).sum()
    }
}
