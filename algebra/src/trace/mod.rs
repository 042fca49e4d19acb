//! Row reduction that is learned modulo one prime and replayed modulo others.
//!
//! A trace is a straight-line program over slots, which hold the coefficients of polynomials. It has no monomials,
//! no searches and no rows that reduce to zero. It also lists what must not vanish and what must, so a prime or a
//! system that takes another course is found out rather than miscomputed.

mod record;
mod replay;

use std::ops::Range;

pub use record::{Matrix, Recorder};
pub use replay::Workspace;

/// A vector of coefficients.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Slot(usize);

/// A row of the matrix being reduced.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RowId(u32);

/// A slot's coefficients placed in columns.
struct Row {
    slot: Slot,
    columns: Vec<u32>,
}

/// Reduces `source` by the monic rows `reducers` in turn, and stores it, made monic, in the slot of `target`.
struct Step {
    source: RowId,
    reducers: Vec<RowId>,
    target: RowId,
    /// Columns that were written to and cancelled.
    cancelled: Vec<u32>,
    already_monic: bool,
}

/// The steps taken in one matrix.
struct Stage {
    width: usize,
    rows: Vec<Row>,
    steps: Vec<Step>,
}

/// A recorded computation.
pub struct Trace {
    stages: Vec<Stage>,
    /// Where each slot lies in the workspace. The constant slot comes first, then the inputs.
    places: Vec<Range<usize>>,
}

impl Trace {
    /// About how much memory it holds.
    pub fn bytes(&self) -> usize {
        let stage = |stage: &Stage| {
            let rows = stage.rows.iter().map(|row| size_of::<Row>() + 4 * row.columns.len());
            let steps = stage.steps.iter().map(|s| size_of::<Step>() + 4 * (s.reducers.len() + s.cancelled.len()));
            rows.chain(steps).sum::<usize>()
        };
        self.stages.iter().map(stage).sum()
    }
}
