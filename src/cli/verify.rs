//! `verify`.

use std::{
    io::{self, Write},
    path::PathBuf,
};

use anyhow::Context;
use landscape::Enumeration;

use crate::session::{
    display::watched,
    files::{display_name, read_result, require_complete},
};

/// Prove, from a result file alone, that each of its entries is a local minimum
#[derive(clap::Args)]
#[command(after_help = "Example:\n  relu-minima verify result.json")]
pub struct Args {
    /// The output of `solve --json` or `result --json`, or - for standard input
    result: PathBuf,
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        let result = read_result(&self.result)?;
        let proof = watched(|meter| landscape::verify(&result, meter), || ());
        proof.with_context(|| format!("{} is not verified", display_name(&self.result)))?;
        writeln!(io::stdout(), "{}", proved(&result))?;
        require_complete(&result)
    }
}

fn proved(result: &Enumeration) -> String {
    let entries = match result.minima.len() {
        1 => "the one entry".to_owned(),
        count => format!("each of the {count} entries"),
    };
    let global = match result.minima.first() {
        Some(first) if first.unimprovable => {
            "Proved: no network of any width has a lower loss than the entries marked `global`."
        }
        _ if result.complete => {
            "Not proved: that the entries marked `global` are global. They are the lowest of this list, and the rest \
             depends on its completeness."
        }
        _ => "Not proved: that any entry is global.",
    };
    let rejected = if result.rejected.is_some() { "\nNot checked: the rejected points." } else { "" };
    format!(
        "Proved: {entries} is a local minimum with the stated loss, weights, dimension, `flat` and `unimprovable`, \
         and the order and the coverage counts are right.\n\
         {global}\n\
         Not proved: that the list is complete. Only the run that made it shows that.{rejected}"
    )
}
