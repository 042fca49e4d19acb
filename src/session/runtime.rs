//! The runtime, signals, logs and threads of a process.

use std::{io, path::PathBuf, sync::OnceLock};

use anyhow::{Context, Result};
use tokio::runtime::Builder;
use tracing::Level;
use tracing_subscriber::{Layer, filter::Targets, fmt, layer::SubscriberExt};

use super::display::AboveBar;

/// The hidden command that a worker's child processes run.
pub const ISOLATED_SOLVER: &str = "isolated-solver";

/// The program and first arguments that start the command, if that is not this process's own file.
pub static LAUNCHER: OnceLock<(PathBuf, Vec<String>)> = OnceLock::new();

/// Enough for the most solver threads that a worker accepts, and the checks beside them.
const BLOCKING_THREADS: usize = 8192;

#[cfg(unix)]
const SIGXFSZ: i32 = 25;

/// Runs `work` with one async thread, which is all that anything but a large coordinator needs.
pub fn block_on<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    // A command that has set up its own logs keeps them.
    start_logs(
        Level::WARN,
        fmt::layer().without_time().with_target(false).with_writer(|| AboveBar).log_internal_errors(false),
    );
    block_on_runtime(Builder::new_current_thread(), work)
}

/// Runs `work`, and does not wait for threads that are still inside a solve.
pub fn block_on_runtime<T>(mut builder: Builder, work: impl Future<Output = Result<T>>) -> Result<T> {
    let runtime =
        builder.enable_all().max_blocking_threads(BLOCKING_THREADS).thread_stack_size(worker::STACK_BYTES).build()?;
    let outcome = runtime.block_on(async {
        // With a handler, a write past `ulimit -f` fails as on a full disk instead of killing the process.
        #[cfg(unix)]
        drop(tokio::signal::unix::signal(SIGXFSZ.into())?);
        work.await
    });
    runtime.shutdown_background();
    outcome
}

/// Catches SIGINT and SIGTERM from now on. The future completes on the first.
#[cfg(unix)]
pub fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

/// Catches Ctrl-C from now on. The future completes on the first.
#[cfg(not(unix))]
pub fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move { interrupt.recv().await.unwrap_or_default() })
}

/// Only this program's events are logged: those of libraries can quote headers and connection options.
pub fn start_logs(level: Level, layer: impl Layer<tracing_subscriber::Registry> + Send + Sync) {
    let ours = Targets::new().with_target("relu_minima", level);
    tracing::subscriber::set_global_default(tracing_subscriber::registry().with(layer).with(ours)).ok();
}

/// The settings of a worker with so many threads, or else one for each core.
pub fn worker_settings(threads: Option<usize>) -> Result<worker::Settings> {
    let (program, mut arguments) = match LAUNCHER.get() {
        Some(launcher) => launcher.clone(),
        None => (this_program()?, Vec::new()),
    };
    arguments.push(ISOLATED_SOLVER.to_owned());
    Ok(worker::Settings::new(threads.unwrap_or_else(cores), (program, arguments)))
}

/// The cores that this process may use, which heeds the affinity mask and the cgroup's quota.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Linux's link stays this very build even if the file is replaced during a run.
fn this_program() -> Result<PathBuf> {
    match PathBuf::from("/proc/self/exe") {
        link if link.exists() => Ok(link),
        _ => std::env::current_exe().context("cannot find this program's file"),
    }
}
