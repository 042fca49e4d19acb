//! `solve`: a coordinator and a worker in one process.

use std::{fs, net::SocketAddr, path::Path, time::Duration};

use anyhow::{Result, bail};
use coordinator::{Coordinator, Degrees, Server, Store};
use landscape::Landscape;
use proto::{Run, StatusRequest, WorkerStatus, cpu_time, grouped};
use tokio::sync::Notify;

use super::{
    args::{DEFAULT_STORE, ProblemArgs, STORE_VARIABLE, SecurityArgs, close_store, open_store, parse_address},
    download::{Form, TableArgs},
    failure, note,
    process::{block_on, stop_signal},
    progress::{Follower, follow, keep_saying, warn_of_cost},
    runs::print_result,
    work::SlotArgs,
};
use crate::cli::problem::TABLE_DEGREE;

/// How long the store may keep failing. It is enough for Postgres to restart.
const PATIENCE: Duration = Duration::from_secs(30);

const INTERRUPTED: &str = "interrupted; run the same command again to resume";

#[derive(clap::Args)]
pub struct Solve {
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
    table: TableArgs,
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

impl Solve {
    pub fn run(self) -> Result<()> {
        // The store is opened last, so that bad input leaves no trace.
        let landscape = self.problem.pose()?.with_landscape(|landscape, _| landscape)?;
        let settings = self.running.slots.settings()?;
        block_on(async {
            let server = match self.running.listen {
                Some(address) => Some(self.running.security.server(address).await?),
                None => None,
            };
            let store = open_store(&self.running.db, true).await?;
            let outcome = self.solve(store.clone(), server, landscape, settings).await;
            close_store(&store).await;
            outcome
        })
    }

    /// Without the flag, a later `result --json` has every polynomial even if this run was for its table.
    fn degrees(&self) -> Degrees {
        let in_file = proto::max_degree(self.problem.search.max_degree);
        let is_plain_table = !self.json && self.problem.search.max_degree.is_none();
        Degrees { in_search: if is_plain_table { TABLE_DEGREE } else { in_file }, in_file }
    }

    async fn solve(
        &self,
        store: Store,
        server: Option<Server>,
        landscape: Landscape,
        worker: worker::Settings,
    ) -> Result<()> {
        let mut settings = coordinator::Settings::default();
        (settings.patience, settings.threads, settings.has_only_own_worker) =
            (PATIENCE, worker.threads, server.is_none());
        settings.only_run =
            server.is_none().then(|| proto::Spec::new(landscape.problem(), landscape.options()).run_id());
        let ((coordinator, background), data_file) =
            (Coordinator::new(store, settings), self.problem.search.data_file());
        let id = tokio::select! {
            id = coordinator.submit(landscape, &data_file, self.degrees()) => id.map_err(failure)?,
            never = keep_saying("preparing the run") => match never {},
        };
        let serving = async {
            let Some(server) = server else { return std::future::pending().await };
            note(format!("listening on {}", server.url()));
            server.serve(&coordinator).await
        };
        let mut signal = std::pin::pin!(stop_signal()?);
        let run = tokio::select! {
            run = drive(&coordinator, &id, worker, &mut signal) => run,
            status = background.run() => Err(stopped(status)),
            never = serving => match never {},
        };
        coordinator.retire().await;
        let (client, run) = (coordinator.client(), run?);
        let form =
            if self.json { Form::Json(Some(self.degrees().in_file.0)) } else { Form::Table(&self.running.table) };
        tokio::select! {
            printed = print_result(&client, &run, form) => printed,
            () = signal => bail!(INTERRUPTED),
        }
    }
}

/// Works on a run until it ends, or until the signal.
async fn drive(
    coordinator: &Coordinator,
    id: &str,
    mut settings: worker::Settings,
    signal: impl Future<Output = ()>,
) -> Result<Run> {
    let client = coordinator.client();
    let mut cluster =
        client.runs().status(StatusRequest { run: Some(id.to_owned()) }).await.map_err(failure)?.into_inner();
    let run = cluster.runs.remove(0);
    note(opening_line(&run));
    warn_of_cost(&run, settings.threads as u64);
    if run.state().has_ended() {
        return Ok(run);
    }
    for worker in cluster.workers.iter().filter(|worker| has_died_here(worker)) {
        coordinator.bury(&worker.id).await.map_err(stopped)?;
    }

    (settings.only_run, settings.patience, settings.landscapes) =
        (Some(id.to_owned()), PATIENCE, coordinator.landscapes());
    let ended = Notify::new();
    let working = worker::run(client.clone(), settings, ended.notified());
    tokio::pin!(working);
    let run = tokio::select! {
        run = follow(&client, id, Follower::Solver(PATIENCE)) => Some(run),
        () = signal => None,
        outcome = &mut working => return Err(stopped(outcome.expect_err("the worker was not told to stop"))),
    };
    ended.notify_one();
    working.await.ok();
    let Some(run) = run else { bail!(INTERRUPTED) };
    run.map_err(stopped)
}

fn opening_line(run: &Run) -> String {
    let (id, partitions, supports) = (&run.id, run.partitions.unwrap_or_default(), run.supports.unwrap_or_default());
    if run.state().has_ended() {
        format!("run {id}: already in the store")
    } else if partitions.done > 0 {
        format!("run {id}: resuming at {}", run.progress())
    } else {
        let cost = cpu_time(run.estimate.unwrap_or_default().seconds);
        format!("run {id}: {} partitions, {} supports, {cost}", grouped(partitions.total), grouped(supports.total))
    }
}

/// Whether a worker ran on this machine and its process is gone, so that a resumed run need not wait out its leases.
/// A wrong guess only repeats some work, since the leases are fenced.
fn has_died_here(worker: &WorkerStatus) -> bool {
    let is_running = fs::read_to_string(format!("/proc/{}/stat", worker.pid)).is_ok_and(|stat| !stat.contains(") Z "));
    worker.host == worker::host()
        && Path::new("/proc/self").exists()
        && (!is_running || worker.pid == std::process::id())
}

fn stopped(status: tonic::Status) -> anyhow::Error {
    if status.code() == tonic::Code::DataLoss {
        return failure(status);
    }
    anyhow::anyhow!("{}; what is solved so far is kept, and the same command resumes the run", status.message())
}
