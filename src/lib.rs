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
//! This crate's documented items are the stable Rust interface. The crates that it is built from are internal.

mod cli;
mod session;

pub use landscape::{
    Coverage, Descent, Enumeration, Exact, ExactPoint, ExactUnit, Loss, Minimum, Order, OutputBias, Parts, Problem,
    ProblemError, Reason, Rejected, Scaling, Unfinished, Unit,
};
use landscape::{Landscape, MaxDegree, Meter, Options};
pub use num_rational::BigRational;

/// For the command and the Python package alone. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::{
        cli::run,
        session::{
            BadInput, bad_input,
            display::{Message, divert, watched},
            embedded::{Place, Request},
            files::read_sound_result,
            runtime::LAUNCHER,
        },
    };
}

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

/// Every local minimum of `problem`, each with its polynomial. The list is complete, or there is an error.
///
/// It runs on the current [rayon](https://docs.rs/rayon) pool, which by default has a thread for each core.
pub fn solve(problem: Problem) -> Result<Enumeration, Error> {
    solve_up_to_degree(problem, u64::MAX)
}

/// The same list, in which only the minima up to `max_degree` have their polynomial. The others are
/// [`Exact::Enclosed`]. From four units on, the polynomials take far longer than the list.
pub fn solve_up_to_degree(problem: Problem, max_degree: u64) -> Result<Enumeration, Error> {
    Landscape::new(problem, Options::default())?.solve_all(MaxDegree(max_degree)).map_err(unproved)
}

/// Proves that each entry of a result is a local minimum with the stated loss, weights, dimension and flags.
/// It does not prove that the list is complete, so `global` holds only among the entries unless they are unimprovable.
pub fn verify(result: &Enumeration) -> Result<(), Error> {
    landscape::verify(result, &Meter::default()).map_err(unproved)
}
