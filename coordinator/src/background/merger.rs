//! Turns each run whose jobs are all in into its result.
//!
//! A merge takes no lease. It is deterministic, so it does not matter if two coordinators both do it.

use std::time::Duration;

use proto::{RunState, retry};
use tonic::{Code, Status};

use crate::Coordinator;

/// How soon a merge left by another process is noticed.
const POLL: Duration = Duration::from_secs(1);

pub async fn run(coordinator: &Coordinator) -> Status {
    let (store, settings) = (&coordinator.0.store, &coordinator.0.settings);
    loop {
        // If these fail, the store's health says so.
        store.audit_jobs().await.ok();
        let runs = store.runs_to_merge().await.unwrap_or_default();
        for run in runs.iter().filter(|&run| settings.only_run.as_ref().is_none_or(|only| only == run)) {
            match merge(coordinator, run).await {
                Err(status) if proto::is_transient(&status) => return status,
                Err(status) if status.code() == Code::DataLoss => {
                    // Nothing else would ever end the run.
                    if store.fail(run, status.message()).await.is_err() {
                        return status;
                    }
                }
                Err(status) => tracing::warn!(run, "cannot merge: {}", status.message()),
                Ok(()) => coordinator.0.run_ended.notify_waiters(),
            }
        }
        tokio::time::timeout(POLL, coordinator.0.merge_due.notified()).await.ok();
    }
}

async fn merge(coordinator: &Coordinator, run: &str) -> Result<(), Status> {
    let (store, patience) = (&coordinator.0.store, coordinator.0.settings.patience);
    let search = retry("read a run's problem", patience, || coordinator.search(run)).await?;
    let read = || async {
        store.audit_failures(run, &*store.record(run).await?.search(&*search)?).await?;
        Ok(store.merge_input(run).await?)
    };
    let input = retry("read a run's candidates", patience, read).await?;
    let Some(input) = input.filter(|input| input.record.state == RunState::Merging) else { return Ok(()) };
    let (round, complete) = (input.record.round, input.unsolved.is_empty());
    tracing::info!(run, candidates = input.candidates.sound.len(), "merging");

    match crate::merge::merge(coordinator, search, input).await {
        Ok(merged) => {
            let finish = || async { Ok(store.finish(run, round, Ok(&merged)).await?) };
            retry("store a run's result", patience, finish).await?;
            coordinator.0.jobs_pending.notify_one();
            tracing::info!(run, complete, "merged");
        }
        Err(setback) => {
            let record = || async { Ok(setback.record(store, run, round).await?) };
            retry("store the outcome of a merge", patience, record).await?;
        }
    }
    Ok(())
}
