//! `sample`.

use std::{
    io::{self, BufWriter, Write},
    path::PathBuf,
};

use landscape::numbers::counted;

use crate::session::{
    display::note,
    files::{read_sound_result, require_complete},
};

const EXAMPLES: &str = "\
Examples:
  relu-minima sample result.json --count 10000 --seed 1 > networks.csv
  relu-minima sample result.json --count 100 --json > networks.json";

/// Print concrete networks (a, B, c and the output bias) that lie on the minima of a result
///
/// Each minimum gets one network, in order of loss. The rest are shared equally among the continua and spread
/// uniformly along each.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file that `solve`, `result`, `certify` or `optimum` printed with --json, or - for standard input
    result: PathBuf,
    /// How many networks to print in all
    #[arg(long, default_value = "10000")]
    count: std::num::NonZeroUsize,
    /// The same seed gives the same networks
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Print JSON instead of CSV
    #[arg(long)]
    json: bool,
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        let (result, count) = (read_sound_result(&self.result)?, self.count.get());
        if count < result.minima.len() {
            let all = counted(result.minima.len(), "minimum");
            note(format!("note: --count {count} reaches only the lowest {count} of {all}"));
        }
        let networks = report::sample(&result, count, self.seed);
        let mut out = BufWriter::new(io::stdout().lock());
        if self.json {
            report::write_json(&mut out, networks)?;
        } else {
            report::write_csv(&mut out, &result.problem, networks)?;
        }
        out.flush()?;
        require_complete(&result)
    }
}
