//! The stateless worker of relu-minima: it leases jobs, solves them and reports.
//!
//! Three async loops lease, report and send heartbeats. They do no CPU-bound work, so none can be starved by it.
//! Each job is solved in a slot, on a thread of this process. A thread cannot be stopped from outside, so a job that
//! has failed before, and every job when there are limits, is solved in a child process instead.

mod isolated;
mod leases;
mod reports;
mod session;
mod slot;
mod solver;

use std::{path::PathBuf, sync::Arc, time::Duration};

use futures_util::future::BoxFuture;
pub use isolated::solve_for_parent;
use proto::{Client, Searches};
use session::Session;
use tokio::sync::Notify;
use tonic::Status;

/// Leases are still renewed while a stopping worker waits longer than this for its jobs.
const DRAIN_HEARTBEAT: Duration = Duration::from_millis(200);

/// How a worker works.
#[derive(Clone)]
#[non_exhaustive]
pub struct Settings {
    /// How many jobs to solve at once.
    pub threads: usize,
    /// What status calls this worker. By default, its host and process id.
    pub name: Option<String>,
    pub limits: Limits,
    /// A program, with its arguments, that calls [`solve_for_parent`].
    pub isolated_solver: (PathBuf, Vec<String>),
    /// Stop after having no job for this long.
    pub idle_exit: Option<Duration>,
    /// Work on this run alone.
    pub only_run: Option<String>,
    /// How long a call may keep failing before the worker gives up.
    pub patience: Duration,
    /// Where the searches of runs are kept.
    pub searches: Searches,
}

impl Settings {
    /// The settings of a worker that has no limits and waits for its coordinator however long it takes.
    pub fn new(threads: usize, isolated_solver: (PathBuf, Vec<String>)) -> Self {
        Self {
            threads,
            name: None,
            limits: Limits::default(),
            isolated_solver,
            idle_exit: None,
            only_run: None,
            patience: Duration::MAX,
            searches: Searches::default(),
        }
    }
}

/// What one slot may use. An attempt that passes a limit fails.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Limits {
    /// For one partition, or one polynomial.
    pub time: Option<Duration>,
    /// Resident megabytes.
    pub memory: Option<u64>,
}

/// The stack that a thread needs for solving.
pub const STACK_BYTES: usize = 16 << 20;

/// The name of this machine, as workers report it.
pub fn host() -> String {
    gethostname::gethostname().to_string_lossy().into_owned()
}

/// Works until `stop` completes, the idle time is up, or the coordinator turns the worker away. It then hands its
/// jobs back within a few seconds. Threads that are inside a long solve are left behind, so exit soon after.
pub async fn run(client: Client, settings: Settings, stop: impl Future<Output = ()>) -> Result<(), Status> {
    let stopped = Notify::new();
    let mut working = boxed(client, settings, &stopped);
    tokio::select! {
        outcome = &mut working => return outcome,
        () = stop => stopped.notify_one(),
    }
    working.await
}

/// A future is compiled in each crate that awaits it, unless a function that is not generic boxes it.
fn boxed(client: Client, settings: Settings, stopped: &Notify) -> BoxFuture<'_, Result<(), Status>> {
    Box::pin(work(client, settings, stopped))
}

async fn work(client: Client, settings: Settings, stopped: &Notify) -> Result<(), Status> {
    let session = Arc::new(Session::new(client, settings)?);
    let reporting = reports::run(&session);
    tokio::pin!(reporting);
    let (outcome, can_report) = tokio::select! {
        () = stopped.notified() => (Ok(()), true),
        () = session.idle() => (Ok(()), true),
        status = leases::run(&session) => (Err(status), true),
        status = &mut reporting => (Err(status), false),
    };
    session.stop_all();
    if can_report {
        tokio::select! {
            () = session.drained() => {}
            _ = reporting => {}
            _ = leases::keep_alive(&session, DRAIN_HEARTBEAT) => {}
        }
    }
    session.leave().await;
    outcome
}
