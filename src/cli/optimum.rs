//! `optimum`, and the flags by which other commands compare with it.

use std::time::Duration;

use anyhow::Result;
use num_rational::BigRational;

use super::args::{DataArgs, LOSS, OutputArgs, parse_lambda};
use crate::{
    Control, Enumeration, Error,
    best::TIME_LIMIT,
    optimum_with,
    session::{bad_input, display::Display},
    with_optimum,
};

const EXAMPLES: &str = "\
Examples:
  relu-minima optimum data.csv --lambda 1/10 --output-bias free
  relu-minima optimum data.csv --lambda 2 --output-bias free --time-limit 600 -o result.json

The exit code is 0 whether or not the gap was closed.";

/// Find the least loss over all widths, with a proved lower bound and a network that has few units
///
/// With up to about four features the bound meets the network's loss. With more it stops at the time limit, and gives the
/// best network and the gap that it has proved.
#[derive(clap::Args)]
#[command(after_help = format!("{LOSS}\n\n{EXAMPLES}"))]
pub struct Args {
    #[command(flatten)]
    data: DataArgs,
    /// The ridge weight, above 0, such as 1/100 or 0.01
    #[arg(long, value_name = "Q", value_parser = parse_lambda, allow_hyphen_values = true, help_heading = None)]
    lambda: BigRational,
    /// Stop searching after this many seconds [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, allow_hyphen_values = true, help_heading = None)]
    time_limit: Option<Duration>,
    /// Print the result file, which `verify`, `report`, `sample` and `locate` read
    #[arg(long, help_heading = None)]
    json: bool,
    #[command(flatten)]
    output: OutputArgs,
    /// How many cores to use [default: all]
    #[arg(long, value_name = "N", env = "RELU_MINIMA_THREADS", help_heading = None)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let printout = self.output.printout(self.json, None, &[self.data.path()])?;
        let (problem, time_limit) = (self.data.problem(1, self.lambda)?, self.time_limit.unwrap_or(TIME_LIMIT));
        let result = followed(self.threads, |control| optimum_with(problem, time_limit, control))?;
        self.output.print(&result, printout)
    }
}

/// The flags of `certify`, `locate` and `report`.
#[derive(clap::Args)]
pub struct Comparison {
    /// Also find the optimum over all widths, and say how far each loss is above it
    #[arg(long, help_heading = None)]
    optimum: bool,
    /// Stop searching for that optimum after this many seconds [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, requires = "optimum", help_heading = None)]
    time_limit: Option<Duration>,
}

impl Comparison {
    /// The result, with the optimum if that was asked for and it has none.
    pub fn added_to(&self, result: Enumeration, threads: Option<u16>) -> Result<Enumeration> {
        if !self.optimum || result.has_optimum() {
            return Ok(result);
        }
        followed(threads, |control| with_optimum(result, self.time_limit.unwrap_or(TIME_LIMIT), control))
    }
}

fn followed(threads: Option<u16>, work: impl FnOnce(&Control) -> Result<Enumeration, Error>) -> Result<Enumeration> {
    Display::following(Control::new().threads(threads.map_or(0, usize::from)), work).map_err(|error| match error {
        Error::Problem(cause) => bad_input(cause),
        other => other.into(),
    })
}

/// What `verify` has proved of a result's optimum, if it has one.
pub fn proved(result: &Enumeration) -> Option<String> {
    let (bound, network) = result.lower_bound.zip(result.network.as_ref())?;
    Some(format!(
        "Proved: no network of any width has a loss below {bound:?}.\nProved: the loss of `network`, rounded up, is {:?}.",
        network.loss
    ))
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse::<f64>().ok().filter(|&seconds| seconds > 0.0);
    let seconds = seconds.ok_or("give a number of seconds above 0, such as 60 or 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
