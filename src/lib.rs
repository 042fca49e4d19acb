//! Lists every local minimum, exactly, of a small one-hidden-layer ReLU network with ridge-regularised squared loss.
//!
//! [`solve`] needs no server and no database, and gives what `relu-minima solve --json` prints.
//!
//! ```
//! use relu_minima::{Problem, solve, verify};
//!
//! let exact = |text: &str| text.parse().expect("a fraction");
//! let x = vec![vec![exact("-17/100")], vec![exact("11/25")]];
//! let y = vec![exact("-11/25"), exact("19/20")];
//! let result = solve(Problem::new(x, y, 2, exact("1/10"))?)?;
//!
//! assert_eq!(result.minima.len(), 3);
//! assert!(result.minima[0].global && (result.minima[0].loss - 0.420360821).abs() < 1e-8);
//! verify(&result)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! This crate's items are the stable Rust interface. The crates that it is built from are internal.

use std::{
    panic::resume_unwind,
    sync::atomic::{AtomicU64, Ordering},
    thread,
};

use landscape::{Candidate, Landscape, Options, Scratch};
pub use landscape::{
    Coverage, Descent, Enumeration, Exact, ExactPoint, ExactUnit, Minimum, Problem, ProblemError, Reason, Rejected,
    Unfinished, Unit,
};
pub use num_rational::BigRational;

/// The partitions are dealt to the threads in about this many pieces.
const PIECES: u64 = 1024;

/// Why there is no result, or why a result is wrong.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The problem is past the limits.
    #[error(transparent)]
    Problem(#[from] ProblemError),
    /// A support could not be settled, or a claim could not be proved.
    #[error("{0}")]
    Unproved(String),
}

fn unproved(cause: landscape::Error) -> Error {
    Error::Unproved(cause.to_string())
}

/// Every local minimum of `problem`, found on every core. The list is complete, or there is an error.
pub fn solve(problem: Problem) -> Result<Enumeration, Error> {
    let (landscape, next) = (Landscape::new(problem, Options::default())?, AtomicU64::new(0));
    let found: Result<Vec<_>, _> = thread::scope(|scope| {
        let count = thread::available_parallelism().map_or(1, usize::from);
        let threads: Vec<_> = (0..count).map(|_| scope.spawn(|| solve_pieces(&landscape, &next))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic))).collect()
    });
    landscape.merge(found.map_err(unproved)?.into_iter().flatten().collect(), &[]).map_err(unproved)
}

/// Proves that each entry of a result is a local minimum with the stated loss, weights, dimension and flags.
/// It does not prove that the list is complete.
pub fn verify(result: &Enumeration) -> Result<(), Error> {
    landscape::verify(result).map_err(unproved)
}

/// Solves pieces from the rank `next` on, until none is left or one fails.
fn solve_pieces(landscape: &Landscape, next: &AtomicU64) -> Result<Vec<Candidate>, landscape::Error> {
    let (total, mut scratch, mut candidates) = (landscape.plan().partitions, Scratch::default(), Vec::new());
    let end = |start: u64| total.min(start + total.div_ceil(PIECES));
    while let Ok(start) = next.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |s| (s < total).then(|| end(s))) {
        let shard = landscape.solve(start..end(start), &mut scratch, &mut |_| true);
        candidates.extend(shard.inspect_err(|_| next.store(total, Ordering::Relaxed))?.candidates);
    }
    Ok(candidates)
}
