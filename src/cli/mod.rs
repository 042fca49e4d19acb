//! Argument parsing, dispatch and exit codes.

mod cluster;
mod data;
mod exact;
mod files;

use std::{io, process::ExitCode};

use clap::{Parser, Subcommand};

/// An error in the user's input or usage. It ends the program with exit code 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct BadInput(String);

fn bad_input(cause: impl std::fmt::Display) -> anyhow::Error {
    BadInput(cause.to_string()).into()
}

/// Lists every local minimum, exactly, of a small one-hidden-layer ReLU network with ridge loss.
#[derive(Parser)]
#[command(name = "relu-minima", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    #[command(flatten)]
    Cluster(cluster::Command),
    #[command(flatten)]
    Exact(exact::Command),
    #[command(flatten)]
    Files(files::Command),
}

pub fn run() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Cluster(command) => command.run(),
        Command::Exact(command) => command.run(),
        Command::Files(command) => command.run(),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    if error.downcast_ref::<io::Error>().is_some_and(|e| e.kind() == io::ErrorKind::BrokenPipe) {
        return ExitCode::SUCCESS;
    }
    eprintln!("error: {error:#}");
    ExitCode::from(if error.is::<BadInput>() { 2 } else { 1 })
}
