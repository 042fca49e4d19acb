//! `explore`.

use anyhow::Result;
use coordinator::Degrees;
use landscape::{Enumeration, MaxDegree, Problem};
use num_rational::BigRational;
use proto::Shared;

use super::{
    args::{DataArgs, LOSS, parse_lambda},
    solve::RunningArgs,
};
use crate::session::bad_input;

const EXAMPLES: &str = "\
Examples:
  relu-minima explore data.csv -L 16 --lambda 1/10 --starts 200
  relu-minima explore data.csv -L 16 --lambda 1/10 --starts 1000 -o result.json   # trains 800 more
  relu-minima explore data.csv -L 8 --lambda 0.005 --output-bias penalized --loss mean --starts 500

The last is for PyTorch's MSELoss() with weight_decay=0.01. `submit --starts N` runs the same on a cluster.";

/// Train from many seeded starts, and list the minima on which they end, each proved
///
/// Each start has PyTorch's initial weights for Linear, is trained by Adam, and is settled on the exact local minimum
/// beside it. It works at any width, but the list is never known to be complete. The same command resumes an interrupted
/// run, and with more starts extends it.
#[derive(clap::Args)]
#[command(after_help = format!("{LOSS}\n\n{EXAMPLES}"))]
pub struct Args {
    #[command(flatten)]
    data: DataArgs,
    /// The number of hidden units
    #[arg(short = 'L', long, value_name = "N", allow_negative_numbers = true, help_heading = None)]
    width: usize,
    /// The ridge weight λ, such as 1/100 or 0.01, or 0 for no weight decay. PyTorch's weight_decay is 2λ
    #[arg(long, value_name = "Q", value_parser = parse_lambda, allow_hyphen_values = true, help_heading = None)]
    lambda: BigRational,
    /// How many networks to train
    #[arg(long, value_name = "N", allow_negative_numbers = true, help_heading = None)]
    starts: u64,
    /// The seed of their initial weights. One seed gives the same result on any machine
    #[arg(long, value_name = "S", default_value_t = 0, allow_negative_numbers = true, help_heading = None)]
    seed: u64,
    /// Print the result file, which `verify`, `report`, `sample` and `locate` read
    #[arg(long, help_heading = None)]
    json: bool,
    #[command(flatten)]
    running: RunningArgs,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let printout = self.running.printout(self.json, MaxDegree::NONE, self.data.path())?;
        let search = search(self.data.problem(self.width, self.lambda)?, self.starts, self.seed)?;
        self.running.run(search, self.data.file_name(), Degrees::up_to(MaxDegree::NONE), printout)
    }
}

pub fn search(problem: Problem, starts: u64, seed: u64) -> Result<Shared> {
    proto::search_of_starts(problem, starts, seed).map_err(bad_input)
}

/// What `verify` has proved of a result's starts, if it has any.
pub fn proved(result: &Enumeration) -> Option<&'static str> {
    result.exploration.as_ref().and(Some(
        "Proved: a zero unit gains wherever saddles are counted, and the counts and the estimate agree.\n\
         Not checked: which starts reach which entry. The same `explore` shows that, with the same bytes.",
    ))
}
