//! The arguments that pose a problem, and building its landscape.

use anyhow::Result;
use landscape::{Landscape, MaxDegree, Meter, Options, Problem, UpperCounts};
use num_rational::BigRational;
use proto::{cpu_time, grouped};

use super::{
    bad_input,
    data::DataArgs,
    display::{note, watched},
};

/// A table shows no polynomial, so its run computes only those that cost little.
pub const TABLE_DEGREE: MaxDegree = MaxDegree(64);

/// All of a problem but λ, which `plan` can do without.
#[derive(clap::Args)]
pub struct SearchArgs {
    #[command(flatten)]
    data: DataArgs,
    /// The number of hidden units
    #[arg(short = 'L', long, value_name = "N", allow_negative_numbers = true, help_heading = None)]
    width: usize,
    /// Also list the stationary points that are not minima, each with a descent direction. It visits every support
    #[arg(long, help_heading = None)]
    stationary: bool,
    /// Send every support through exact algebra. It is slower, and gives the same result
    #[arg(long, help_heading = None)]
    no_screen: bool,
    /// Give only the minima up to this degree their polynomial; 0 gives none. The list is the same
    /// [default: all for --json and submit, 64 for a table]
    #[arg(long, value_name = "N", help_heading = None)]
    pub max_degree: Option<u64>,
}

/// A problem that is within the limits.
pub struct Posed {
    pub problem: Problem,
    pub options: Options,
    counts: UpperCounts,
}

impl SearchArgs {
    pub fn data_file(&self) -> String {
        self.data.file_name()
    }

    /// Reads the data.
    pub fn pose(&self, lambda: BigRational) -> Result<Posed> {
        let (problem, mut options) = (self.data.problem(self.width, lambda)?, Options::default());
        (options.screen, options.stationary) = (!self.no_screen, self.stationary);
        Ok(Posed { counts: Landscape::upper_counts(&problem).map_err(bad_input)?, problem, options })
    }
}

impl Posed {
    /// Enumerates the faces, and goes on with `then`. If that is slow, it says at once how large the problem can be.
    pub fn with_landscape<T: Send>(self, then: impl FnOnce(Landscape, &Meter) -> T + Send) -> Result<T> {
        let Self { problem, options, counts } = self;
        let build = |meter: &Meter| {
            Landscape::in_order(problem, options, options.order(), meter).map(|built| then(built, meter))
        };
        let first_estimate = || {
            note(format!(
                "up to {} faces and {} supports, which take {} if no box can be discarded; a closer estimate follows",
                grouped(counts.faces),
                grouped(counts.supports),
                cpu_time(counts.sweep_seconds())
            ));
        };
        watched(build, first_estimate).map_err(bad_input)
    }
}
