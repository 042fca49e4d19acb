//! The commands that work on files alone, with no store and no cluster.

mod ideal;
mod locate;
mod report;
mod sample;

use std::{
    io::{self, Write},
    path::Path,
};

use landscape::Enumeration;

use super::{
    bad_input,
    data::{display_name, read_result},
};

#[derive(clap::Subcommand)]
#[expect(clippy::large_enum_variant, reason = "a process makes one of these")]
pub enum Command {
    Report(report::Args),
    Sample(sample::Args),
    Locate(locate::Args),
    Ideal(ideal::Args),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Report(args) => args.run(),
            Self::Sample(args) => args.run(),
            Self::Locate(args) => args.run(),
            Self::Ideal(args) => args.run(),
        }
    }
}

/// Reads a result whose parts fit each other.
fn read_sound_result(path: &Path) -> anyhow::Result<Enumeration> {
    let result = read_result(path)?;
    ::report::check_shape(&result).map_err(|cause| bad_input(format!("{} is damaged: {cause}", display_name(path))))?;
    Ok(result)
}

/// Fails on an incomplete result, after its output is written, because exit code 0 promises a complete one.
pub(super) fn require_complete(result: &Enumeration) -> anyhow::Result<()> {
    ::report::incomplete(result).map_or(Ok(()), |warning| Err(anyhow::anyhow!(warning)))
}

fn note(text: &str) {
    // A closed stderr is no reason to give up the work.
    let _ = writeln!(io::stderr(), "note: {text}");
}
