//! `certify`.

use std::path::PathBuf;

use anyhow::Result;
use num_rational::BigRational;

use super::args::{DataArgs, LOSS, OutputArgs, parse_lambda, read_networks};
use crate::{
    Control, Error, certify_with,
    session::{
        bad_input,
        display::{Display, note},
        files::display_name,
    },
};

const EXAMPLES: &str = "\
Examples:
  relu-minima certify data.csv networks.json --lambda 2 --output-bias free
  relu-minima certify data.csv model.safetensors --lambda 0.005 --output-bias penalized --loss mean \\
      -o result.json

The second is for PyTorch's MSELoss() with weight_decay=0.01. The exit code is 0 whatever the verdicts.";

/// Prove which local minimum each trained network has reached, at any width
///
/// Each network is settled on the exact local minimum beside it, which is then proved. If one of its units is zero there
/// and would gain by growing, it is a saddle, and that direction is given.
#[derive(clap::Args)]
#[command(after_help = format!("{LOSS}\n\n{EXAMPLES}"))]
pub struct Args {
    #[command(flatten)]
    data: DataArgs,
    /// The networks, all of one width, as `sample` writes them or as a PyTorch state dict: CSV, JSON, npz or
    /// safetensors, or - for standard input
    #[arg(help_heading = None)]
    networks: PathBuf,
    /// The ridge weight that they were trained with, such as 1/100 or 0.01, or 0 for no weight decay
    #[arg(long, value_name = "Q", value_parser = parse_lambda, allow_hyphen_values = true, help_heading = None)]
    lambda: BigRational,
    /// Print the result file, which `verify`, `report`, `sample` and `locate` read
    #[arg(long, help_heading = None)]
    json: bool,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    comparison: super::optimum::Comparison,
    /// How many cores to use [default: all]
    #[arg(long, value_name = "N", env = "RELU_MINIMA_THREADS", help_heading = None)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let printout = self.output.printout(self.json, None, &[self.data.path(), &self.networks])?;
        let problem = self.data.problem(1, self.lambda)?;
        let networks = read_networks(&self.networks, &problem)?;
        if !problem.scalings().is_empty() {
            note("note: the networks must have been trained on those same standardized values");
        }
        report::bias_warning(&problem, &networks).into_iter().for_each(|warning| note(format!("warning: {warning}")));
        let control = Control::new().threads(self.threads.map_or(0, usize::from));
        let result = Display::following(control, |control| certify_with(problem, &networks, control));
        match result {
            Ok(result) => self.output.print(&self.comparison.added_to(result, self.threads)?, printout),
            Err(Error::Networks(cause)) => Err(bad_input(format!("{}: {cause}", display_name(&self.networks)))),
            Err(Error::Problem(cause)) => Err(bad_input(cause)),
            Err(other) => Err(other.into()),
        }
    }
}
