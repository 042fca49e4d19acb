//! A first ceiling for a list of the best few minima, from the ends of some starts.
//!
//! A long search comes by low minima late, and until then discards little. Nor can its cost be told without a ceiling.

use landscape::{Effort, Forecast, Landscape, MaxDegree, Meter, Minimum, Problem};

use crate::{Explorer, explore};

/// If the whole list takes less than this, the search finds its own ceiling sooner than the starts would.
const LONG_SEARCH_SECONDS: f64 = 20.0;

/// The starts take about this share of the whole list's time, but no more than the limit.
const SHARE: f64 = 0.003;
const LONGEST_SECONDS: f64 = 1.5;

/// An end that is new takes about this long to prove.
const PROOF_SECONDS: f64 = 5e-3;

/// Wider networks seldom end on other minima.
const MOST_UNITS: usize = 64;

/// The forecast of a search, after some starts have given it a ceiling if it needs one.
pub fn forecast(landscape: &Landscape, max_degree: MaxDegree, effort: Effort) -> Forecast {
    let whole = landscape.forecast(max_degree, effort);
    if !landscape.lacks_ceiling() || whole.profile.seconds() < LONG_SEARCH_SECONDS {
        return whole;
    }
    let seconds = (SHARE * whole.profile.seconds()).min(LONGEST_SECONDS);
    let Some(ceiling) = ceiling(landscape.problem(), seconds) else { return whole };
    landscape.lower_ceiling_to(ceiling);
    landscape.forecast(max_degree, effort)
}

/// A loss that `best` entries are proved not to exceed. A minimum of a narrower network is an entry too.
pub(crate) fn ceiling(problem: &Problem, seconds: f64) -> Option<f64> {
    let (best, width) = (problem.best()?, problem.width().min(problem.rows()).min(MOST_UNITS));
    let narrower = problem.clone().with_width(width).ok()?;
    let each = Explorer::new(narrower.clone(), 0).ok()?.seconds_per_start() + PROOF_SECONDS;
    let ends = explore(narrower, (seconds / each) as u64, 0, &Meter::default()).ok()?;
    nth_distinct_loss(&ends.minima, best - 1)
}

/// A loss halfway between two doubles may be rounded to either, here or in the list. So neighbours count as one, and
/// the answer is one double higher.
fn nth_distinct_loss(minima: &[Minimum], index: usize) -> Option<f64> {
    let mut levels = minima.chunk_by(|lower, higher| higher.loss <= lower.loss.next_up());
    Some(levels.nth(index)?.last()?.loss.next_up())
}
