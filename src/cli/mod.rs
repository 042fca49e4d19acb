//! The command line. Each command has the file of its name, and `args/` has the arguments that several share.

mod args;
mod cancel;
mod certify;
mod coordinator;
mod credentials;
mod delete;
mod explore;
mod ideal;
mod locate;
mod optimum;
mod plan;
mod report;
mod result;
mod retry;
mod sample;
mod solve;
mod status;
mod submit;
mod tips;
mod verify;
mod wait;
mod worker;

use std::{
    ffi::OsString,
    io::{self, Write},
};

use args::{LOSS, RunArgs};
use clap::{CommandFactory, Parser, Subcommand};

use crate::session::{BadInput, runtime::ISOLATED_SOLVER};

const EXAMPLES: &str = "Examples:
  relu-minima solve data.csv -L 3 --lambda 1/100
  relu-minima solve data.csv -L 3 --lambda 1/100 -o result.json
  relu-minima certify data.csv trained.json --lambda 1/100 --output-bias free
  relu-minima optimum data.csv --lambda 1/100
  relu-minima explore data.csv -L 16 --lambda 1/100 --starts 200
  relu-minima verify result.json

On several machines, start one `coordinator` and a `worker` on each, then `submit`, `wait` and `result`.
`relu-minima help COMMAND` has examples of each command.

The exit code is 0 for a finished run, 2 for bad input or usage, and 1 for anything else.";

/// Lists every local minimum, exactly, of a small one-hidden-layer ReLU network with ridge loss.
#[derive(Parser)]
#[command(name = "relu-minima", version = env!("RELU_MINIMA_VERSION"), after_help = EXAMPLES, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// List every local minimum, on this machine. The same command resumes an interrupted run
    #[command(after_help = format!("{LOSS}

Examples:
  relu-minima solve data.csv -L 3 --lambda 1/100
  relu-minima solve data.csv -L 3 --lambda 0.01 -o result.json
  relu-minima solve data.csv -L 2 --lambda 0 --skip                       # the best two breakpoints
  relu-minima solve data.csv -L 4 --lambda 1/10 --listen 127.0.0.1:7070   # with a live page"))]
    Solve(Box<solve::Args>),
    Certify(Box<certify::Args>),
    Optimum(Box<optimum::Args>),
    Explore(Box<explore::Args>),
    /// Serve runs to workers, with a live page, /status and /metrics on the same port
    #[command(after_help = "Examples:
  relu-minima coordinator
  relu-minima coordinator --db postgres://relu@dbhost/relu --listen 0.0.0.0:7070 \\
      --token-file secrets/token --tls secrets")]
    Coordinator(coordinator::Args),
    /// Solve a coordinator's jobs
    #[command(after_help = "Examples:
  relu-minima worker --coordinator http://127.0.0.1:7070
  relu-minima worker --coordinator https://head:7070 --token-file secrets/token --tls secrets \\
      --time-limit 3600 --memory-limit 4000 --exit-when-idle 600")]
    Worker(worker::Args),
    /// Start or resume a run on a coordinator, and print its id
    #[command(after_help = format!("{LOSS}

Examples:
  relu-minima submit data.csv -L 3 --lambda 1/100 --coordinator http://127.0.0.1:7070
  relu-minima submit data.csv -L 16 --lambda 1/100 --starts 1000 --coordinator http://127.0.0.1:7070"))]
    Submit(Box<submit::Args>),
    /// List the runs and the workers
    #[command(
        visible_alias = "list",
        after_help = "Examples:
  relu-minima status
  relu-minima status --watch --coordinator http://127.0.0.1:7070"
    )]
    Status(status::Args),
    /// Wait until a run ends. The exit code is 0 only if it is complete
    #[command(after_help = "Example:\n  relu-minima wait 3f2a9c0d51be --coordinator http://127.0.0.1:7070")]
    Wait(RunArgs),
    /// Print a run's result
    #[command(after_help = "Example:\n  relu-minima result 3f2a9c0d51be --db relu-minima.db -o result.json")]
    Result(result::Args),
    /// Stop a run, keeping what is solved
    #[command(after_help = "Example:\n  relu-minima cancel 3f2a9c0d51be --coordinator http://127.0.0.1:7070")]
    Cancel(RunArgs),
    /// Requeue the partitions that were set aside, or resume a cancelled run
    #[command(after_help = "Example:\n  relu-minima retry 3f2a9c0d51be --coordinator http://127.0.0.1:7070")]
    Retry(RunArgs),
    /// Remove a run that has ended, with its result
    #[command(after_help = "Example:\n  relu-minima delete 3f2a9c0d51be --db relu-minima.db")]
    Delete(delete::Args),
    /// Make a token and a TLS certificate for a cluster
    #[command(after_help = "Example:
  relu-minima credentials secrets
  relu-minima coordinator --listen 0.0.0.0:7070 --token-file secrets/token --tls secrets")]
    Credentials(credentials::Args),
    #[command(name = ISOLATED_SOLVER, hide = true)]
    IsolatedSolver,
    Plan(Box<plan::Args>),
    Verify(verify::Args),
    Report(report::Args),
    Sample(sample::Args),
    Locate(locate::Args),
    Ideal(Box<ideal::Args>),
    /// Print a script that completes commands and flags in a shell
    #[command(after_help = "Example:\n  source <(relu-minima completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// Runs the command that these words name, of which the first is the program. Returns its exit code.
pub fn run(words: impl IntoIterator<Item = OsString>) -> u8 {
    let outcome = match parse(&Vec::from_iter(words)).command {
        Command::Solve(args) => args.run(),
        Command::Certify(args) => args.run(),
        Command::Optimum(args) => args.run(),
        Command::Explore(args) => args.run(),
        Command::Coordinator(args) => args.run(),
        Command::Worker(args) => args.run(),
        Command::Submit(args) => args.run(),
        Command::Status(args) => args.run(),
        Command::Result(args) => args.run(),
        Command::Delete(args) => args.run(),
        Command::Credentials(args) => args.run(),
        Command::Plan(args) => args.run(),
        Command::Verify(args) => args.run(),
        Command::Report(args) => args.run(),
        Command::Sample(args) => args.run(),
        Command::Locate(args) => args.run(),
        Command::Ideal(args) => args.run(),
        Command::Wait(args) => wait::run(args),
        Command::Cancel(args) => cancel::run(args),
        Command::Retry(args) => retry::run(args),
        Command::IsolatedSolver => ::worker::solve_for_parent().map_err(Into::into),
        Command::Completions { shell } => completions(shell),
    };
    let Err(error) = outcome else { return 0 };
    if error.downcast_ref::<io::Error>().is_some_and(|e| e.kind() == io::ErrorKind::BrokenPipe) {
        return 0;
    }
    writeln!(io::stderr(), "error: {error:#}").ok();
    if error.is::<BadInput>() { 2 } else { 1 }
}

fn parse(words: &[OsString]) -> Cli {
    Cli::try_parse_from(words).unwrap_or_else(|error| {
        let program = Cli::command();
        tips::with_tip(error, words.get(1).and_then(|name| program.find_subcommand(name))).exit()
    })
}

fn completions(shell: clap_complete::Shell) -> anyhow::Result<()> {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "relu-minima", &mut script);
    Ok(io::stdout().write_all(&script)?)
}
