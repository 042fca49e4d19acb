//! The least loss that a network of any width has, with a proved lower bound. It lists no arrangement.
//!
//! For a residual θ, let the **gain** of a direction v be |θᵀ relu(X v)| / ‖v‖, and γ the greatest gain. If γ ≤ λ, every
//! network has a loss of at least 2 yᵀθ − ‖θ‖². So the search adds units whose gain is above λ, solves for their sizes,
//! and repeats until that bound meets the loss.
//!
//! ```text
//! data → price ⇄ fit → network                 floats, which prove nothing
//!                 ↓
//!         exact, cones, spectral → bound       integers, and floats with bounded rounding
//! ```
//!
//! [`verify`] repeats the second line from a result alone. `docs/optimum.md` has the mathematics.

mod bound;
mod clock;
mod cones;
mod data;
mod entry;
mod exact;
mod fit;
mod ladder;
mod linear;
mod price;
mod search;
mod spectral;
#[cfg(test)]
mod tests;
mod verify;

use std::time::Duration;

use clock::Clock;
use data::Data;
use landscape::{BestNetwork, Enumeration, Meter, Problem, ProblemError, Stage, network::Weights, numbers::float};
pub use verify::{verify, verify_added};

/// The share of the time limit that the search takes, and that of the rest which joining the units takes.
const SEARCH_SHARE: f64 = 0.92;
const JOINING_SHARE: f64 = 0.6;

/// Why there is no optimum, or why a result is wrong.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Problem(#[from] ProblemError),
    #[error("{0}")]
    Unproved(String),
    #[error("it was cancelled")]
    Cancelled,
}

/// The best network that is found within the time limit, and a bound below the loss of every network. The network's
/// width replaces the problem's.
///
/// It runs on the current rayon pool, and stops soon once the meter is cancelled.
pub fn optimum(problem: Problem, time_limit: Duration, meter: &Meter) -> Result<Enumeration, Error> {
    let clock = Clock::new(time_limit, meter);
    let data = Data::new(&problem)?;
    meter.enter(Stage::Searching);
    let (fit, bound) = search::run(&data, &clock.share(SEARCH_SHARE));
    clock.check()?;

    meter.enter(Stage::Proving);
    meter.begin("joining units", 1);
    let fit = fit::with_fewest_units(fit, &clock.share(JOINING_SHARE).with_grace());
    clock.check()?;
    let found = exact::scored(&data, fit.weights());
    let constant = constant(&data);
    let found = found.filter(|found| found.loss <= constant.loss).unwrap_or(constant);
    let (minima, network) = match entry::beside(&data, &problem, &found, &clock) {
        Some((minimum, network)) => (vec![minimum], network),
        None => (Vec::new(), found),
    };
    clock.check()?;
    let problem = problem.with_width(network.units.len().max(1))?;
    Ok(Enumeration::optimum(problem, minima, exact::rounded_down(&bound.loss), network, bound.dual))
}

/// The network with no units, for data at a scale at which floats cannot hold the best weights.
fn constant(data: &Data) -> BestNetwork {
    let skip = vec![0.0; if data.model.skip { data.points.features() } else { 0 }];
    let weights = Weights { bias: float(&data.points.offset), skip, ..Weights::default() };
    exact::scored(data, weights).expect("the limit on y keeps this loss finite")
}
