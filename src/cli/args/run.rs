//! The arguments that pick one run, and how it is described.

use anyhow::Result;
use proto::{Client, Run, RunId};
use report::wrapped;

use super::SourceArgs;
use crate::session::{
    bad_input,
    calls::cluster,
    display::{note, print},
};

#[derive(clap::Args)]
pub struct RunArgs {
    /// The run's id. Without it, wait and result take the latest run, and cancel and retry the only one that fits
    pub run: Option<String>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub source: SourceArgs,
}

/// The run that is named, or else the one submitted last.
pub async fn latest(client: &Client, id: Option<&str>) -> Result<Run> {
    let mut runs = cluster(client, id).await?.runs;
    let run = runs.pop().ok_or_else(|| bad_input("there are no runs; start one with `solve` or `submit`"))?;
    if !runs.is_empty() {
        note(format!("taking the latest run, {}: {}", run.id, run.problem.clone().unwrap_or_default()));
    }
    Ok(run)
}

/// The run that is named, or else the only one there is, or the only one that `fits`.
pub async fn only(client: &Client, id: Option<String>, verb: &str, fits: impl Fn(&Run) -> bool) -> Result<RunId> {
    let runs = cluster(client, id.as_deref()).await?.runs;
    let ids: Vec<_> = runs.iter().filter(|run| runs.len() == 1 || fits(run)).map(|run| run.id.as_str()).collect();
    match ids[..] {
        [id] => Ok(RunId::of(id)),
        [] => Err(bad_input(format!("there is no run to {verb}"))),
        _ => Err(bad_input(format!("name the run to {verb}: {}", ids.join(", ")))),
    }
}

pub fn print_run(run: &Run, json: bool) -> Result<()> {
    Ok(print(if json { serde_json::to_string_pretty(run)? + "\n" } else { describe(run) })?)
}

/// A run as a heading and a line for each fact.
pub fn describe(run: &Run) -> String {
    let heading = wrapped(
        &format!("run {}  {}  ", run.id, run.condition()),
        &run.problem.clone().unwrap_or_default().to_string(),
    );
    let facts = [("progress", run.progress())].into_iter().chain(run.facts());
    let failures = run.failure_lines().into_iter().map(|line| ("set aside", line));
    let remarks = run.remarks().into_iter().map(|remark| ("note", remark));
    let lines = facts.chain(failures).chain(remarks).chain(run.error.clone().map(|error| ("error", error)));
    lines.fold(heading, |text, (label, line)| text + &wrapped(&format!("  {label:11} "), &line))
}
