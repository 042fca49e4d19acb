//! `submit`, `wait`, `result`, `cancel`, `retry` and `delete`.

use std::time::Duration;

use anyhow::{Result, anyhow};
use proto::{Client, Cluster, Run, RunId, RunState, Spec, StatusRequest, grouped};
use tonic::{Response, Status};

use super::{
    args::{ProblemArgs, SourceArgs},
    download::{Form, TableArgs, print_file},
    failure, note, print,
    progress::{Follower, follow, keep_saying, warn_of_cost},
    status::describe,
};
use crate::cli::{bad_input, problem::Posed};

/// Enough for a coordinator that is just starting, and soon over if its address is wrong.
const PATIENCE: Duration = Duration::from_secs(5);

/// Makes a call, a few times if need be.
pub async fn ask<T, F: Future<Output = Result<Response<T>, Status>>>(
    client: &Client,
    call: impl FnMut() -> F,
) -> Result<T> {
    Ok(proto::retry(client.errand(), PATIENCE, call).await.map_err(failure)?.into_inner())
}

pub async fn cluster(client: &Client, run: Option<&str>) -> Result<Cluster> {
    ask(client, || async { client.runs().status(StatusRequest { run: run.map(str::to_owned) }).await }).await
}

#[derive(clap::Args)]
pub struct Submit {
    #[command(flatten)]
    problem: ProblemArgs,
    #[command(flatten, next_help_heading = "Destination")]
    source: SourceArgs,
}

impl Submit {
    pub fn run(self) -> Result<()> {
        let (search, Posed { problem, options, .. }) = (&self.problem.search, self.problem.pose()?);
        let spec =
            Spec { data_file: search.data_file(), max_degree: search.max_degree, ..Spec::new(&problem, options) };
        self.source.with_client(true, async |client| {
            let run = tokio::select! {
                run = ask(client, || async { client.runs().submit(spec.clone()).await }) => run?,
                never = keep_saying("the coordinator is listing the faces and sampling the search") => match never {},
            };
            if run.id != spec.run_id() {
                return Err(anyhow!(
                    "the coordinator is too old for this model, and took it for another; cancel run {} and upgrade it",
                    run.id
                ));
            }
            let threads = cluster(client, Some(&run.id)).await.map_or(0, |cluster| cluster.capacity().1);
            warn_of_cost(&run, threads.max(1));
            Ok(print(run.id + "\n")?)
        })
    }
}

#[derive(clap::Args)]
pub struct OneRun {
    /// The run's id. Without it, wait and result take the latest run, and cancel and retry the only one that fits
    run: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    source: SourceArgs,
}

impl OneRun {
    pub fn wait(self) -> Result<()> {
        self.source.with_client(false, async |client| {
            let run = latest(client, self.run.as_deref()).await?;
            let run = follow(client, &run.id, Follower::Onlooker).await.map_err(failure)?;
            let printed = print_run(&run, self.json);
            require_complete(&run).and(printed)
        })
    }

    pub fn cancel(self) -> Result<()> {
        self.source.with_client(false, async |client| {
            let id = only(client, self.run, "cancel", |run| !run.state().has_ended()).await?;
            print_run(&ask(client, || async { client.runs().cancel(id.clone()).await }).await?, self.json)
        })
    }

    pub fn retry(self) -> Result<()> {
        let is_stuck =
            |run: &Run| run.state() != RunState::Complete && (run.state().has_ended() || !run.failures.is_empty());
        self.source.with_client(false, async |client| {
            let id = only(client, self.run, "retry", is_stuck).await?;
            print_run(&ask(client, || async { client.runs().retry(id.clone()).await }).await?, self.json)
        })
    }
}

#[derive(clap::Args)]
pub struct RunResult {
    #[command(flatten)]
    which: OneRun,
    /// With --json, give only the minima up to this degree their polynomial [default: as last submitted, or all]
    #[arg(long, value_name = "N", help_heading = None)]
    max_degree: Option<u64>,
    #[command(flatten)]
    table: TableArgs,
}

impl RunResult {
    pub fn run(self) -> Result<()> {
        let OneRun { run, json, source } = self.which;
        let form = if json { Form::Json(self.max_degree) } else { Form::Table(&self.table) };
        source
            .with_client(false, async |client| print_result(client, &latest(client, run.as_deref()).await?, form).await)
    }
}

#[derive(clap::Args)]
pub struct Delete {
    /// The ids of the runs
    #[arg(value_name = "RUN", required = true)]
    runs: Vec<String>,
    #[command(flatten)]
    source: SourceArgs,
}

impl Delete {
    pub fn run(self) -> Result<()> {
        self.source.with_client(false, async |client| {
            for id in self.runs {
                ask(client, || async { client.runs().delete(RunId::of(&id)).await }).await?;
                note(format!("deleted run {id}"));
            }
            Ok(())
        })
    }
}

/// The run that is named, or else the one submitted last.
async fn latest(client: &Client, id: Option<&str>) -> Result<Run> {
    let mut runs = cluster(client, id).await?.runs;
    let run = runs.pop().ok_or_else(|| bad_input("there are no runs; start one with `solve` or `submit`"))?;
    if !runs.is_empty() {
        note(format!("taking the latest run, {}: {}", run.id, run.problem.clone().unwrap_or_default()));
    }
    Ok(run)
}

/// The run that is named, or else the only one there is, or the only one that `fits`.
async fn only(client: &Client, id: Option<String>, verb: &str, fits: impl Fn(&Run) -> bool) -> Result<RunId> {
    let runs = cluster(client, id.as_deref()).await?.runs;
    let ids: Vec<_> = runs.iter().filter(|run| runs.len() == 1 || fits(run)).map(|run| run.id.as_str()).collect();
    match ids[..] {
        [id] => Ok(RunId::of(id)),
        [] => Err(bad_input(format!("there is no run to {verb}"))),
        _ => Err(bad_input(format!("name the run to {verb}: {}", ids.join(", ")))),
    }
}

fn print_run(run: &Run, json: bool) -> Result<()> {
    Ok(print(if json { serde_json::to_string_pretty(run)? + "\n" } else { describe(run) })?)
}

/// Prints the result of a run if it has one, and fails unless that is complete, even when the output is cut off.
pub async fn print_result(client: &Client, run: &Run, form: Form<'_>) -> Result<()> {
    if !run.state().has_result() {
        return require_complete(run);
    }
    match print_file(client, &run.id, form).await {
        Err(error) if !error.is::<std::io::Error>() => Err(error),
        printed => require_complete(run).and(printed),
    }
}

fn require_complete(run: &Run) -> Result<()> {
    let id = &run.id;
    Err(match run.state() {
        RunState::Complete => return Ok(()),
        RunState::Incomplete => anyhow!(
            "run {id} is incomplete, so minima may be missing. Partitions set aside: {}\n  {}\n\
             Remove the cause, then run `relu-minima retry {id}` or the same `solve` again.",
            grouped(run.jobs.unwrap_or_default().failed),
            run.failure_lines().join("\n  ")
        ),
        RunState::Cancelled => {
            anyhow!("run {id} was cancelled at {}; `relu-minima retry {id}` resumes it", run.progress())
        }
        RunState::Failed => anyhow!("run {id} failed: {}", run.error()),
        _ if run.waiting_for.is_some() => {
            anyhow!("run {id} has no result yet ({}), and {}", run.progress(), run.idleness().unwrap_or("it is idle"))
        }
        state => {
            anyhow!("run {id} is still {} ({}); `relu-minima wait {id}` waits for it", state.name(), run.progress())
        }
    })
}
