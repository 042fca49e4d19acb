//! `result`.

use anyhow::Result;

use super::args::{OutputArgs, RunArgs, latest};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    which: RunArgs,
    /// With --json, give only the minima up to this degree their polynomial [default: as last submitted, or all]
    #[arg(long, value_name = "N", help_heading = None)]
    max_degree: Option<u64>,
    #[command(flatten)]
    output: OutputArgs,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let RunArgs { run, json, source } = self.which;
        let printout = self.output.printout(json, self.max_degree, &[&source.store_path()])?;
        source.with_client(false, async |client| {
            self.output.print_result(client, &latest(client, run.as_deref()).await?, printout).await
        })
    }
}
