//! Faces, partitions, stationary points and minimality. No I/O and no async.

mod problem;
mod result;
mod shard;
mod text;

use std::ops::Range;

use num_bigint::BigUint;
pub use problem::{Problem, ProblemError};
pub use result::*;
pub use shard::{Candidate, Options, Shard, Tally};

/// A support could not be settled, or a shard or candidate is wrong.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// The size of a problem.
#[derive(Debug, Clone, serde::Serialize)]
#[non_exhaustive]
pub struct Plan {
    pub partitions: u64,
    /// Non-empty supports.
    pub supports: u64,
    pub coverage: Coverage,
    pub estimated_cpu_seconds: f64,
}

/// A problem with its faces. It is immutable and shared between threads.
pub struct Landscape(Problem, Options);

/// One thread's caches. It may be kept across jobs and runs.
#[derive(Default)]
pub struct Scratch(());

impl Landscape {
    /// Enumerates the faces, or refuses a problem past the limits.
    pub fn new(problem: Problem, options: Options) -> Result<Self, ProblemError> {
        Ok(Self(problem, options))
    }

    pub fn problem(&self) -> &Problem {
        &self.0
    }

    pub fn options(&self) -> Options {
        self.1
    }

    /// Partitions have the ranks `0..plan().partitions`, which fit an i64.
    pub fn plan(&self) -> Plan {
        unimplemented!()
    }

    /// The number of non-empty supports in these partitions.
    pub fn supports_in(&self, _ranks: Range<u64>) -> u64 {
        unimplemented!()
    }

    /// The number of indicator matrices that these partitions and their permutations stand for.
    pub fn matrices_in(&self, _ranks: Range<u64>) -> BigUint {
        unimplemented!()
    }

    /// The cells of a partition, as `++---,+++++`.
    pub fn partition_name(&self, _rank: u64) -> String {
        unimplemented!()
    }

    /// Solves partitions in order of rank. After each one but the last it calls `go_on` with the next rank, and
    /// stops there if that returns false.
    pub fn solve(
        &self,
        _ranks: Range<u64>,
        _scratch: &mut Scratch,
        _go_on: &mut dyn FnMut(u64) -> bool,
    ) -> Result<Shard, Error> {
        unimplemented!()
    }

    /// Proves that each candidate is a stationary point of one of the shard's partitions, none twice, and that
    /// the tally counts all their supports.
    pub fn check(&self, _shard: &Shard) -> Result<(), Error> {
        unimplemented!()
    }

    /// The result from the candidates of all shards, in any order. `unsolved` are the ranks that no shard covers.
    pub fn merge(&self, _candidates: Vec<Candidate>, _unsolved: &[Range<u64>]) -> Result<Enumeration, Error> {
        unimplemented!()
    }
}
