//! From a problem to its landscape, which can take long.

use anyhow::Result;
use landscape::{
    Landscape, Meter, Options, Problem, UpperCounts,
    numbers::{counted, cpu_time},
};

use super::{
    bad_input,
    display::{note, watched},
};

/// From this many units on, one fit can have thousands of entries.
const MANY_UNITS: usize = 8;

/// A problem that is within the limits.
pub struct Posed {
    pub problem: Problem,
    pub options: Options,
    counts: UpperCounts,
}

impl Posed {
    pub fn new(problem: Problem, options: Options) -> Result<Self> {
        Ok(Self { counts: Landscape::upper_counts(&problem, options).map_err(bad_input)?, problem, options })
    }

    /// Enumerates the faces, and goes on with `then`. If that is slow, it says at once how large the problem can be.
    pub fn with_landscape<T: Send>(self, then: impl FnOnce(Landscape, &Meter) -> T + Send) -> Result<T> {
        let Self { problem, options, counts } = self;
        hint_at_fits(&problem);
        let order = options.order(&problem);
        let build = |meter: &Meter| Landscape::in_order(problem, options, order, meter).map(|built| then(built, meter));
        let first_estimate = || {
            let Some(supports) = counts.supports else {
                return note(format!("up to {}; an estimate follows", counted(counts.faces, "face")));
            };
            note(format!(
                "up to {} and {}, which take {} if no box can be discarded; a closer estimate follows",
                counted(counts.faces, "face"),
                counted(supports, "support"),
                cpu_time(counts.sweep_seconds())
            ));
        };
        watched(build, first_estimate).map_err(bad_input)
    }
}

/// A fit whose units all tie with their mirrors has an entry for each of them, its mirror or both.
fn hint_at_fits(problem: &Problem) {
    let units = problem.width().min(problem.rows());
    if units >= MANY_UNITS && !problem.is_listed_by_fit() {
        note(format!(
            "note: at this width one fit to the data can have up to 3^{units} entries, which takes very long. \
             --by-fit (in Python, by_fit=True) lists each fit once"
        ));
    }
}
