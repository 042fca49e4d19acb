//! `submit`.

use anyhow::Result;
use proto::Spec;

use super::args::{ProblemArgs, SourceArgs};
use crate::session::{calls::submit, display::print, posed::Posed};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    problem: ProblemArgs,
    /// Train so many networks, as `explore` does, in place of listing every minimum. More starts extend the run
    #[arg(long, value_name = "N", allow_negative_numbers = true, help_heading = None)]
    #[arg(conflicts_with_all = ["stationary", "no_screen", "max_degree"])]
    starts: Option<u64>,
    /// The seed of their initial weights [default: 0]
    #[arg(long, value_name = "S", requires = "starts", allow_negative_numbers = true, help_heading = None)]
    seed: Option<u64>,
    #[command(flatten, next_help_heading = "Destination")]
    source: SourceArgs,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let spec = Spec { data_file: self.problem.search.data_file(), ..self.spec()? };
        self.source.with_client(true, async |client| Ok(print(submit(client, &spec).await?.id + "\n")?))
    }

    fn spec(&self) -> Result<Spec> {
        if let Some(starts) = self.starts {
            return Ok(super::explore::search(self.problem.read()?, starts, self.seed.unwrap_or(0))?.spec());
        }
        let Posed { problem, options, .. } = self.problem.pose()?;
        Ok(Spec { max_degree: self.problem.search.max_degree, ..Spec::new(&problem, options) })
    }
}
