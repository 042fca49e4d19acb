//! A coordinator and a worker in one process.

use std::{fs, io, path::Path, time::Duration};

use anyhow::{Result, bail};
use coordinator::{Coordinator, Degrees, Server, Store};
use landscape::numbers::{counted, cpu_time, grouped};
use proto::{Client, Run, Shared, StatusRequest, WorkerStatus};
use tokio::sync::Notify;

use super::{
    calls::require_starts,
    display::{advise, note},
    failure,
    progress::{Follower, follow, keep_saying, warn_of_cost},
    store::{close_store, open_store},
};

/// How long the store may keep failing. It is enough for Postgres to restart.
const PATIENCE: Duration = Duration::from_secs(30);

const INTERRUPTED: &str = "interrupted; run the same command again to resume";

/// A run on this machine.
pub struct Local {
    pub search: Shared,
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

    async fn solve_in<T, Stop: Future<Output = ()>>(
        self,
        store: Store,
        catch_stop: impl FnOnce() -> io::Result<Stop>,
        deliver: impl AsyncFnOnce(&Client, &Run) -> Result<T>,
    ) -> Result<T> {
        let (Self { search, data_file, degrees, worker, server }, mut settings) =
            (self, coordinator::Settings::default());
        (settings.patience, settings.threads, settings.has_only_own_worker) =
            (PATIENCE, worker.threads, server.is_none());
        settings.own_workers_run = Some(search.spec().run_id());
        settings.only_run = settings.own_workers_run.clone().filter(|_| server.is_none());
        let starts = search.extent().ranks;
        let deliver = async |client: &Client, run: &Run| {
            require_starts(run, starts)?;
            deliver(client, run).await
        };
        let (coordinator, background) = Coordinator::new(store, settings);
        let id = tokio::select! {
            id = coordinator.submit(search, &data_file, degrees) => id.map_err(failure)?,
            never = keep_saying("preparing the run") => match never {},
        };
        let serving = async {
            let Some(server) = server else { return std::future::pending().await };
            note(format!("listening on {}", server.url()));
            server.serve(&coordinator).await
        };
        let signal = catch_stop()?;
        let delivered = tokio::select! {
            delivered = drive(&coordinator, &id, worker, degrees, signal, deliver) => delivered,
            status = background.run() => Err(stopped(status)),
            never = serving => match never {},
        };
        coordinator.retire().await;
        delivered
    }
}

/// Works on a run until it is delivered, which takes the worker too if polynomials are asked for, or until the signal.
async fn drive<T>(
    coordinator: &Coordinator,
    id: &str,
    mut settings: worker::Settings,
    degrees: Degrees,
    signal: impl Future<Output = ()>,
    deliver: impl AsyncFnOnce(&Client, &Run) -> Result<T>,
) -> Result<T> {
    let client = coordinator.client();
    let mut cluster =
        client.runs().status(StatusRequest { run: Some(id.to_owned()) }).await.map_err(failure)?.into_inner();
    let run = cluster.runs.remove(0);
    announce(&run);
    warn_of_cost(&run, settings.threads as u64);
    let delivery = async {
        let work = async {
            let run = follow(&client, id, Follower::Solver(PATIENCE)).await.map_err(stopped)?;
            deliver(&client, &run).await
        };
        tokio::select! {
            delivered = work => delivered,
            () = signal => bail!(INTERRUPTED),
        }
    };
    if run.state().has_ended() && !degrees.asks_for_any() {
        return delivery.await;
    }
    for worker in cluster.workers.iter().filter(|worker| has_died_here(worker)) {
        coordinator.bury(&worker.id).await.map_err(stopped)?;
    }

    (settings.only_run, settings.patience, settings.searches) = (Some(id.to_owned()), PATIENCE, coordinator.searches());
    let ended = Notify::new();
    let working = worker::run(client.clone(), settings, ended.notified());
    tokio::pin!(working);
    let delivered = tokio::select! {
        delivered = delivery => delivered,
        outcome = &mut working => return Err(stopped(outcome.expect_err("the worker was not told to stop"))),
    };
    ended.notify_one();
    working.await.ok();
    delivered
}

fn announce(run: &Run) {
    let (id, partitions, supports) = (&run.id, run.partitions.unwrap_or_default(), run.supports.unwrap_or_default());
    if run.state().has_ended() {
        advise(format!("run {id}: already in the store"));
    } else if let Some(starts) = run.starts() {
        let kept = partitions.done.min(starts);
        let kept = if kept > 0 { format!(", of which the store has {}", grouped(kept)) } else { String::new() };
        advise(format!("run {id}: {}{kept}", counted(starts, "start")));
    } else if partitions.done > 0 {
        note(format!("run {id}: resuming at {}", run.progress()));
    } else if !run.counts_partitions() {
        advise(format!("run {id}: {}", cpu_time(run.estimate.unwrap_or_default().seconds)));
    } else {
        let cost = cpu_time(run.estimate.unwrap_or_default().seconds);
        advise(format!(
            "run {id}: {}, {}, {cost}",
            counted(partitions.total, "partition"),
            counted(supports.total, "support")
        ));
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
