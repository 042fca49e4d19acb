//! `result`.

use anyhow::Result;

use super::args::{Printout, RunArgs, TableArgs, latest, print_result};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    which: RunArgs,
    /// With --json, give only the minima up to this degree their polynomial [default: as last submitted, or all]
    #[arg(long, value_name = "N", help_heading = None)]
    max_degree: Option<u64>,
    #[command(flatten)]
    table: TableArgs,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let RunArgs { run, json, source } = self.which;
        let printout = if json { Printout::Json(self.max_degree) } else { Printout::Table(&self.table) };
        source.with_client(false, async |client| {
            print_result(client, &latest(client, run.as_deref()).await?, printout).await
        })
    }
}
