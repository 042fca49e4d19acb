//! `delete`.

use anyhow::Result;
use proto::RunId;

use super::args::SourceArgs;
use crate::session::{calls::ask, display::note};

#[derive(clap::Args)]
pub struct Args {
    /// The ids of the runs
    #[arg(value_name = "RUN", required = true)]
    runs: Vec<String>,
    #[command(flatten)]
    source: SourceArgs,
}

impl Args {
    pub fn run(self) -> Result<()> {
        self.source.with_client(false, async |client| {
            for id in self.runs {
                ask(client, || async { client.runs().delete(RunId::of(&id)).await }).await?;
                note(format!("deleted run {id}"));
            }
            Ok(())
        })
    }
}
