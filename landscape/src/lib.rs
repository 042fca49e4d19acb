//! Faces, partitions, stationary points and minimality. No I/O and no async.
//!
//! A [`Landscape`] ranks the partitions of a [`Problem`]. Any range of them is solved to a [`Shard`], and the
//! shards' candidates are merged into an [`Enumeration`], which [`verify`] can prove from its own contents.
//! `docs/method.md` has the proofs.

mod exact;
mod faces;
mod limits;
mod merge;
mod partition;
mod plan;
mod problem;
mod result;
mod screen;
mod shard;
mod sweep;
mod text;
mod verify;

use std::sync::atomic::{AtomicU64, Ordering};

pub use plan::Plan;
pub use problem::{Problem, ProblemError};
pub use result::*;
pub use shard::{Candidate, Options, Shard, Tally};
pub use sweep::Scratch;
pub use verify::verify;

/// A support could not be settled, or a shard, candidate or result is wrong.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// A problem with its faces. It is immutable and shared between threads.
pub struct Landscape {
    problem: Problem,
    options: Options,
    arrangement: faces::Arrangement,
    data: exact::Data,
    /// Absent if the screen is off, or the data is outside the range in which its error bounds hold.
    tables: Option<screen::Tables>,
    /// Tells a [`Scratch`] whether its caches are of this landscape.
    id: u64,
}

impl Landscape {
    /// Enumerates the faces, or refuses a problem past the limits.
    pub fn new(problem: Problem, options: Options) -> Result<Self, ProblemError> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        limits::check_numbers(&problem)?;
        let points = faces::Points::new(&problem);
        limits::check_counts(&problem, &points)?;
        let data = exact::Data::new(&problem, &points);
        let arrangement = faces::Arrangement::new(points);
        let tables = options.screen.then(|| screen::Tables::new(&problem, &arrangement)).flatten();
        Ok(Self { problem, options, arrangement, data, tables, id: NEXT_ID.fetch_add(1, Ordering::Relaxed) })
    }

    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    pub fn options(&self) -> Options {
        self.options
    }

    fn partitions(&self) -> partition::Partitions<'_> {
        partition::Partitions::new(&self.arrangement, self.problem.width())
    }
}
