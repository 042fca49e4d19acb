//! The commands that size a problem and that prove a result.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use anyhow::Context;
use landscape::{Enumeration, Landscape, Options, Plan};
use num_rational::BigRational;

use super::{
    bad_input,
    data::{DataArgs, display_name, read_result},
    files::require_complete,
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Count a problem's faces, partitions and supports and estimate its cost, without solving it
    #[command(after_help = "Example:\n  relu-minima plan data.csv -L 4")]
    Plan {
        #[command(flatten)]
        data: Box<DataArgs>,
        /// The number of hidden units
        #[arg(short = 'L', long, value_name = "N")]
        width: usize,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Prove, from a result file alone, that each of its entries is a local minimum
    #[command(after_help = "Example:\n  relu-minima verify result.json")]
    Verify {
        /// The output of `solve --json` or `result --json`, or - for standard input
        result: PathBuf,
    },
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Plan { data, width, json } => plan(&data, width, json),
            Self::Verify { result } => verify(&result),
        }
    }
}

fn plan(data: &DataArgs, width: usize, json: bool) -> anyhow::Result<()> {
    // No count depends on λ.
    let problem = data.problem(width, BigRational::from_integer(1.into()))?;
    let plan = Landscape::new(problem, Options::default()).map_err(bad_input)?.plan();
    let text = if json { serde_json::to_string_pretty(&plan)? } else { describe(&plan) };
    Ok(writeln!(io::stdout(), "{text}")?)
}

fn describe(plan: &Plan) -> String {
    let (coverage, cost) = (&plan.coverage, plan.estimated_cpu_seconds);
    let units = [(31_557_600.0, "years"), (86_400.0, "days"), (3600.0, "hours"), (60.0, "minutes"), (1.0, "seconds")];
    let cost = match units.into_iter().find(|(seconds, _)| cost >= 2.0 * seconds) {
        Some((seconds, unit)) => format!("about {:.0} CPU {unit}", cost / seconds),
        None => "under 2 CPU seconds".to_owned(),
    };
    let lines = [
        ("problem", format!("n = {}, d = {}, L = {}", plan.rows, plan.features, plan.width)),
        ("live faces", plan.live_faces.to_string()),
        ("cells", plan.cells.to_string()),
        ("indicator matrices", format!("2^{}", plan.rows * plan.width)),
        ("  with an interior", (&coverage.by_symmetry + coverage.solved).to_string()),
        ("partitions", plan.partitions.to_string()),
        ("supports", plan.supports.to_string()),
        ("estimated cost", format!("{cost} for the screen, and then an exact solve for each minimum")),
    ];
    lines.map(|(name, value)| format!("{name:20}{value}")).join("\n")
}

fn verify(path: &Path) -> anyhow::Result<()> {
    let result = read_result(path)?;
    landscape::verify(&result).with_context(|| format!("{} is not verified", display_name(path)))?;
    writeln!(io::stdout(), "{}", proved(&result))?;
    require_complete(&result)
}

fn proved(result: &Enumeration) -> String {
    let entries = match result.minima.len() {
        1 => "the one entry".to_owned(),
        count => format!("each of the {count} entries"),
    };
    let global = match result.minima.first() {
        Some(first) if first.unimprovable => "Proved: no network of any width has a lower loss than the first entry.",
        _ => "Not proved: that `global` holds beyond this list, since that rests on its completeness.",
    };
    let rejected = if result.rejected.is_some() { "\nNot checked: the rejected points." } else { "" };
    format!(
        "Proved: {entries} is a local minimum with the stated loss, weights, dimension and flags, \
         and the order and the coverage counts are right.\n\
         {global}\n\
         Not proved: that the list is complete. Only the run that made it shows that.{rejected}"
    )
}
