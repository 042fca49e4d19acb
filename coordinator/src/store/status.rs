//! Describing runs and workers. The cost depends on the jobs in flight, never on the size of a run.

use std::collections::HashMap;

use landscape::MaxDegree;
use num_bigint::BigUint;
use proto::{Coverage, Estimate, Failure, JobCounts, Progress, Run, RunState, Step, WorkerStatus};

use super::{
    Result, Store, StoreError, beyond_repair, database::Param::*, polynomials::Backlog, presence::Presence,
    record::Record,
};

const LISTED_FAILURES: i64 = 20;

/// About what the merge takes for each candidate.
const MERGE_SECONDS: f64 = 5e-4;

macro_rules! select_runs {
    ($rest:literal) => {
        concat!(
            "SELECT id, state, round, plan, totals, {now}, error, COALESCE(ended_at, {now}) - submitted_at,
                 (SELECT COUNT(*) FROM jobs WHERE run = runs.id AND token IS NULL),
                 (SELECT COUNT(*) FROM jobs WHERE run = runs.id AND token IS NOT NULL)
             FROM runs ",
            $rest
        )
    };
}

type RunRow = (String, String, i64, String, String, i64, Option<String>, i64, i64, i64);

impl Store {
    pub(crate) async fn run(&self, run: &str) -> Result<Run> {
        let row = self.0.fetch(select_runs!("WHERE id = $1"), &[Text(run)]).await?.pop();
        self.describe(row.ok_or_else(|| StoreError::NoSuchRun(run.to_owned()))?, &self.presence().await?).await
    }

    pub(crate) async fn runs(&self) -> Result<Vec<Run>> {
        let (mut runs, presence) = (Vec::new(), self.presence().await?);
        for row in self.0.fetch(select_runs!("ORDER BY submitted_at, id"), &[]).await? {
            runs.push(self.describe(row, &presence).await?);
        }
        Ok(runs)
    }

    pub(crate) async fn workers(&self) -> Result<Vec<WorkerStatus>> {
        let sql = "SELECT id, name, host, pid, threads, COALESCE(held, 0), {now} - seen_at, expires_at - {now}
                   FROM workers LEFT JOIN (
                       SELECT worker, COUNT(*) AS held FROM jobs WHERE token IS NOT NULL GROUP BY worker
                   ) AS leases ON worker = id
                   ORDER BY name, id";
        let mut rows = self.0.fetch::<(String, _, _, i64, i64, i64, i64, i64)>(sql, &[]).await?;
        if self.0.has_polynomial_jobs() {
            let sql = "SELECT worker, COUNT(*) FROM polynomial_jobs WHERE token IS NOT NULL GROUP BY worker";
            let held: HashMap<String, i64> = self.0.fetch::<(String, i64)>(sql, &[]).await?.into_iter().collect();
            rows.iter_mut().for_each(|(id, _, _, _, _, jobs, _, _)| *jobs += held.get(id).unwrap_or(&0));
        }
        let workers = rows.into_iter().map(|(id, name, host, pid, threads, jobs, silence, lease_left)| WorkerStatus {
            id,
            name,
            host,
            pid: pid as u32,
            threads: threads as u32,
            jobs: jobs as u32,
            seconds_since_heartbeat: silence.max(0) as f64 / 1000.0,
            alive: lease_left > 0,
        });
        Ok(workers.collect())
    }

    async fn describe(&self, row: RunRow, presence: &Presence) -> Result<Run> {
        let (id, state, round, plan, totals, now, error, elapsed, pending, running) = row;
        let record = Record::parse((id, state, round, plan, totals, now));
        let Record { id, state, plan, totals, .. } = &record;
        let (pending, running, done, failed) = (pending as u64, running as u64, totals.jobs_done, totals.set_aside);
        let settled = if *state == RunState::Complete { plan.supports } else { totals.tally.total() };
        let supports = Progress { total: plan.supports, done: settled };
        let waiting_for = presence.lack(id, *state);
        let rate = if *state == RunState::Running && waiting_for.is_none() { totals.rate.per_second(now) } else { 0.0 };
        let is_moving = *state == RunState::Running && waiting_for.is_none() && running > 0;
        let backlog = match totals.polynomials.were_queued {
            true => self.backlog(id, MaxDegree::ALL).await?,
            false => Backlog::default(),
        };
        let is_computing = state.has_result() && backlog.running > 0 && self.has_polynomial_worker(id).await?;
        Ok(Run {
            id: id.clone(),
            state: (*state).into(),
            problem: Some(plan.shape.clone()),
            jobs: Some(JobCounts { total: pending + running + done + failed, pending, running, done, failed }),
            partitions: Some(Progress { total: plan.partitions, done: totals.solved }),
            supports: Some(supports),
            coverage: Some(coverage(&record)),
            tally: Some(totals.tally),
            candidates: totals.candidates,
            supports_per_second: rate,
            seconds_left: is_moving.then(|| seconds_left(&record, running)),
            elapsed_seconds: elapsed.max(0) as f64 / 1000.0,
            work_seconds: totals.work_seconds,
            failed_attempts: totals.failed_attempts,
            failures: if failed > 0 { self.failures(id).await? } else { Vec::new() },
            error: error.or_else(|| totals.is_damaged.then(|| beyond_repair("the run's row has changed"))),
            lowest_loss: totals.lowest_loss,
            waiting_for: waiting_for.map(Into::into),
            handed_back: totals.handed_back,
            stages: Some(totals.stages),
            estimate: Some(estimate(&record)),
            step: is_computing.then(|| polynomial_step(&record, &backlog)),
            polynomials: Some(polynomial_counts(&record, &backlog)),
        })
    }

    async fn failures(&self, run: &str) -> Result<Vec<Failure>> {
        let sql = "SELECT rank, cells, attempts, cause FROM failures WHERE run = $1 ORDER BY rank LIMIT $2";
        let rows = self.0.fetch::<(i64, _, i64, _)>(sql, &[Text(run), Integer(LISTED_FAILURES)]).await?;
        let failures = rows.into_iter().map(|(rank, partition, attempts, cause)| Failure {
            rank: rank as u64,
            partition,
            attempts: attempts as u32,
            cause,
        });
        Ok(failures.collect())
    }
}

fn estimate(Record { plan, totals, state, .. }: &Record) -> Estimate {
    let seconds = plan.profile.seconds();
    let share_done =
        if state.has_result() { 1.0 } else { (totals.estimated_seconds / seconds.max(1e-9)).clamp(0.0, 1.0) };
    let later = plan.polynomial_job_seconds;
    Estimate { seconds: seconds + later, polynomial_seconds: plan.polynomial_seconds + later, share_done }
}

fn polynomial_counts(record: &Record, backlog: &Backlog) -> JobCounts {
    let (done, &Backlog { pending, running, set_aside, .. }) = (record.totals.polynomials.done, backlog);
    JobCounts { total: done + backlog.jobs(), pending, running, done, failed: set_aside }
}

fn polynomial_step(record: &Record, backlog: &Backlog) -> Step {
    let (totals, JobCounts { total, done, .. }) = (&record.totals.polynomials, polynomial_counts(record, backlog));
    // The estimates are believed until about one job has been measured.
    let trust = (backlog.seconds / backlog.jobs() as f64).max(1e-3);
    let slowdown = (totals.work_seconds + trust) / (totals.estimated_seconds + trust);
    let seconds_left = Some(slowdown * backlog.seconds / backlog.running as f64);
    Step { name: "computing polynomials".to_owned(), parts: Some(Progress { total, done }), seconds_left }
}

/// The time until the result, with so many jobs being solved at once.
fn seconds_left(record: &Record, jobs: u64) -> f64 {
    let Record { plan, totals, now, .. } = record;
    let work = (plan.profile.seconds() - totals.estimated_seconds).max(0.0) * record.slowdown();
    // A job that is overdue, such as one long polynomial, is expected to take half as long again.
    let search = (work / jobs as f64).max(totals.rate.silence(*now) / 2.0);
    search + totals.candidates as f64 * MERGE_SECONDS
}

fn coverage(Record { plan, totals, .. }: &Record) -> Coverage {
    let less = |a: &BigUint, b: BigUint| (a - a.min(&b)).to_string();
    Coverage {
        indicator_matrices: plan.indicator_matrices.to_string(),
        no_interior: plan.no_interior.to_string(),
        by_symmetry: less(&totals.matrices, totals.solved.into()),
        solved: totals.solved.to_string(),
        remaining: less(&plan.indicator_matrices, &plan.no_interior + &plan.too_many_units + &totals.matrices),
        too_many_units: plan.too_many_units.to_string(),
    }
}
