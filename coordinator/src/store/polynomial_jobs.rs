//! Leasing and settling the jobs that each compute one polynomial.
//!
//! They are leased, fenced and counted as a search's jobs are. One that keeps failing is set aside, which fails only
//! a request for its polynomial, and never the list.

use std::time::Duration;

use super::{
    Result, Store,
    database::{Connection, Param::*},
    job::{Attempts, Ending},
    leases::{Demand, fresh_tokens, turns},
    polynomials::{put_polynomial, support_key},
    record::Record,
    settle::Attempt,
};

/// What the end of an attempt did to a polynomial job.
#[derive(PartialEq)]
pub enum Fate {
    /// No such job has its token.
    Ignored,
    Requeued,
    /// It is stored or set aside.
    Ended,
}

impl Store {
    /// Leases the longest polynomials of the latest request. Returns whether there were any.
    pub(super) async fn lease_polynomials(
        &self,
        run: &str,
        demands: &mut [&mut Demand],
        lease: Duration,
    ) -> Result<bool> {
        let select = "SELECT support, faces, failed + lost FROM polynomial_jobs
                      WHERE run = $1 AND token IS NULL AND cause IS NULL
                      ORDER BY asked_at DESC, degree DESC LIMIT $2 {skip_locked}";
        let grant = "UPDATE polynomial_jobs SET token = $3, worker = $4, expires_at = {now} + $5
                     WHERE run = $1 AND support = $2";
        let turns = turns(demands, |demand| demand.polynomials_wanted_from(run));
        let (mut transaction, mut leased) = (self.0.begin().await?, Vec::new());
        let rows: Vec<(i64, String, i64)> =
            transaction.fetch(select, &[Text(run), Integer(turns.len() as i64)]).await?;
        let tokens = fresh_tokens(rows.len())?;
        for ((index, token), (support, faces, attempts)) in turns.into_iter().zip(tokens).zip(rows) {
            let (worker, lease) = (Text(&demands[index].worker), Integer(lease.as_millis() as i64));
            transaction.execute(grant, &[Text(run), Integer(support), Integer(token), worker, lease]).await?;
            let job = proto::Job {
                run: run.to_owned(),
                token: token as u64,
                suspect: attempts > 0,
                polynomial: faces.split(',').map(str::to_owned).collect(),
                ..proto::Job::default()
            };
            leased.push((index, job));
        }
        transaction.commit().await?;
        let has_leased = !leased.is_empty();
        leased.into_iter().for_each(|(index, job)| demands[index].granted.push(job));
        Ok(has_leased)
    }
}

/// Ends an attempt at a polynomial of a locked run, if its job still carries the token.
pub async fn settle(transaction: &mut Connection, record: &mut Record, attempt: Attempt) -> Result<Fate> {
    let Record { id: run, totals, .. } = record;
    let sql = "SELECT support, failed, lost FROM polynomial_jobs WHERE token = $1 AND run = $2 {lock}";
    let row: Option<(i64, i64, i64)> = transaction.fetch(sql, &[Integer(attempt.token as i64), Text(run)]).await?.pop();
    let Some((support, failed, lost)) = row else { return Ok(Fate::Ignored) };
    let ending = match attempt.ending {
        Ending::Polynomial { faces, json, seconds } if support_key(&faces) == support => {
            let estimated = put_polynomial(transaction, run, support, &json).await?;
            totals.polynomials.done += 1;
            totals.polynomials.work_seconds += seconds;
            totals.polynomials.estimated_seconds += estimated.unwrap_or_default();
            return Ok(Fate::Ended);
        }
        Ending::Polynomial { .. } | Ending::Solved(..) => {
            Ending::Lost { cause: "a worker reported something other than its job's polynomial".to_owned() }
        }
        unsolved => unsolved,
    };
    let attempts = Attempts { failed: failed as u32, lost: lost as u32 }.after(&ending);
    let (set_aside, mut last_cause) = (attempts.are_used_up(), "");
    if let Ending::Failed { cause, .. } | Ending::Lost { cause } = &ending {
        tracing::warn!(%run, ?cause, set_aside, "an attempt at a polynomial failed");
        totals.failed_attempts += 1;
        last_cause = cause;
    }
    let sql = "UPDATE polynomial_jobs SET token = NULL, worker = NULL, expires_at = NULL, failed = $3, lost = $4,
                   cause = CASE WHEN $5 THEN $6 END
               WHERE run = $1 AND support = $2";
    let (failed, lost) = (Integer(attempts.failed.into()), Integer(attempts.lost.into()));
    transaction.execute(sql, &[Text(run), Integer(support), failed, lost, Bool(set_aside), Text(last_cause)]).await?;
    Ok(if set_aside { Fate::Ended } else { Fate::Requeued })
}
