//! Calls to a coordinator, and what a run's end means for its caller.

use std::time::Duration;

use anyhow::{Result, anyhow};
use landscape::numbers::{counted, grouped};
use proto::{Client, Cluster, Run, RunState, Spec, StatusRequest};
use tonic::{Response, Status};

use super::{
    failure,
    progress::{keep_saying, warn_of_cost},
};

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

/// Starts or resumes a run, and says if it will take long.
pub async fn submit(client: &Client, spec: &Spec) -> Result<Run> {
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
    Ok(run)
}

/// Fails if it is a run of starts, and another submission has changed their number.
pub fn require_starts(run: &Run, asked: u64) -> Result<()> {
    match run.starts() {
        Some(starts) if starts != asked => Err(anyhow!(
            "run {} was submitted again with {}; what is solved is kept, so ask for yours once more",
            run.id,
            counted(starts, "start")
        )),
        _ => Ok(()),
    }
}

/// Fails unless the run has a complete result, and says what to do.
pub fn require_complete_run(run: &Run) -> Result<()> {
    let id = &run.id;
    let (ranks, command) = if run.starts().is_some() { ("Starts", "explore") } else { ("Partitions", "solve") };
    Err(match run.state() {
        RunState::Complete => return Ok(()),
        RunState::Incomplete => anyhow!(
            "run {id} is incomplete, so minima may be missing. {ranks} set aside: {}\n  {}\n\
             Remove the cause, then run `relu-minima retry {id}` or the same `{command}` again.",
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
