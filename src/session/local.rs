//! A coordinator and a worker in one process.

use std::{fs, io, path::Path, time::Duration};

use anyhow::{Result, bail};
use coordinator::{Coordinator, Degrees, Server, Store};
use landscape::{
    Landscape, MaxDegree,
    numbers::{cpu_time, grouped},
};
use proto::{Client, Run, StatusRequest, WorkerStatus};
use tokio::sync::Notify;

use super::{
    display::note,
    failure,
    progress::{Follower, follow, keep_saying, warn_of_cost},
    store::{close_store, open_store},
};

/// How long the store may keep failing. It is enough for Postgres to restart.
const PATIENCE: Duration = Duration::from_secs(30);

const INTERRUPTED: &str = "interrupted; run the same command again to resume";

/// A run on this machine.
pub struct Local {
    pub landscape: Landscape,
    pub data_file: String,
    pub degrees: Degrees,
    pub worker: worker::Settings,
    /// For the live page and for other workers.
    pub server: Option<Server>,
}

impl Local {
    /// Starts or resumes the run in the store `db`, and hands it to `deliver` once it has ended. `catch_stop` is called
    /// when there is work to lose, and gives the future that interrupts it.
    pub async fn solve<T, Stop: Future<Output = ()>>(
        self,
        db: &str,
        catch_stop: impl FnOnce() -> io::Result<Stop>,
        deliver: impl AsyncFnOnce(&Client, &Run) -> Result<T>,
    ) -> Result<T> {
        let store = open_store(db, true).await?;
        let outcome = self.solve_in(store.clone(), catch_stop, deliver).await;
        close_store(&store).await;
        outcome
    }

    /// Leaves the slow polynomials until after the search, and returns about how long they will take. Their degrees
    /// are known by then, so progress can be told truly, and the threads share them evenly. They stay in the search if
    /// other workers may help with them, or if a limit is to bound them.
    fn defer_slow_polynomials(&mut self) -> f64 {
        let wanted = self.degrees.in_search;
        if self.server.is_none() && self.worker.limits == worker::Limits::default() {
            self.degrees.in_search = wanted.min(MaxDegree::QUICK);
        }
        let seconds = |degree| self.landscape.usual_polynomial_seconds(degree);
        seconds(wanted) - seconds(self.degrees.in_search)
    }

    async fn solve_in<T, Stop: Future<Output = ()>>(
        mut self,
        store: Store,
        catch_stop: impl FnOnce() -> io::Result<Stop>,
        deliver: impl AsyncFnOnce(&Client, &Run) -> Result<T>,
    ) -> Result<T> {
        let deferred_seconds = self.defer_slow_polynomials();
        let (Self { landscape, data_file, degrees, worker, server }, mut settings) =
            (self, coordinator::Settings::default());
        (settings.patience, settings.threads, settings.has_only_own_worker) =
            (PATIENCE, worker.threads, server.is_none());
        settings.only_run =
            server.is_none().then(|| proto::Spec::new(landscape.problem(), landscape.options()).run_id());
        let (coordinator, background) = Coordinator::new(store, settings);
        let id = tokio::select! {
            id = coordinator.submit(landscape, &data_file, degrees) => id.map_err(failure)?,
            never = keep_saying("preparing the run") => match never {},
        };
        let serving = async {
            let Some(server) = server else { return std::future::pending().await };
            note(format!("listening on {}", server.url()));
            server.serve(&coordinator).await
        };
        let mut signal = std::pin::pin!(catch_stop()?);
        let run = tokio::select! {
            run = drive(&coordinator, &id, worker, deferred_seconds, &mut signal) => run,
            status = background.run() => Err(stopped(status)),
            never = serving => match never {},
        };
        coordinator.retire().await;
        let (client, run) = (coordinator.client(), run?);
        tokio::select! {
            delivered = deliver(&client, &run) => delivered,
            () = signal => bail!(INTERRUPTED),
        }
    }
}

/// Works on a run until it ends, or until the signal. `deferred_seconds` of polynomials are to follow.
async fn drive(
    coordinator: &Coordinator,
    id: &str,
    mut settings: worker::Settings,
    deferred_seconds: f64,
    signal: impl Future<Output = ()>,
) -> Result<Run> {
    let client = coordinator.client();
    let mut cluster =
        client.runs().status(StatusRequest { run: Some(id.to_owned()) }).await.map_err(failure)?.into_inner();
    let run = cluster.runs.remove(0);
    note(opening_line(&run));
    warn_of_cost(&run, settings.threads as u64, deferred_seconds);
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
