//! The runtime, signals and logs of a process.

use std::io;

use anyhow::Result;
use tokio::runtime::Builder;
use tracing::Level;
use tracing_subscriber::{Layer, filter::Targets, fmt, layer::SubscriberExt};

use crate::cli::display::AboveBar;

/// Enough for the most solver threads that a worker accepts, and the checks beside them.
const BLOCKING_THREADS: usize = 8192;

#[cfg(unix)]
const SIGXFSZ: i32 = 25;

/// Runs `work` with one async thread, which is all that anything but a large coordinator needs.
pub fn block_on(work: impl Future<Output = Result<()>>) -> Result<()> {
    // A command that has set up its own logs keeps them.
    start_logs(
        Level::WARN,
        fmt::layer().without_time().with_target(false).with_writer(|| AboveBar).log_internal_errors(false),
    );
    block_on_runtime(Builder::new_current_thread(), work)
}

/// Runs `work`, and does not wait for threads that are still inside a solve.
pub fn block_on_runtime(mut builder: Builder, work: impl Future<Output = Result<()>>) -> Result<()> {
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

#[derive(Clone, Copy, clap::ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Logs")]
pub struct LogArgs {
    /// The form of the lines on standard error
    #[arg(long, value_name = "FORMAT", env = "RELU_MINIMA_LOG_FORMAT", default_value = "text")]
    log_format: LogFormat,
    /// error, warn, info or debug
    #[arg(long, value_name = "LEVEL", env = "RELU_MINIMA_LOG_LEVEL", default_value = "info")]
    log_level: Level,
}

impl LogArgs {
    pub fn start(&self) {
        let layer = fmt::layer().with_target(false).with_writer(io::stderr).log_internal_errors(false);
        match self.log_format {
            LogFormat::Text => start_logs(self.log_level, layer),
            LogFormat::Json => start_logs(self.log_level, layer.json().flatten_event(true)),
        }
    }
}

/// Only this program's events are logged: those of libraries can quote headers and connection options.
fn start_logs(level: Level, layer: impl Layer<tracing_subscriber::Registry> + Send + Sync) {
    let ours = Targets::new().with_target("relu_minima", level);
    tracing::subscriber::set_global_default(tracing_subscriber::registry().with(layer).with(ours)).ok();
}
