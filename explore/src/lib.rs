//! Where training ends: networks from seeded random starts, each settled and proved. It lists no arrangement, so it works
//! at any width and in any dimension.
//!
//! ```text
//! (seed, start) → train → settle → key → prove, once for each key → groups → merge → result
//! ```
//!
//! A start's end depends on the problem, the seed and its number alone, to the last bit. So any ranges of starts can be
//! solved anywhere, and their [`Group`]s make the same result. `docs/explore.md` is the manual.

mod ceiling;
mod check;
mod explorer;
mod groups;
mod merge;
#[cfg(test)]
mod tests;
mod train;
mod verify;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub use ceiling::forecast;
pub use certify::Error;
pub use explorer::Explorer;
pub use groups::Group;
use groups::Groups;
use landscape::{Enumeration, Meter, Problem, ProblemError, Stage, alone::at_most};
pub use verify::verify;

/// The merge holds the number of each start.
const MOST_STARTS: u64 = 100_000_000;

/// Refuses a number of starts that is past the limits.
pub fn check_starts(starts: u64) -> Result<(), Error> {
    if starts == 0 {
        return Err(Error::Networks("there must be at least one start".to_owned()));
    }
    let within: Result<(), ProblemError> = at_most("starts", starts as usize, MOST_STARTS, "use fewer starts");
    Ok(within?)
}

/// The minima on which the first so many starts of a seed end.
///
/// It runs on the current rayon pool, and stops soon once the meter is cancelled.
pub fn explore(problem: Problem, starts: u64, seed: u64, meter: &Meter) -> Result<Enumeration, Error> {
    check_starts(starts)?;
    let (explorer, next) = (Explorer::new(problem, seed)?, AtomicU64::new(0));
    meter.enter(Stage::Searching);
    meter.begin("training and proving starts", starts);
    // The threads take the starts in order, so an end is nearly always proved by its first start, and only then.
    let of_threads = rayon::broadcast(|_| {
        let mut groups = Groups::default();
        while let Some(start) =
            Some(next.fetch_add(1, Relaxed)).filter(|&start| start < starts && !meter.is_cancelled())
        {
            explorer.run(start, &mut groups, meter);
            meter.advance(1);
        }
        groups.into_list()
    });
    meter.enter(Stage::Proving);
    match meter.is_cancelled() {
        true => Err(Error::Cancelled),
        false => explorer.merge(of_threads.into_iter().flatten().collect(), starts, &[], meter),
    }
}
