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

/// A problem that is within the limits.
pub struct Posed {
    pub problem: Problem,
    pub options: Options,
    counts: UpperCounts,
}

impl Posed {
    pub fn new(problem: Problem, options: Options) -> Result<Self> {
        Ok(Self { counts: Landscape::upper_counts(&problem).map_err(bad_input)?, problem, options })
    }

    /// Enumerates the faces, and goes on with `then`. If that is slow, it says at once how large the problem can be.
    pub fn with_landscape<T: Send>(self, then: impl FnOnce(Landscape, &Meter) -> T + Send) -> Result<T> {
        let Self { problem, options, counts } = self;
        // A search of sets has limits on its faces alone, so it counts the supports of one unit.
        let counts_supports = problem.width() == 1 || counts.supports > counts.faces;
        let build = |meter: &Meter| {
            Landscape::in_order(problem, options, options.order(), meter).map(|built| then(built, meter))
        };
        let first_estimate = || {
            if !counts_supports {
                return note(format!("up to {}; an estimate follows", counted(counts.faces, "face")));
            }
            note(format!(
                "up to {} and {}, which take {} if no box can be discarded; a closer estimate follows",
                counted(counts.faces, "face"),
                counted(counts.supports, "support"),
                cpu_time(counts.sweep_seconds())
            ));
        };
        watched(build, first_estimate).map_err(bad_input)
    }
}
