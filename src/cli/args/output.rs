//! The arguments that say how a result is printed, and where.

use std::{
    io::Write,
    num::NonZeroUsize,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use landscape::Enumeration;
use proto::{Client, Run, RunId};

use super::destination::Destination;
use crate::session::{bad_input, calls::require_complete_run, download::download};

/// How a result is shown, besides `--json`.
#[derive(clap::Args)]
pub struct OutputArgs {
    /// Write to this file instead of standard output. A name that ends in .json or .csv implies --json or --csv
    #[arg(short, long, alias = "output", value_name = "FILE", help_heading = None)]
    out: Option<PathBuf>,
    /// Show only the N lowest minima
    #[arg(long, value_name = "N", conflicts_with = "json", help_heading = None)]
    top: Option<NonZeroUsize>,
    /// Print a tidy CSV table for pandas and R, with a row for each unit of each minimum
    #[arg(long, conflicts_with = "json", help_heading = None)]
    csv: bool,
}

/// What to print of a result.
#[derive(Clone, Copy)]
pub enum Printout {
    /// The file, with the polynomials up to a degree if not the run's own.
    Json(Option<u64>),
    /// So many of the lowest minima, for a program or for a reader.
    Csv(usize),
    Table(usize),
}

impl OutputArgs {
    /// Whether the result file is wanted, by the flag `json` or by the name of the file to write.
    pub fn wants_json(&self, json: bool) -> bool {
        json || !self.csv && self.has_extension("json")
    }

    /// What to print. It fails if the file to write is unfit, or is one of the command's `inputs`.
    pub fn printout(&self, json: bool, max_degree: Option<u64>, inputs: &[&Path]) -> Result<Printout> {
        Destination::check(self.out.as_deref(), inputs)?;
        let top = self.top.map_or(usize::MAX, usize::from);
        match self.wants_json(json) {
            true if self.top.is_some() => Err(bad_input("a .json file has every minimum; leave out --top")),
            true => Ok(Printout::Json(max_degree)),
            false if self.csv || self.has_extension("csv") => Ok(Printout::Csv(top)),
            false => Ok(Printout::Table(top)),
        }
    }

    fn has_extension(&self, extension: &str) -> bool {
        self.out.as_deref().and_then(Path::extension).is_some_and(|own| own.eq_ignore_ascii_case(extension))
    }

    /// Prints the result of a run if it has one, and fails unless that is complete, even when the output is cut off.
    pub async fn print_result(&self, client: &Client, run: &Run, printout: Printout) -> Result<()> {
        if !run.state().has_result() {
            return require_complete_run(run);
        }
        match print_file(client, &run.id, printout, Destination::open(self.out.as_deref())?).await {
            Err(error) if !error.is::<std::io::Error>() => Err(error),
            printed => require_complete_run(run).and(printed),
        }
    }

    /// Prints a result that is at hand.
    pub fn print(&self, result: &Enumeration, printout: Printout) -> Result<()> {
        write(result, printout, Destination::open(self.out.as_deref())?)
    }
}

async fn print_file(client: &Client, run: &str, printout: Printout, out: Destination) -> Result<()> {
    let request = |max_degree| RunId { id: run.to_owned(), max_degree };
    if let Printout::Json(max_degree) = printout {
        return download(client, request(max_degree), out).await?.finish();
    }
    let file = download(client, request(Some(0)), Vec::new()).await?;
    write(&proto::parse_result(&file).ok().context("the result is damaged, or from a newer release")?, printout, out)
}

fn write(result: &Enumeration, printout: Printout, mut out: Destination) -> Result<()> {
    let color = out.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let text = match printout {
        Printout::Json(_) => report::json(result),
        Printout::Csv(top) => report::csv(result, top),
        Printout::Table(top) => report::table(result, top, color),
    };
    out.write_all(text.as_bytes())?;
    out.finish()
}
