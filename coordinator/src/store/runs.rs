//! Starting, stopping and removing runs.

use std::time::Duration;

use landscape::{Forecast, MaxDegree, SearchName};
use proto::{RunState, Search, Spec};

use super::{
    Result, Store, StoreError,
    damage::wipe,
    database::{Connection, Param::*, json},
    degrees::Degrees,
    job::Job,
    leases::put_jobs,
    polynomials::withdraw_above,
    rate::Rate,
    record::{Plan, Record, Totals, lower},
    specs::{put_spec, read_spec},
    starts,
};
use crate::legacy;

/// What a submission says of a run besides its problem. The last one decides.
#[derive(Debug, Clone, Default)]
pub struct Submission {
    /// It only labels the run. If it is empty, the run keeps its label.
    pub data_file: String,
    pub degrees: Degrees,
    /// Without one, the run keeps its own.
    pub forecast: Option<Forecast>,
}

impl Store {
    /// The search of a run that the store has, which it keeps for as long as it exists.
    pub(crate) async fn search_name(&self, run: &str) -> Result<Option<SearchName>> {
        match self.spec(run).await {
            Ok(spec) => Ok(Some(spec.search_name())),
            Err(StoreError::Damaged(_)) => Ok(Some(self.record(run).await?.plan.search)),
            Err(StoreError::NoSuchRun(_)) => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// Starts the run of a search as one job, or resumes it if it exists. Returns its id.
    pub(crate) async fn submit(&self, search: &dyn Search, submission: &Submission) -> Result<String> {
        let (mut spec, plan) = (search.spec(), Plan::of(search));
        let starts = spec.starts.take();
        let (run, fingerprint) = (spec.run_id(), search.fingerprint());
        self.audit_failures(&run, search).await?;
        self.rescue(&run, search).await?;
        let sql = "INSERT INTO runs (id, state, submitted_at, plan, totals) VALUES ($1, 'running', {now}, $2, $3)
                   ON CONFLICT (id) DO NOTHING RETURNING id";
        let mut transaction = self.0.begin().await?;
        let params = [Text(&run), Text(&json(&plan)), Text(&json(&Totals::default()))];
        let is_new = !transaction.fetch::<()>(sql, &params).await?.is_empty();
        let mut record = Record::lock(&mut transaction, &run).await?;
        if is_new {
            put_spec(&mut transaction, &run, &spec, &fingerprint).await?;
            begin(&mut transaction, &mut record).await?;
        } else if record.totals.is_damaged || is_in_doubt(&record, search) {
            match record.totals.is_damaged {
                true => tracing::warn!("run {run} is damaged in the store, and is solved again from the start"),
                false => tracing::warn!("run {run} is solved again from the start: {}", legacy::DOUBT),
            }
            wipe(&mut transaction, &mut record, plan).await?;
            put_spec(&mut transaction, &run, &spec, &fingerprint).await?;
            begin(&mut transaction, &mut record).await?;
        } else {
            confirm_spec(&mut transaction, &run, &spec, &fingerprint).await?;
            if record.state.has_ended() {
                resume(&mut transaction, &mut record).await?;
            }
            if let Some(starts) = starts {
                starts::ask_for(&mut transaction, &mut record, starts).await?;
            }
        }
        if !submission.data_file.is_empty() {
            record.plan.shape.data_file = crate::tamed(&submission.data_file, 80);
        }
        let Degrees { in_search, as_jobs, .. } = submission.degrees;
        record.plan.degrees = submission.degrees;
        let seconds_up_to = |degree| search.landscape().map_or(0.0, |own| own.usual_polynomial_seconds(degree));
        record.plan.polynomial_job_seconds = seconds_up_to(as_jobs) - seconds_up_to(in_search);
        withdraw_above(&mut transaction, &run, as_jobs).await?;
        if let Some(forecast) = &submission.forecast {
            adopt(&mut transaction, &mut record, forecast).await?;
        }
        record.save(&mut transaction).await?;
        transaction.commit().await?;
        Ok(run)
    }

    /// Stops a run that has not ended, and takes back its leases. Of any run, it withdraws the polynomial jobs.
    pub(crate) async fn cancel(&self, run: &str) -> Result<()> {
        let mut transaction = self.0.begin().await?;
        let mut record = Record::lock(&mut transaction, run).await?;
        withdraw_above(&mut transaction, run, MaxDegree::NONE).await?;
        if !record.state.has_ended() {
            let sql =
                "UPDATE jobs SET token = NULL, worker = NULL, expires_at = NULL WHERE run = $1 AND token IS NOT NULL";
            transaction.execute(sql, &[Text(run)]).await?;
            record.state = RunState::Cancelled;
            record.save(&mut transaction).await?;
        }
        transaction.commit().await
    }

    /// Requeues the partitions that were set aside, and resumes the run unless it is complete or damaged.
    pub(crate) async fn retry(&self, run: &str) -> Result<()> {
        let mut transaction = self.0.begin().await?;
        let mut record = Record::lock(&mut transaction, run).await?;
        resume(&mut transaction, &mut record).await?;
        transaction.commit().await
    }

    /// Ends a run that cannot go on, and its polynomial jobs.
    pub(crate) async fn fail(&self, run: &str, error: &str) -> Result<()> {
        let mut transaction = self.0.begin().await?;
        let mut record = Record::lock(&mut transaction, run).await?;
        withdraw_above(&mut transaction, run, MaxDegree::NONE).await?;
        if !record.state.has_ended() {
            record.fail(&mut transaction, error).await?;
        }
        transaction.commit().await
    }

    /// Removes a run that has ended.
    pub(crate) async fn delete(&self, run: &str) -> Result<()> {
        let mut transaction = self.0.begin().await?;
        let has_ended = Record::lock(&mut transaction, run).await?.state.has_ended();
        if has_ended {
            transaction.execute("DELETE FROM runs WHERE id = $1", &[Text(run)]).await?;
        }
        transaction.commit().await?;
        let refusal = || StoreError::Refused(format!("run {run} has not ended; cancel it first"));
        has_ended.then_some(()).ok_or_else(refusal)
    }
}

/// Whether version 0.1 began a run, on a problem that it is not trusted with.
pub fn is_in_doubt(record: &Record, search: &dyn Search) -> bool {
    record.plan.version.is_none() && legacy::is_in_doubt(search)
}

/// Makes all the ranks of a run one job.
async fn begin(transaction: &mut Connection, record: &mut Record) -> Result<()> {
    record.totals.rate = Rate::starting(record.now);
    let everything = Job { ranks: 0..record.plan.partitions, attempts: Default::default() };
    put_jobs(transaction, &record.id, &[(everything, None)], Duration::ZERO).await
}

/// Gives a run a new forecast, and measures what is done by it.
async fn adopt(transaction: &mut Connection, record: &mut Record, forecast: &Forecast) -> Result<()> {
    let sql = "SELECT start_rank, end_rank FROM jobs WHERE run = $1";
    let jobs: Vec<(i64, i64)> = transaction.fetch(sql, &[Text(&record.id)]).await?;
    let left: f64 = jobs.iter().map(|&(start, end)| forecast.profile.seconds_in(&(start as u64..end as u64))).sum();
    let Record { plan, totals, .. } = record;
    (plan.profile, plan.polynomial_seconds) = (forecast.profile.clone(), forecast.polynomial_seconds);
    plan.estimated_seconds = plan.profile.seconds();
    lower(&mut totals.ceiling, forecast.ceiling);
    totals.estimated_seconds = (plan.estimated_seconds - left).max(0.0);
    Ok(())
}

/// Refuses a run that ranks its partitions in another way, and restores a damaged spec.
async fn confirm_spec(transaction: &mut Connection, run: &str, spec: &Spec, fingerprint: &str) -> Result<()> {
    match read_spec(transaction, run).await {
        Ok(stored) if stored.spec.as_ref() == Some(spec) && stored.fingerprint == fingerprint => Ok(()),
        Ok(_) => Err(StoreError::Refused(format!(
            "the store's run {run} was planned differently; delete it, or name another store"
        ))),
        Err(StoreError::Damaged(_)) => {
            tracing::warn!("the stored problem of run {run} is damaged, and is restored from this submission");
            put_spec(transaction, run, spec, fingerprint).await
        }
        Err(error) => Err(error),
    }
}

async fn resume(transaction: &mut Connection, record: &mut Record) -> Result<()> {
    if record.state == RunState::Complete || record.totals.is_damaged {
        return Ok(());
    }
    // One lost attempt stays on the count, so that the partitions are still solved in isolation.
    let statements = [
        "INSERT INTO jobs (run, start_rank, end_rank, failed, lost)
         SELECT run, rank, rank + 1, 0, 1 FROM failures WHERE run = $1",
        "DELETE FROM failures WHERE run = $1",
        "DELETE FROM results WHERE run = $1",
        "UPDATE runs SET error = NULL WHERE id = $1",
    ];
    for sql in statements {
        transaction.execute(sql, &[Text(&record.id)]).await?;
    }
    record.totals.set_aside = 0;
    record.round += 1;
    record.state = RunState::Running;
    record.save(transaction).await
}
