//! The commands that start, serve, watch and manage runs.

mod args;
mod download;
mod process;
mod progress;
mod runs;
mod serve;
mod solve;
mod status;
mod work;

use std::io::{self, Write};

pub use solve::RunningArgs;
use tonic::{Code, Status};

use super::{bad_input, display::note};

#[derive(clap::Subcommand)]
pub enum Command {
    /// List every local minimum, on this machine. The same command resumes an interrupted run
    #[command(after_help = "Examples:
  relu-minima solve data.csv -L 3 --lambda 1/100
  relu-minima solve data.csv -L 3 --lambda 0.01 --json > result.json
  relu-minima solve data.csv -L 4 --lambda 1/10 --listen 127.0.0.1:7070   # with a live page")]
    Solve(solve::Solve),
    /// Serve runs to workers, with a live page, /status and /metrics on the same port
    #[command(after_help = "Examples:
  relu-minima coordinator
  relu-minima coordinator --db postgres://relu@dbhost/relu --listen 0.0.0.0:7070 \\
      --token-file secrets/token --tls secrets")]
    Coordinator(serve::Serve),
    /// Solve a coordinator's jobs
    #[command(after_help = "Examples:
  relu-minima worker --coordinator http://127.0.0.1:7070
  relu-minima worker --coordinator https://head:7070 --token-file secrets/token --tls secrets \\
      --time-limit 3600 --memory-limit 4000 --exit-when-idle 600")]
    Worker(work::Work),
    /// Start or resume a run on a coordinator, and print its id
    #[command(after_help = "Example:
  relu-minima submit data.csv -L 3 --lambda 1/100 --coordinator http://127.0.0.1:7070")]
    Submit(runs::Submit),
    /// List the runs and the workers
    #[command(
        visible_alias = "list",
        after_help = "Examples:
  relu-minima status
  relu-minima status --watch --coordinator http://127.0.0.1:7070"
    )]
    Status(status::Status),
    /// Wait until a run ends. The exit code is 0 only if it is complete
    #[command(after_help = "Example:\n  relu-minima wait 3f2a9c0d51be --coordinator http://127.0.0.1:7070")]
    Wait(runs::OneRun),
    /// Print a run's result
    #[command(after_help = "Example:\n  relu-minima result 3f2a9c0d51be --db relu-minima.db --json > result.json")]
    Result(runs::RunResult),
    /// Stop a run, keeping what is solved
    #[command(after_help = "Example:\n  relu-minima cancel 3f2a9c0d51be --coordinator http://127.0.0.1:7070")]
    Cancel(runs::OneRun),
    /// Requeue the partitions that were set aside, or resume a cancelled run
    #[command(after_help = "Example:\n  relu-minima retry 3f2a9c0d51be --coordinator http://127.0.0.1:7070")]
    Retry(runs::OneRun),
    /// Remove a run that has ended, with its result
    #[command(after_help = "Example:\n  relu-minima delete 3f2a9c0d51be --db relu-minima.db")]
    Delete(runs::Delete),
    /// Make a token and a TLS certificate for a cluster
    #[command(after_help = "Example:
  relu-minima credentials secrets
  relu-minima coordinator --listen 0.0.0.0:7070 --token-file secrets/token --tls secrets")]
    Credentials(serve::Credentials),
    #[command(name = work::ISOLATED_SOLVER, hide = true)]
    IsolatedSolver,
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Solve(command) => command.run(),
            Self::Coordinator(command) => command.run(),
            Self::Worker(command) => command.run(),
            Self::Submit(command) => command.run(),
            Self::Status(command) => command.run(),
            Self::Wait(command) => command.wait(),
            Self::Result(command) => command.run(),
            Self::Cancel(command) => command.cancel(),
            Self::Retry(command) => command.retry(),
            Self::Delete(command) => command.run(),
            Self::Credentials(command) => command.run(),
            Self::IsolatedSolver => Ok(worker::solve_for_parent()?),
        }
    }
}

/// The error for a failed call.
fn failure(status: Status) -> anyhow::Error {
    let message = proto::describe(&status);
    match status.code() {
        Code::InvalidArgument | Code::NotFound | Code::OutOfRange => bad_input(message),
        _ if std::error::Error::source(&status).is_some() => anyhow::anyhow!(
            "cannot reach the coordinator: {message}; check that it runs at that address, and whether it uses TLS"
        ),
        _ => anyhow::anyhow!(message),
    }
}

/// Writes to standard output. Unlike `print!`, it does not panic on a closed pipe.
fn print(text: impl AsRef<[u8]>) -> io::Result<()> {
    io::stdout().write_all(text.as_ref())?;
    io::stdout().flush()
}
