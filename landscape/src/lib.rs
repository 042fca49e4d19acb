//! Faces, partitions, stationary points and minimality. No I/O and no async.
//!
//! The stages form a line, and each uses only those before it:
//!
//! ```text
//! problem → arrangement → boxes → screen → proof → merge → result
//! ```
//!
//! A list by fit shares the first three, and has a screen, proofs and a merge of its own in `fits`. For the
//! lowest minima of a wide network, `climb` can stand in for the boxes and the screen.
//!
//! The driver, [`Landscape`], calls them in that order. It ranks the partitions of a [`Problem`]. Any range of them is
//! solved to a [`Shard`], and the shards' candidates are merged into an [`Enumeration`], which [`verify`] can prove
//! from its own contents. `docs/method.md` has the proofs.
// The public crate exports these types, and its own lint does not see into them.
#![warn(missing_docs)]

#[cfg(test)]
extern crate self as relu_minima_landscape;
#[cfg(test)]
#[path = "../tests/laws/mod.rs"]
mod laws;

mod arrangement;
mod boxes;
mod climb;
mod driver;
mod fits;
mod merge;
mod meter;
pub mod network;
pub mod numbers;
mod problem;
mod proof;
mod real;
mod result;
mod screen;
mod text;

pub use arrangement::{Order, limits::UpperCounts};
pub use driver::{
    CheckedShard, Effort, Forecast, Landscape, MaxDegree, Options, Plan, Profile, Scratch, Search, SearchName, Shard,
    Stages, Sums, Tally, verify,
};
pub use meter::{Cancel, Meter, Reading, Stage};
pub use problem::{
    HiddenBias, Listing, Loss, Model, OutputBias, Problem, ProblemBuilder, ProblemError, Scaling, hidden_bias,
};
pub use proof::{Candidate, ExactPoint, ExactUnit};
pub use result::{
    BestNetwork, BestUnit, Certificate, Coverage, Descent, Dual, Enumeration, Exact, Exploration, FORMAT, Flat,
    ListKind, Minimum, Parts, RationalPoint, RationalUnit, Reached, Reason, Rejected, Standing, Unfinished, Unit,
};

/// What a search with no arrangement needs in order to prove a support.
pub mod alone {
    pub use crate::{
        arrangement::{
            linear::{cleared, dot},
            rays,
        },
        driver::{Proved, prove_support},
        problem::{
            Objective,
            limits::{at_most, check_digits, common_denominator},
        },
    };
}

/// A support could not be settled, or a shard, candidate or result is wrong.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);
