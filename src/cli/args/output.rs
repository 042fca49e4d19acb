//! The arguments that say how a result is printed.

use std::{
    io::{self, IsTerminal, Write},
    num::NonZeroUsize,
};

use anyhow::{Context, Result};
use proto::{Client, Run, RunId};

use crate::session::{calls::require_complete_run, display::print, download::download};

/// How a result is shown when it is not printed as JSON.
#[derive(clap::Args)]
pub struct TableArgs {
    /// Show only the N lowest minima
    #[arg(long, value_name = "N", conflicts_with = "json", help_heading = None)]
    top: Option<NonZeroUsize>,
    /// Print a tidy CSV table for pandas and R, with a row for each unit of each minimum
    #[arg(long, conflicts_with = "json", help_heading = None)]
    csv: bool,
}

/// What to print of a result.
#[derive(Clone, Copy)]
pub enum Printout<'a> {
    /// The file, with the polynomials up to a degree if not the run's own.
    Json(Option<u64>),
    Table(&'a TableArgs),
}

async fn print_file(client: &Client, run: &str, printout: Printout<'_>) -> Result<()> {
    let request = |max_degree| RunId { id: run.to_owned(), max_degree };
    let TableArgs { top, csv } = match printout {
        Printout::Json(max_degree) => {
            return Ok(download(client, request(max_degree), io::stdout()).await?.lock().flush()?);
        }
        Printout::Table(args) => args,
    };
    let file = download(client, request(Some(0)), Vec::new()).await?;
    let result = serde_json::from_slice(&file).ok().context("the result is damaged, or from a newer release")?;
    let color = io::stdout().is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let top = top.map_or(usize::MAX, usize::from);
    Ok(print(if *csv { report::csv(&result, top) } else { report::table(&result, top, color) })?)
}

/// Prints the result of a run if it has one, and fails unless that is complete, even when the output is cut off.
pub async fn print_result(client: &Client, run: &Run, printout: Printout<'_>) -> Result<()> {
    if !run.state().has_result() {
        return require_complete_run(run);
    }
    match print_file(client, &run.id, printout).await {
        Err(error) if !error.is::<std::io::Error>() => Err(error),
        printed => require_complete_run(run).and(printed),
    }
}
