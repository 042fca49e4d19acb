//! Granting leases. Only the database's clock is read.

use std::{collections::VecDeque, time::Duration};

use super::{
    Result, Store, StoreError,
    database::{Connection, Param::*, json},
    job::{Attempts, Job},
    queues::{Queue, Work},
    record::Record,
    sizing::Size,
};
use crate::Settings;

/// A worker's request for jobs, and the jobs that it has been granted.
pub struct Demand {
    pub worker: String,
    pub count: usize,
    pub run: Option<String>,
    pub takes_polynomials: bool,
    pub granted: Vec<proto::Job>,
}

/// What came of a round of leasing.
#[derive(Debug, PartialEq, Eq)]
pub enum Grants {
    /// Every demand is met, or nothing is pending for it.
    Exhausted,
    /// Pending jobs were locked by another coordinator, and are worth asking for again at once.
    Contended,
}

/// The columns `start_rank, end_rank, failed, lost`.
pub(super) type JobRow = (i64, i64, i64, i64);

impl From<JobRow> for Job {
    fn from((start, end, failed, lost): JobRow) -> Self {
        Self { ranks: start as u64..end as u64, attempts: Attempts { failed: failed as u32, lost: lost as u32 } }
    }
}

/// A job to be written, with its token and worker if it is leased.
pub(super) type Placed<'a> = (Job, Option<(i64, &'a str)>);

impl Demand {
    fn wanted_from(&self, run: &str) -> usize {
        if self.run.as_ref().is_none_or(|only| only == run) { self.count - self.granted.len() } else { 0 }
    }

    pub(super) fn polynomials_wanted_from(&self, run: &str) -> usize {
        if self.takes_polynomials { self.wanted_from(run) } else { 0 }
    }
}

/// The index of the demand that gets each job. They take turns, so that the last few are spread over the machines.
pub(super) fn turns(demands: &[&mut Demand], wanted: impl Fn(&Demand) -> usize) -> Vec<usize> {
    let mut turns: Vec<_> = (demands.iter().enumerate())
        .flat_map(|(index, demand)| (0..wanted(demand)).map(move |turn| (turn, index)))
        .collect();
    turns.sort_unstable();
    turns.into_iter().map(|(_, index)| index).collect()
}

impl Store {
    /// Leases jobs to all the demands, in one transaction for each run that it draws on.
    pub(crate) async fn lease(&self, demands: &mut [&mut Demand], settings: &Settings) -> Result<Grants> {
        let mut grants = Grants::Exhausted;
        for Queue { run, work, .. } in self.queues().await? {
            let was_served = match work {
                Work::Ranks { last, threads } => {
                    let wanted = demands.iter().map(|demand| demand.wanted_from(&run.id)).sum::<usize>();
                    let size = Size::next(&run, &last, threads.max(wanted as u64), settings.job_time);
                    wanted == 0 || self.lease_from(&run, demands, &size, settings.lease).await?
                }
                Work::Polynomials => {
                    demands.iter().all(|demand| demand.polynomials_wanted_from(&run.id) == 0)
                        || self.lease_polynomials(&run.id, demands, settings.lease).await?
                }
            };
            if !was_served {
                grants = Grants::Contended;
            }
        }
        Ok(grants)
    }

    /// Returns whether there was anything to lease.
    async fn lease_from(
        &self,
        record: &Record,
        demands: &mut [&mut Demand],
        size: &Size,
        lease: Duration,
    ) -> Result<bool> {
        let Record { id: run, plan, totals, .. } = record;
        let turns = turns(demands, |demand| demand.wanted_from(run));
        let tokens = fresh_tokens(turns.len())?;

        let mut transaction = self.0.begin().await?;
        let mut pending = take_pending(&mut transaction, run, turns.len()).await?;
        let jobs = std::iter::from_fn(|| {
            let first = pending.pop_front()?;
            let until = size.end(&plan.profile, first.ranks.start);
            let (job, rest) = first.cut(until);
            rest.into_iter().for_each(|rest| pending.push_front(rest));
            Some(job)
        });
        let leased: Vec<_> = turns.into_iter().zip(tokens).zip(jobs).collect();
        let placed = leased.iter().map(|((index, token), job)| (job.clone(), Some((*token, &*demands[*index].worker))));
        let placed: Vec<_> = placed.chain(pending.into_iter().map(|job| (job, None))).collect();
        put_jobs(&mut transaction, run, &placed, lease).await?;
        transaction.commit().await?;

        let budget_millis = size.budget.as_millis().try_into().unwrap_or(u32::MAX);
        for &((index, token), ref job) in &leased {
            demands[index].granted.push(proto::Job {
                run: run.clone(),
                token: token as u64,
                start: job.ranks.start,
                end: job.ranks.end,
                budget_millis,
                suspect: job.attempts.total() > 0,
                order: proto::order_of(&plan.search),
                max_degree: Some(plan.degrees.in_search.0),
                polynomial: Vec::new(),
                ceiling: totals.ceiling,
            });
        }
        Ok(!leased.is_empty())
    }
}

/// Tokens are random, not counted, so that none comes again after the database is restored to an earlier state.
pub(super) fn fresh_tokens(count: usize) -> Result<Vec<i64>> {
    let mut bytes = vec![[0; 8]; count];
    getrandom::fill(bytes.as_flattened_mut())
        .map_err(|error| StoreError::Database(format!("no randomness: {error}")))?;
    Ok(bytes.into_iter().map(|bytes| i64::from_le_bytes(bytes) & i64::MAX).collect())
}

pub(super) fn token_batch(tokens: &[u64]) -> String {
    json(&tokens.iter().map(|&token| [token as i64]).collect::<Vec<_>>())
}

/// Removes the first pending jobs that no other transaction has locked.
async fn take_pending(transaction: &mut Connection, run: &str, limit: usize) -> Result<VecDeque<Job>> {
    let sql = "WITH first AS MATERIALIZED (
                   SELECT start_rank FROM jobs WHERE run = $1 AND token IS NULL ORDER BY start_rank LIMIT $2
                   {skip_locked})
               DELETE FROM jobs WHERE run = $1 AND token IS NULL AND start_rank IN (SELECT start_rank FROM first)
               RETURNING start_rank, end_rank, failed, lost";
    let mut rows: Vec<JobRow> = transaction.fetch(sql, &[Text(run), Integer(limit as i64)]).await?;
    rows.sort_unstable();
    Ok(rows.into_iter().map(Job::from).collect())
}

pub(super) async fn put_jobs(
    transaction: &mut Connection,
    run: &str,
    jobs: &[Placed<'_>],
    lease: Duration,
) -> Result<()> {
    let sql = "INSERT INTO jobs (run, start_rank, end_rank, failed, lost, token, worker, expires_at)
               SELECT $2, CAST(value->>0 AS BIGINT), CAST(value->>1 AS BIGINT), CAST(value->>2 AS BIGINT),
                   CAST(value->>3 AS BIGINT), CAST(value->>4 AS BIGINT), value->>5,
                   CASE WHEN value->>4 IS NOT NULL THEN {now} + $3 END
               FROM {batch}";
    if jobs.is_empty() {
        return Ok(());
    }
    let rows = jobs.iter().map(|(job, lease)| {
        let (token, worker) = lease.unzip();
        (job.ranks.start, job.ranks.end, job.attempts.failed, job.attempts.lost, token, worker)
    });
    let batch = json(&rows.collect::<Vec<_>>());
    transaction.execute(sql, &[Text(&batch), Text(run), Integer(lease.as_millis() as i64)]).await
}
