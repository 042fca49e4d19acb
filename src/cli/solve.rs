//! `solve`.

use std::{net::SocketAddr, path::Path};

use anyhow::Result;
use coordinator::Degrees;

use super::args::{DEFAULT_STORE, OutputArgs, ProblemArgs, STORE_VARIABLE, SecurityArgs, SlotArgs, parse_address};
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

/// All that `solve` takes besides the problem and `--json`. `plan` accepts these too.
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

impl Args {
    pub fn run(self) -> Result<()> {
        // The store is opened last, so that bad input leaves no trace.
        let (running, degrees, data_file) = (&self.running, self.degrees(), self.problem.search.data_file());
        let inputs = [self.problem.search.data_path(), Path::new(running.db.trim_start_matches("sqlite://"))];
        let printout = running.output.printout(self.json, Some(degrees.in_file.0), &inputs)?;
        let landscape = self.problem.pose()?.with_landscape(|landscape, _| landscape)?;
        block_on(async {
            let server = match running.listen {
                Some(address) => Some(running.security.server(address).await?),
                None => None,
            };
            let local = Local { landscape, data_file, degrees, worker: running.slots.settings()?, server };
            local
                .solve(&running.db, stop_signal, async |client, run| {
                    running.output.print_result(client, run, printout).await
                })
                .await
        })
    }

    /// A table shows no polynomial, so its run computes none. A later `result --json` still has them.
    fn degrees(&self) -> Degrees {
        let degree = proto::max_degree(self.problem.search.max_degree);
        if self.running.output.wants_json(self.json) { Degrees::up_to(degree) } else { Degrees::on_demand(degree) }
    }
}
