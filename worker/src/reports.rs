//! Sending outcomes, as many at a time as are waiting, until the coordinator has stored them.

use prost::Message;
use proto::{Fault, MAX_JOBS_MESSAGE, Outcome, ReportRequest, outcome::Verdict, retry};
use tokio::sync::mpsc::UnboundedReceiver;
use tonic::Status;

use crate::session::Session;

/// No outcome is added to a report that has reached this size.
const BATCH_BYTES: usize = 4 << 20;
const LARGEST_OUTCOME: usize = MAX_JOBS_MESSAGE - 2 * BATCH_BYTES;

/// A worker stops after this many wrong shards in a row, before it can use up a partition's attempts.
const MAX_REFUSALS: usize = 8;

/// Returns only if the worker cannot go on.
pub async fn run(session: &Session) -> Status {
    let (mut unreported, mut refused) = (session.unreported.lock().await, 0);
    loop {
        let request = ReportRequest { worker: Some(session.identity.clone()), outcomes: batch(&mut unreported).await };
        let call = || async { session.client.jobs().report(request.clone()).await };
        let refusals = match retry("store results", session.settings.patience, call).await {
            Ok(reply) => reply.into_inner().refusals,
            Err(status) => return status,
        };
        session.held.send_modify(|held| request.outcomes.iter().for_each(|outcome| drop(held.remove(&outcome.token))));

        refusals.iter().for_each(|cause| tracing::error!("{cause}"));
        let shards = request.outcomes.iter().filter(|outcome| matches!(outcome.verdict, Some(Verdict::Solved(_))));
        refused = if shards.count() > refusals.len() { 0 } else { refused + refusals.len() };
        if let Some(cause) = refusals.last().filter(|_| refused >= MAX_REFUSALS) {
            return Status::data_loss(format!("this machine or its build is faulty: {cause}"));
        }
    }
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

/// An outcome that is too large becomes a failure, which makes the coordinator split its job.
fn sendable(outcome: Outcome) -> Outcome {
    if outcome.encoded_len() <= LARGEST_OUTCOME {
        return outcome;
    }
    let cause = format!("the candidates take more than {} MB", LARGEST_OUTCOME >> 20);
    Outcome { verdict: Some(Verdict::Failed(Fault { cause, rank: None })), ..outcome }
}
