//! Argument parsing, dispatch and exit codes.

mod cluster;
mod data;
mod display;
mod files;
mod model;
mod plan;
mod problem;
mod verify;

use std::{
    io::{self, Write},
    process::ExitCode,
};

use clap::{CommandFactory, Parser, Subcommand};

const EXAMPLES: &str = "Examples:
  relu-minima solve data.csv -L 3 --lambda 1/100
  relu-minima solve data.csv -L 3 --lambda 1/100 --json > result.json
  relu-minima verify result.json

On several machines, start one `coordinator` and a `worker` on each, then `submit`, `wait` and `result`.
`relu-minima help COMMAND` has examples of each command.

The exit code is 0 for a complete result, 2 for bad input or usage, and 1 for anything else.";

/// An error in the user's input or usage. It ends the program with exit code 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct BadInput(String);

fn bad_input(cause: impl std::fmt::Display) -> anyhow::Error {
    BadInput(cause.to_string()).into()
}

/// Lists every local minimum, exactly, of a small one-hidden-layer ReLU network with ridge loss.
#[derive(Parser)]
#[command(name = "relu-minima", version, after_help = EXAMPLES, max_term_width = 120)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Cluster(cluster::Command),
    Plan(Box<plan::Args>),
    Verify(verify::Args),
    #[command(flatten)]
    Files(files::Command),
    /// Print a script that completes commands and flags in a shell
    #[command(after_help = "Example:\n  source <(relu-minima completions bash)")]
    Completions {
        shell: clap_complete::Shell,
    },
}

pub fn run() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Cluster(command) => command.run(),
        Command::Plan(args) => args.run(),
        Command::Verify(args) => args.run(),
        Command::Files(command) => command.run(),
        Command::Completions { shell } => completions(shell),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    if error.downcast_ref::<io::Error>().is_some_and(|e| e.kind() == io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    writeln!(io::stderr(), "error: {error:#}").ok();
    ExitCode::from(if error.is::<BadInput>() { 2 } else { 1 })
}

fn completions(shell: clap_complete::Shell) -> anyhow::Result<()> {
    // The generator panics if it cannot write, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "relu-minima", &mut script);
    Ok(io::stdout().write_all(&script)?)
}

#[test]
fn the_arguments_are_consistent() {
    Cli::command().debug_assert();
}
