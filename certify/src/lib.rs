//! From trained weights to the exact local minimum beside them, with a proof. It lists no arrangement, so it works at
//! any width and in any dimension.
//!
//! ```text
//! weights → settle → proof → growth → verdict
//! ```
//!
//! `settle` descends in floats to a point whose kinks lie on their rows. `proof` shows that its faces hold a local
//! minimum, and rounds that. Where that minimum is rational, as with no weight decay, `rational` solves for it and tests it exactly
//! instead. `growth` decides whether a zero unit makes the network a saddle. [`verify`] repeats the
//! proofs from a result alone. `docs/method.md` has the mathematics.

mod data;
mod entry;
mod face;
mod growth;
mod lanes;
mod limits;
mod networks;
mod newton;
mod proof;
mod prover;
mod rational;
mod settle;
#[cfg(test)]
mod tests;
mod vector;
mod verify;

use std::cmp::Ordering;

use landscape::{Minimum, ProblemError};
#[cfg(target_arch = "x86_64")]
pub use lanes::uses_avx2;
pub use lanes::vectorised;
use limits::check_limits;
pub use networks::certify;
pub use prover::{End, Proved, Prover, ZeroUnit};
pub use settle::NO_REST;
pub use verify::{first_fault, verify};

/// Why there are no verdicts, or why a result is wrong.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Problem(#[from] ProblemError),
    /// The networks do not fit the problem.
    #[error("{0}")]
    Networks(String),
    #[error("{0}")]
    Unproved(String),
    #[error("it was cancelled")]
    Cancelled,
}

/// The order of the list: by loss, and then by faces. Rounding is monotone, so either float orders the exact losses.
pub fn in_order(a: &Minimum, b: &Minimum) -> Ordering {
    let by_loss = a.loss.total_cmp(&b.loss).then(a.reduced_loss.total_cmp(&b.reduced_loss));
    by_loss.then_with(|| a.faces().cmp(&b.faces()))
}
