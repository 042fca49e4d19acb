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
//! [`solve_with`] takes [`Options`], and a [`Control`] for threads, progress and cancelling.
//!
//! ```
//! use relu_minima::{Cancel, Control, Error, Options, Problem, solve_with};
//!
//! # let exact = |text: &str| text.parse().expect("a fraction");
//! # let problem = Problem::new(vec![vec![exact("0")], vec![exact("1")]], vec![exact("0"), exact("1")], 2, exact("1/10"))?;
//! let cancel = Cancel::new(); // A clone of it can go to a button or a timer.
//! let control = Control::new().threads(2).on_progress(|progress| eprintln!("{progress}")).cancelled_by(&cancel);
//! let result = solve_with(problem.clone(), Options::new().max_degree(0), &control)?;
//! assert!(result.complete);
//!
//! cancel.cancel();
//! assert!(matches!(solve_with(problem, Options::new(), &control), Err(Error::Cancelled)));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`certify`] proves which minimum a trained network of any width has reached, and [`optimum()`] the least loss that any
//! width allows. [`explore`] trains from random starts, and proves where each ends.
//!
//! The default feature `cluster` builds the command, with its store, coordinator and worker. Nothing that is documented
//! here needs it, so a library should set `default-features = false`.
//!
//! This crate's documented items are the stable Rust interface. The crates that it is built from are internal.
#![warn(missing_docs)]

mod best;
#[cfg(feature = "cluster")]
mod cli;
mod control;
mod options;
#[cfg(feature = "cluster")]
mod session;
mod starts;

pub use best::{optimum, optimum_with, with_optimum};
pub use control::{Control, Progress};
pub use landscape::{
    BestNetwork, BestUnit, Cancel, Certificate, Coverage, Descent, Dual, Enumeration, Exact, ExactPoint, ExactUnit,
    Exploration, HiddenBias, ListKind, Loss, Minimum, Order, OutputBias, Parts, Problem, ProblemError, RationalPoint,
    RationalUnit, Reached, Reason, Rejected, Scaling, Stage, Standing, Unfinished, Unit, network::Weights,
};
use landscape::{Effort, Landscape, MaxDegree};
pub use num_rational::BigRational;
pub use options::Options;
pub use starts::{explore, explore_with};

/// For the command and the Python package alone. It may change in any release.
#[cfg(feature = "cluster")]
#[doc(hidden)]
pub mod internal {
    pub use crate::{
        cli::run,
        session::{
            BadInput, bad_input,
            display::{Message, divert},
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
    /// The networks, or the starts, do not fit the problem.
    #[error("{0}")]
    Networks(String),
    /// A support could not be settled, or a claim could not be proved.
    #[error("{0}")]
    Unproved(String),
    /// Its [`Cancel`] was used.
    #[error("it was cancelled")]
    Cancelled,
    /// The system refused the threads that the [`Control`] asks for.
    #[error("cannot start threads: {0}")]
    Threads(String),
}

fn unproved(cause: landscape::Error) -> Error {
    Error::Unproved(cause.to_string())
}

fn of_certify(cause: certify::Error) -> Error {
    match cause {
        certify::Error::Problem(cause) => Error::Problem(cause),
        certify::Error::Networks(cause) => Error::Networks(cause),
        certify::Error::Unproved(cause) => Error::Unproved(cause),
        certify::Error::Cancelled => Error::Cancelled,
    }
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
    solve_with(problem, Options::new().max_degree(max_degree), &Control::new())
}

/// [`solve`] with options, and with a choice of threads, progress and cancelling.
pub fn solve_with(problem: Problem, options: Options, control: &Control) -> Result<Enumeration, Error> {
    control.run(|meter| {
        let order = options.search.order(&problem);
        let landscape = Landscape::in_order(problem, options.search, order, meter)?;
        if landscape.lacks_ceiling() {
            ::explore::forecast(&landscape, MaxDegree::NONE, Effort::BeforeRun);
        }
        landscape.solve_all_metered(options.max_degree, meter).map_err(unproved)
    })
}

/// Settles each trained network on the exact local minimum beside it, and proves that, or shows it to be a saddle.
///
/// The verdicts are in the result's `networks`. The networks must have one width, which replaces the problem's.
///
/// ```
/// use relu_minima::{Problem, Standing, Weights, certify};
///
/// let exact = |text: &str| text.parse().expect("a fraction");
/// let x = vec![vec![exact("-17/100")], vec![exact("11/25")]];
/// let problem = Problem::new(x, vec![exact("-11/25"), exact("19/20")], 2, exact("1/10"))?;
/// let network = Weights { a: vec![1.0, -1.0], b: vec![vec![1.0], vec![-1.0]], c: vec![0.1, 0.4], bias: 0.255, skip: vec![] };
/// let result = certify(problem, &[network])?;
///
/// assert_eq!((result.networks[0].verdict, result.networks[0].minimum), (Standing::Minimum, Some(1)));
/// assert!((result.minima[0].loss - 0.420360821).abs() < 1e-8);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn certify(problem: Problem, networks: &[Weights]) -> Result<Enumeration, Error> {
    certify_with(problem, networks, &Control::new())
}

/// [`certify`] with a choice of threads, progress and cancelling.
pub fn certify_with(problem: Problem, networks: &[Weights], control: &Control) -> Result<Enumeration, Error> {
    control.run(|meter| certify::certify(problem, networks, meter).map_err(of_certify))
}

/// Proves that each entry of a result is a local minimum with the stated loss, weights, dimension and flags.
/// It does not prove that the list is complete, so `global` holds only among the entries unless they are unimprovable.
/// Of a result of [`certify`] it proves the verdicts too, and of one of [`optimum()`] the bound and the loss.
pub fn verify(result: &Enumeration) -> Result<(), Error> {
    verify_with(result, &Control::new())
}

/// [`verify`] with a choice of threads, progress and cancelling.
pub fn verify_with(result: &Enumeration, control: &Control) -> Result<(), Error> {
    control.run(|meter| {
        meter.enter(Stage::Proving);
        let rest;
        let result = if result.has_optimum() {
            rest = best::verify(result, meter)?;
            let Some(rest) = &rest else { return Ok(()) };
            rest
        } else {
            result
        };
        match result.is_searched() {
            true => landscape::verify(result, meter).map_err(unproved),
            false if result.kind == Some(ListKind::Explored) => ::explore::verify(result, meter).map_err(of_certify),
            false => certify::verify(result, meter).map_err(of_certify),
        }
    })
}
