//! Ending attempts: the one place where ranks become solved or set aside.

use std::{collections::HashMap, time::Duration};

use landscape::CheckedShard;
use proto::{RunState, Search, Shard, Shared};

use super::{
    Result, Store,
    candidates::put_candidates,
    database::{Connection, Param::*},
    job::{Ending, Job},
    leases::{put_jobs, token_batch},
    polynomial_jobs::{self, Fate},
    record::{Record, lower},
};

/// The end of the attempt that has this fencing token.
#[derive(Debug, Clone)]
pub struct Attempt {
    pub token: u64,
    pub ending: Ending,
}

/// What a batch of attempts changed.
#[derive(Debug, PartialEq, Eq)]
pub struct Settled {
    /// The attempts whose lease was still held. The others were repeats or came too late, and had no effect.
    pub accepted: usize,
    pub requeued: bool,
    /// Whether a polynomial was stored or set aside.
    pub polynomial_ended: bool,
    pub state: RunState,
}

impl Store {
    /// Ends attempts of one run, in one transaction with their candidates.
    pub(crate) async fn settle(&self, run: &str, search: &dyn Search, attempts: Vec<Attempt>) -> Result<Settled> {
        let mut transaction = self.0.begin().await?;
        let record = Record::lock(&mut transaction, run).await?;
        let mut jobs = take_leased(&mut transaction, run, &attempts).await?;
        if record.totals.is_damaged {
            jobs.clear();
        }
        let (accepted, search) = (jobs.len(), record.search(search)?);
        let mut ledger = Ledger { transaction, record, search, pending: Vec::new() };
        let mut fates = Vec::new();
        for attempt in attempts {
            if let Some(job) = jobs.remove(&attempt.token) {
                ledger.enter(job, attempt.ending).await?;
            } else if ledger.record.totals.polynomials.were_queued {
                fates.push(polynomial_jobs::settle(&mut ledger.transaction, &mut ledger.record, attempt).await?);
            }
        }
        let Ledger { mut transaction, mut record, pending, .. } = ledger;
        let pending: Vec<_> = pending.into_iter().map(|job| (job, None)).collect();
        put_jobs(&mut transaction, run, &pending, Duration::ZERO).await?;
        record.save(&mut transaction).await?;
        transaction.commit().await?;
        Ok(Settled {
            accepted: accepted + fates.iter().filter(|&fate| *fate != Fate::Ignored).count(),
            requeued: !pending.is_empty() || fates.contains(&Fate::Requeued),
            polynomial_ended: fates.contains(&Fate::Ended),
            state: record.state,
        })
    }
}

/// Removes the jobs that still carry the attempts' tokens. This is the fence, and it makes reports idempotent.
async fn take_leased(transaction: &mut Connection, run: &str, attempts: &[Attempt]) -> Result<HashMap<u64, Job>> {
    // The concatenation keeps the planners on the index of tokens.
    let sql = "DELETE FROM jobs WHERE token IN (SELECT CAST(value->>0 AS BIGINT) FROM {batch}) AND run || '' = $2
               RETURNING token, start_rank, end_rank, failed, lost";
    let tokens: Vec<_> = attempts.iter().map(|attempt| attempt.token).collect();
    let rows: Vec<(i64, _, _, _, _)> = transaction.fetch(sql, &[Text(&token_batch(&tokens)), Text(run)]).await?;
    Ok(rows
        .into_iter()
        .map(|(token, start, end, failed, lost)| (token as u64, (start, end, failed, lost).into()))
        .collect())
}

struct Ledger {
    transaction: Connection,
    record: Record,
    search: Shared,
    pending: Vec<Job>,
}

impl Ledger {
    async fn enter(&mut self, job: Job, ending: Ending) -> Result<()> {
        let (ranks, ending) = (job.ranks.clone(), job.vet(ending, &self.record.plan.search));
        let rest = job.rest(&ending);
        self.pending.extend(rest.pending);
        match ending {
            Ending::Returned | Ending::Polynomial { .. } => {
                self.record.totals.handed_back += 1;
                Ok(())
            }
            Ending::Solved(shard, checked) => self.add_shard(shard, checked).await,
            Ending::Failed { cause, .. } | Ending::Lost { cause } => {
                let set_aside = rest.set_aside.is_some();
                tracing::warn!(run = %self.record.id, ?ranks, ?cause, set_aside, "an attempt failed");
                self.record.totals.failed_attempts += 1;
                let Some(job) = rest.set_aside else { return Ok(()) };
                self.set_aside(job, &cause).await
            }
        }
    }

    async fn add_shard(&mut self, shard: Shard, checked: CheckedShard) -> Result<()> {
        let CheckedShard { matrices, lowest_loss, ceiling } = checked;
        put_candidates(&mut self.transaction, &mut self.record, &shard, &matrices).await?;
        let Record { plan, totals, now, .. } = &mut self.record;
        let (tally, seconds) = (shard.tally.unwrap_or_default(), shard.micros as f64 / 1e6);
        totals.solved += shard.end - shard.start;
        totals.matrices += matrices;
        totals.tally += tally;
        totals.stages += shard.stages.unwrap_or_default();
        totals.estimated_seconds += plan.profile.seconds_in(&(shard.start..shard.end));
        totals.jobs_done += 1;
        totals.handed_back = 0;
        lower(&mut totals.lowest_loss, lowest_loss);
        lower(&mut totals.ceiling, ceiling);
        totals.work_seconds += seconds;
        totals.rate.record(*now, tally.total(), seconds);
        Ok(())
    }

    async fn set_aside(&mut self, job: Job, cause: &str) -> Result<()> {
        self.record.totals.set_aside += 1;
        let sql = "INSERT INTO failures (run, rank, cells, attempts, cause) VALUES ($1, $2, $3, $4, $5)";
        let (rank, cells) =
            (Integer(job.ranks.start as i64), self.search.describe(job.ranks.start).unwrap_or_default());
        let params = [Text(&self.record.id), rank, Text(&cells), Integer(job.attempts.total().into()), Text(cause)];
        self.transaction.execute(sql, &params).await
    }
}
