//! `locate`.

use std::{
    io::{self, Write},
    path::PathBuf,
};

use report::{Locator, TOLERANCE};

use super::args::read_networks;
use crate::session::{
    bad_input,
    display::note,
    files::{display_name, read_sound_result, require_complete},
};

const EXAMPLES: &str = "\
Examples:
  relu-minima locate result.json trained.csv
  relu-minima locate result.json model.safetensors
  relu-minima sample result.json --count 20 | relu-minima locate result.json - --json";

/// Say which minimum of a result each trained network has reached, and why it is stuck there
///
/// Each network gets its nearest entry, and the distance to it over all orders, splittings and flat directions. If the
/// list is by fit, or the network has another width, their values on the data are compared instead. Dead units, units that
/// cancel, units that are linear on all the data, and exact fits are named.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file that `solve`, `result`, `certify` or `optimum` printed with --json
    result: PathBuf,
    /// The networks, as `sample` writes them or as a PyTorch state dict: CSV, JSON, npz or safetensors, or - for standard input
    networks: PathBuf,
    /// A network is at a minimum if its distance is at most this share of the minimum's norm, or by fit, of the spread of y
    #[arg(long, value_name = "SHARE", default_value_t = TOLERANCE, value_parser = parse_share)]
    tolerance: f64,
    /// Print a JSON list, with an object for each network
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    comparison: super::optimum::Comparison,
}

fn parse_share(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&share| 0.0 < share && share < 1.0).ok_or("give a number between 0 and 1, such as 0.01")
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        let (result, name) = (read_sound_result(&self.result)?, display_name(&self.networks));
        let networks = read_networks(&self.networks, &result.problem)?;
        if !result.problem.scalings().is_empty() {
            note(
                "note: the result is for standardized data, so the networks must have been trained on the same values",
            );
        }
        let result = self.comparison.added_to(result, None)?;
        let locator = Locator::new(&result, self.tolerance).map_err(bad_input)?;
        let locate = |(network, number): (_, usize)| {
            locator.locate(network).map_err(|cause| bad_input(format!("{name}: network {number}: {cause}")))
        };
        let locations = networks.iter().zip(1..).map(locate).collect::<Result<Vec<_>, _>>()?;
        let text = match self.json {
            true => serde_json::to_string_pretty(&locations)? + "\n",
            false => report::locations_table(&result, &locations),
        };
        io::stdout().write_all(text.as_bytes())?;
        require_complete(&result)
    }
}
