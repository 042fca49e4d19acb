//! `verify`.

use std::{
    io::{self, Write},
    path::PathBuf,
};

use anyhow::Context;
use landscape::{Enumeration, ListKind};

use crate::{
    Control,
    session::{
        display::Display,
        files::{display_name, read_result, require_complete},
    },
    verify_with,
};

/// Prove, from a result file alone, that each of its entries is a local minimum
#[derive(clap::Args)]
#[command(after_help = "Example:\n  relu-minima verify result.json")]
pub struct Args {
    /// The output of `solve`, `result`, `certify`, `optimum` or `explore` with --json, or - for standard input
    result: PathBuf,
}

impl Args {
    pub fn run(self) -> anyhow::Result<()> {
        let result = read_result(&self.result)?;
        let proof = Display::following(Control::new().threads(0), |control| verify_with(&result, control));
        proof.with_context(|| format!("{} is not verified", display_name(&self.result)))?;
        let has_entries = result.kind != Some(ListKind::Optimum) || !result.minima.is_empty();
        for lines in [super::optimum::proved(&result), has_entries.then(|| proved(&result))].into_iter().flatten() {
            writeln!(io::stdout(), "{lines}")?;
        }
        require_complete(&result)
    }
}

fn proved(result: &Enumeration) -> String {
    let entries = match result.minima.len() {
        1 => "the one entry".to_owned(),
        count => format!("each of the {count} entries"),
    };
    if result.kind == Some(ListKind::Optimum) {
        let kind = if result.minima[0].global { "global" } else { "local" };
        return format!("Proved: {entries} is that network, and a {kind} minimum with the stated loss and weights.");
    } else if !result.is_searched() {
        let verdicts = super::explore::proved(result).unwrap_or(
            "Proved: each verdict of `minimum` or `saddle`, for the live and zero units that it states.\n\
             Not checked: each network's `loss` and `distance`, since the file does not hold the networks.",
        );
        return format!(
            "Proved: {entries} is a local minimum with the stated loss, weights, dimension and `flat`, and no network of \
             any width has a lower loss than one that is marked `global`.\n{verdicts}"
        );
    }
    let global = match result.minima.first() {
        Some(first) if first.unimprovable => {
            "Proved: no network of any width has a lower loss than the entries marked `global`."
        }
        _ if result.unfinished.is_empty() => {
            "Not proved: that the entries marked `global` are global. They are the lowest of this list, and the rest \
             depends on its completeness."
        }
        _ => "Not proved: that any entry is global.",
    };
    let rejected = if result.rejected.is_some() { "\nNot checked: the rejected points." } else { "" };
    let whole = if result.kind.is_some() { "no lower minimum is missing" } else { "the list is complete" };
    format!(
        "Proved: {entries} is a local minimum with the stated loss, weights, dimension, `flat` and `unimprovable`, \
         and the order and the coverage counts are right.\n\
         {global}\n\
         Not proved: that {whole}. Only the run that made it shows that.{rejected}"
    )
}
