//! `submit`.

use anyhow::Result;
use proto::Spec;

use super::args::{ProblemArgs, SourceArgs};
use crate::session::{calls::submit, display::print, posed::Posed};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    problem: ProblemArgs,
    #[command(flatten, next_help_heading = "Destination")]
    source: SourceArgs,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let (search, Posed { problem, options, .. }) = (&self.problem.search, self.problem.pose()?);
        let spec =
            Spec { data_file: search.data_file(), max_degree: search.max_degree, ..Spec::new(&problem, options) };
        self.source.with_client(true, async |client| Ok(print(submit(client, &spec).await?.id + "\n")?))
    }
}
