//! Sending outcomes, as many at a time as are waiting, until the coordinator has stored them.

use std::error::Error;

use prost::Message;
use proto::{Backoff, Fault, MAX_JOBS_MESSAGE, Outcome, ReportReply, ReportRequest, outcome::Verdict};
use tokio::sync::mpsc::UnboundedReceiver;
use tonic::Status;

use crate::session::Session;

/// No outcome is added to a report that has reached this size.
const BATCH_BYTES: usize = 4 << 20;
const LARGEST_OUTCOME: usize = MAX_JOBS_MESSAGE - 2 * BATCH_BYTES;

/// A report is given up once it has broken the connection this often, or the worker would hold its leases for ever.
const MAX_BREAKS: u32 = 4;

/// A report of this size is never what breaks a connection.
const LIGHT_BYTES: usize = 8 << 10;

/// A worker stops after this many wrong shards in a row, before it can use up a partition's attempts.
const MAX_REFUSALS: usize = 8;

/// Returns only if the worker cannot go on.
pub async fn run(session: &Session) -> Status {
    let (mut unreported, mut refused) = (session.unreported.lock().await, 0);
    loop {
        let mut reports = vec![batch(&mut unreported).await];
        while let Some(outcomes) = reports.pop() {
            let request = ReportRequest { worker: Some(session.identity.clone()), outcomes };
            let refusals = match deliver(session, &request).await {
                Ok(Some(reply)) => reply.refusals,
                Ok(None) => {
                    reports.extend(lightened(request.outcomes));
                    continue;
                }
                Err(status) => return status,
            };
            let outcomes = request.outcomes;
            session.held.send_modify(|held| outcomes.iter().for_each(|outcome| drop(held.remove(&outcome.token))));

            refusals.iter().for_each(|cause| tracing::error!("{cause}"));
            let shards = outcomes
                .iter()
                .filter(|outcome| matches!(outcome.verdict, Some(Verdict::Solved(_) | Verdict::Polynomial(_))));
            refused = if shards.count() > refusals.len() { 0 } else { refused + refusals.len() };
            if let Some(cause) = refusals.last().filter(|_| refused >= MAX_REFUSALS) {
                return Status::data_loss(format!("this machine or its build is faulty: {cause}"));
            }
        }
    }
}

/// Sends a report until it is stored. Returns none if the link keeps breaking under it and yet carries empty ones.
async fn deliver(session: &Session, request: &ReportRequest) -> Result<Option<ReportReply>, Status> {
    let send = |request| async { session.client.jobs().report(request).await };
    let (mut backoff, mut breaks) = (Backoff::new(session.settings.patience), 0);
    while breaks < MAX_BREAKS {
        let status = match send(request.clone()).await {
            Ok(reply) => return Ok(Some(reply.into_inner())),
            Err(status) => status,
        };
        // A status that the coordinator sent has no source.
        let is_suspect = status.source().is_some() && request.encoded_len() > LIGHT_BYTES;
        backoff.after("store results", status).await?;
        if is_suspect && send(ReportRequest { worker: request.worker.clone(), outcomes: Vec::new() }).await.is_ok() {
            breaks += 1;
        }
    }
    Ok(None)
}

/// The reports to send in place of one that the link cannot carry: its halves, or else a failure of its one job.
fn lightened(mut outcomes: Vec<Outcome>) -> Vec<Vec<Outcome>> {
    if outcomes.len() > 1 {
        return vec![outcomes.split_off(outcomes.len() / 2), outcomes];
    }
    let give_up = |outcome: Outcome| {
        let cause = format!("the link to the coordinator cannot carry a report of {} kB", outcome.encoded_len() / 1000);
        tracing::warn!("{cause}; giving its job up");
        vec![failed(outcome, cause)]
    };
    outcomes.into_iter().map(give_up).collect()
}

async fn batch(unreported: &mut UnboundedReceiver<Outcome>) -> Vec<Outcome> {
    let (mut outcomes, mut bytes) = (Vec::new(), 0);
    let mut next = unreported.recv().await;
    while let Some(outcome) = next.map(sendable) {
        bytes += outcome.encoded_len();
        outcomes.push(outcome);
        next = if bytes < BATCH_BYTES { unreported.try_recv().ok() } else { None };
    }
    outcomes
}

fn sendable(outcome: Outcome) -> Outcome {
    if outcome.encoded_len() <= LARGEST_OUTCOME {
        return outcome;
    }
    failed(outcome, format!("the candidates take more than {} MB", LARGEST_OUTCOME >> 20))
}

/// An outcome that is too large becomes a failure, which makes the coordinator split its job.
fn failed(outcome: Outcome, cause: String) -> Outcome {
    Outcome { verdict: Some(Verdict::Failed(Fault { cause, rank: None })), ..outcome }
}
