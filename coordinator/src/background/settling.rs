//! Stores all the reports that are waiting together, so that the cost of a transaction is shared.

use std::convert::Infallible;

use proto::{RunState, Search, Shared};
use tokio::sync::{mpsc::UnboundedReceiver, oneshot};
use tonic::{Code, Status};

use super::stopping;
use crate::{Coordinator, store::Attempt};

const LARGEST_BATCH: usize = 512;

/// Ended attempts of one run.
pub struct Report {
    run: String,
    search: Shared,
    attempts: Vec<Attempt>,
    reply: oneshot::Sender<Result<(), Status>>,
}

/// Returns once the attempts are committed.
pub async fn settle(coordinator: &Coordinator, run: &str, attempts: Vec<Attempt>) -> Result<(), Status> {
    let (search, (reply, replied)) = (coordinator.search(run).await?, oneshot::channel());
    coordinator.0.reports.send(Report { run: run.to_owned(), search, attempts, reply }).map_err(stopping)?;
    replied.await.map_err(stopping)?
}

pub async fn run(coordinator: &Coordinator, mut arrivals: UnboundedReceiver<Report>) -> Infallible {
    let (mut reports, mut is_failing) = (Vec::new(), false);
    loop {
        arrivals.recv_many(&mut reports, LARGEST_BATCH).await;
        while let Some(first) = reports.first() {
            let (run, search) = (first.run.clone(), first.search.clone());
            let (attempts, replies): (Vec<_>, Vec<_>) = reports
                .extract_if(.., |report| report.run == run)
                .map(|report| (report.attempts, report.reply))
                .unzip();
            let stored = store(coordinator, &run, &*search, attempts.into_iter().flatten().collect()).await;
            let trouble = stored.as_ref().err().filter(|status| status.code() != Code::NotFound);
            if let Some(status) = trouble.filter(|_| !is_failing) {
                tracing::error!(run, "reports are not being stored: {}", status.message());
            }
            is_failing = trouble.is_some();
            for reply in replies {
                reply.send(stored.clone()).ok();
            }
        }
    }
}

async fn store(
    coordinator: &Coordinator,
    run: &str,
    search: &dyn Search,
    attempts: Vec<Attempt>,
) -> Result<(), Status> {
    let reported = attempts.len();
    let settled = coordinator.0.store.settle(run, search, attempts).await?;
    if settled.accepted < reported {
        tracing::info!(run, count = reported - settled.accepted, "ignored reports whose lease had ended");
    }
    if settled.requeued {
        coordinator.0.jobs_pending.notify_one();
    }
    if settled.polynomial_ended {
        coordinator.0.polynomial_ended.notify_waiters();
    }
    if settled.state == RunState::Merging {
        coordinator.0.merge_due.notify_one();
    }
    Ok(())
}
