//! The arguments that pose a problem.

use std::path::Path;

use anyhow::Result;
use landscape::{Listing, Options, Problem};
use num_rational::BigRational;

use super::data::{DataArgs, parse_lambda};
use crate::session::{bad_input, posed::Posed};

/// All of a problem but λ, which `plan` can do without.
#[derive(clap::Args)]
pub struct SearchArgs {
    #[command(flatten)]
    data: DataArgs,
    /// The number of hidden units, or `all` for the fits of every width at once
    #[arg(short = 'L', long, value_name = "N", value_parser = parse_width, allow_negative_numbers = true)]
    #[arg(help_heading = None)]
    width: Width,
    /// List one minimum, with the fewest units, for all those that have the same values on the data
    #[arg(long, help_heading = None)]
    by_fit: bool,
    /// List only the K lowest minima, and any that tie with the last. It proves that no lower one is missing
    #[arg(long, value_name = "K", allow_negative_numbers = true, help_heading = None)]
    best: Option<usize>,
    /// List only the minima whose loss is at most X
    #[arg(long, value_name = "X", value_parser = parse_loss, allow_hyphen_values = true, help_heading = None)]
    max_loss: Option<BigRational>,
    /// Also list the stationary points that are not minima, each with a descent direction. It visits every support
    #[arg(long, help_heading = None)]
    stationary: bool,
    /// Send every support through exact algebra. It is slower, and gives the same result
    #[arg(long, help_heading = None)]
    no_screen: bool,
    /// Give only the minima up to this degree their polynomial; 0 gives none. The list is the same
    /// [default: all for --json and submit, none for a table]
    #[arg(long, value_name = "N", help_heading = None)]
    pub max_degree: Option<u64>,
}

#[derive(Clone, Copy)]
enum Width {
    Units(usize),
    All,
}

fn parse_width(text: &str) -> Result<Width, String> {
    match text {
        "all" => Ok(Width::All),
        _ => text.parse().map(Width::Units).map_err(|cause| format!("{cause}; give a number of units, or `all`")),
    }
}

fn parse_loss(text: &str) -> Result<BigRational, String> {
    input::number(text).map_err(|cause| format!("it {cause}; write it like 12.5 or 1e-3"))
}

impl SearchArgs {
    pub fn data_file(&self) -> String {
        self.data.file_name()
    }

    pub fn data_path(&self) -> &Path {
        self.data.path()
    }

    /// Reads the data.
    fn read(&self, lambda: BigRational) -> Result<Problem> {
        let (width, every_width) = match self.width {
            Width::Units(width) => (width, false),
            Width::All => (1, true),
        };
        let listing = Listing { by_fit: self.by_fit, every_width, best: self.best, max_loss: self.max_loss.clone() };
        self.data.problem(width, lambda)?.listed(listing).map_err(bad_input)
    }

    /// The same, if all its minima can be listed.
    pub fn pose(&self, lambda: BigRational) -> Result<Posed> {
        let mut options = Options::default();
        (options.screen, options.stationary) = (!self.no_screen, self.stationary);
        Posed::new(self.read(lambda)?, options)
    }
}

#[derive(clap::Args)]
pub struct ProblemArgs {
    #[command(flatten)]
    pub search: SearchArgs,
    /// The ridge weight λ, such as 1/100 or 0.01, or 0 for no weight decay. PyTorch's weight_decay is 2λ
    #[arg(long, value_name = "Q", value_parser = parse_lambda, allow_hyphen_values = true, help_heading = None)]
    lambda: BigRational,
}

impl ProblemArgs {
    pub fn read(&self) -> Result<Problem> {
        self.search.read(self.lambda.clone())
    }

    pub fn pose(&self) -> Result<Posed> {
        self.search.pose(self.lambda.clone())
    }
}
