//! Turns each run whose jobs are all in into its result.
//!
//! A merge takes no lease. It is deterministic, so it does not matter if two coordinators both do it.

use std::time::Duration;

use landscape::Landscape;
use proto::retry;
use tonic::Status;

use crate::{Coordinator, compute, store::MergeInput, tamed};

/// How soon a merge left by another process is noticed.
const POLL: Duration = Duration::from_secs(1);

pub async fn run(coordinator: &Coordinator) -> Status {
    let (store, settings) = (&coordinator.0.store, &coordinator.0.settings);
    loop {
        // The reaper reports a store that is away.
        let runs = store.runs_to_merge().await.unwrap_or_default();
        for run in runs.iter().filter(|&run| settings.only_run.as_ref().is_none_or(|only| only == run)) {
            match merge(coordinator, run).await {
                Err(status) if proto::is_transient(&status) => return status,
                Err(status) => tracing::warn!(run, "cannot merge: {}", status.message()),
                Ok(()) => coordinator.0.run_ended.notify_waiters(),
            }
        }
        tokio::time::timeout(POLL, coordinator.0.merge_due.notified()).await.ok();
    }
}

async fn merge(coordinator: &Coordinator, run: &str) -> Result<(), Status> {
    let (store, patience) = (&coordinator.0.store, coordinator.0.settings.patience);
    let landscape = retry("read a run's problem", patience, || coordinator.landscape(run)).await?;
    let read = || async { Ok(store.merge_input(run).await?) };
    let Some(input) = retry("read a run's candidates", patience, read).await? else { return Ok(()) };
    let (round, complete) = (input.record.round, input.unsolved.is_empty());
    tracing::info!(run, candidates = input.candidates.len(), "merging");

    let merged = compute(move || result_file(&landscape, input)).await;
    let merged = merged.map_err(|error| tamed(&format!("the merge failed: {error}"), 2000));
    let merged = merged.as_deref().map_err(String::as_str);
    retry("store a run's result", patience, || async { Ok(store.finish(run, round, merged).await?) }).await?;
    match merged {
        Ok(_) => tracing::info!(run, complete, "merged"),
        Err(error) => tracing::error!(run, "{error}"),
    }
    Ok(())
}

fn result_file(landscape: &Landscape, input: MergeInput) -> Result<String, String> {
    if !adds_up(landscape, &input) {
        return Err("the store's counts do not add up, so it is damaged; delete the run and submit it again".to_owned());
    }
    let candidates = input.candidates.into_iter().map(|json| serde_json::from_slice(&json));
    let candidates =
        candidates.collect::<Result<_, _>>().map_err(|error| format!("a candidate is damaged: {error}"))?;
    Ok(report::json(&landscape.merge(candidates, &input.unsolved).map_err(|error| error.to_string())?))
}

/// The last guard against a short list: partitions, supports, matrices and candidates must each be all there.
fn adds_up(landscape: &Landscape, MergeInput { record, candidates, unsolved, open_jobs }: &MergeInput) -> bool {
    let (plan, totals) = (landscape.plan(), &record.totals);
    let (mut partitions, mut supports) = (totals.solved, totals.tally.total());
    let mut matrices = &totals.matrices + &plan.coverage.no_interior;
    for ranks in unsolved {
        partitions += ranks.end - ranks.start;
        supports += landscape.supports_in(ranks.clone());
        matrices += landscape.matrices_in(ranks.clone());
    }
    (partitions, supports, matrices) == (plan.partitions, plan.supports, plan.coverage.indicator_matrices)
        && (*open_jobs, candidates.len() as u64) == (0, totals.candidates)
}
