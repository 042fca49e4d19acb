//! `solve`.

use std::{net::SocketAddr, path::Path};

use anyhow::Result;
use coordinator::Degrees;
use landscape::MaxDegree;
use proto::Shared;

use super::args::{
    DEFAULT_STORE, OutputArgs, Printout, ProblemArgs, STORE_VARIABLE, SecurityArgs, SlotArgs, parse_address,
};
use crate::session::{
    local::Local,
    runtime::{block_on, stop_signal},
};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    problem: ProblemArgs,
    /// Print the result as JSON, with the exact form of each minimum
    #[arg(long, help_heading = None)]
    json: bool,
    #[command(flatten)]
    running: RunningArgs,
}

/// All that `solve` takes besides the problem and `--json`. `explore` and `plan` accept these too.
#[derive(clap::Args)]
pub struct RunningArgs {
    #[command(flatten)]
    output: OutputArgs,
    /// Where progress is kept: a SQLite file or a postgres:// URL
    #[arg(long, value_name = "PATH|URL", env = STORE_VARIABLE, hide_env_values = true, default_value = DEFAULT_STORE)]
    #[arg(help_heading = None)]
    db: String,
    /// Also serve the live page, and workers on other machines, at this address
    #[arg(long, value_name = "ADDR", value_parser = parse_address, help_heading = None)]
    listen: Option<SocketAddr>,
    #[command(flatten)]
    slots: SlotArgs,
    #[command(flatten)]
    security: SecurityArgs,
}

impl RunningArgs {
    /// What to print. It fails if the file to write is unfit, or is the data or the store.
    pub fn printout(&self, json: bool, max_degree: MaxDegree, data: &Path) -> Result<Printout> {
        self.output.printout(json, Some(max_degree.0), &[data, Path::new(self.db.trim_start_matches("sqlite://"))])
    }

    /// Starts or resumes the run of a search on this machine, and prints its result.
    pub fn run(&self, search: Shared, data_file: String, degrees: Degrees, printout: Printout) -> Result<()> {
        block_on(async {
            let server = match self.listen {
                Some(address) => Some(self.security.server(address).await?),
                None => None,
            };
            let local = Local { search, data_file, degrees, worker: self.slots.settings()?, server };
            local
                .solve(&self.db, stop_signal, async |client, run| self.output.print_result(client, run, printout).await)
                .await
        })
    }
}

impl Args {
    pub fn run(self) -> Result<()> {
        // The store is opened last, so that bad input leaves no trace.
        let (search, degrees) = (&self.problem.search, self.degrees());
        let printout = self.running.printout(self.json, degrees.in_file, search.data_path())?;
        let landscape = self.problem.pose()?.with_landscape(|landscape, _| landscape)?;
        self.running.run(proto::search_of_landscape(landscape), search.data_file(), degrees, printout)
    }

    /// A table shows no polynomial, so its run computes none. A later `result --json` still has them.
    fn degrees(&self) -> Degrees {
        let degree = proto::max_degree(self.problem.search.max_degree);
        if self.running.output.wants_json(self.json) { Degrees::up_to(degree) } else { Degrees::on_demand(degree) }
    }
}
