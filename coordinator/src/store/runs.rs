//! Starting, stopping and removing runs.

use std::time::Duration;

use landscape::Landscape;
use proto::{RunState, Spec, SpecReply};

use super::{
    Result, Store, StoreError,
    database::{Connection, Param::*, json},
    job::Job,
    leases::put_jobs,
    record::{Plan, Rate, Record, Totals},
};

impl Store {
    /// Starts the run of a landscape as one job, or resumes it if it exists. Returns its id.
    pub(crate) async fn submit(&self, landscape: &Landscape) -> Result<String> {
        let (spec, plan) = (Spec::new(landscape.problem(), landscape.options()), Plan::of(landscape));
        let (run, fingerprint) = (spec.run_id(), proto::fingerprint(landscape));
        let sql = "INSERT INTO runs (id, state, submitted_at, plan, totals) VALUES ($1, 'running', {now}, $2, $3)
                   ON CONFLICT (id) DO NOTHING RETURNING id";
        let mut transaction = self.0.begin().await?;
        let params = [Text(&run), Text(&json(&plan)), Text(&json(&Totals::default()))];
        let is_new = !transaction.fetch::<()>(sql, &params).await?.is_empty();
        let mut record = Record::lock(&mut transaction, &run).await?;
        if is_new {
            let sql =
                "INSERT INTO specs (run, problem, no_screen, stationary, fingerprint) VALUES ($1, $2, $3, $4, $5)";
            let params =
                [Text(&run), Text(&spec.problem), Bool(spec.no_screen), Bool(spec.stationary), Text(&fingerprint)];
            transaction.execute(sql, &params).await?;
            let everything = Job { ranks: 0..plan.partitions, attempts: Default::default() };
            put_jobs(&mut transaction, &run, &[(everything, None)], Duration::ZERO).await?;
            record.totals.rate = Rate::starting(record.now);
            record.save(&mut transaction).await?;
        } else if read_spec(&mut transaction, &run).await? != (SpecReply { spec: Some(spec), fingerprint }) {
            let advice = "delete it, or name another store";
            return Err(StoreError::Refused(format!("the store's run {run} was planned differently; {advice}")));
        } else if record.state.has_ended() {
            resume(&mut transaction, &mut record).await?;
        }
        transaction.commit().await?;
        Ok(run)
    }

    pub(crate) async fn spec(&self, run: &str) -> Result<SpecReply> {
        read_spec(&mut self.0.connect().await?, run).await
    }

    /// Stops a run that has not ended, and takes back its leases.
    pub(crate) async fn cancel(&self, run: &str) -> Result<()> {
        let mut transaction = self.0.begin().await?;
        let mut record = Record::lock(&mut transaction, run).await?;
        if !record.state.has_ended() {
            let sql =
                "UPDATE jobs SET token = NULL, worker = NULL, expires_at = NULL WHERE run = $1 AND token IS NOT NULL";
            transaction.execute(sql, &[Text(run)]).await?;
            record.state = RunState::Cancelled;
            record.save(&mut transaction).await?;
        }
        transaction.commit().await
    }

    /// Requeues the partitions that were set aside, and resumes the run unless it is complete.
    pub(crate) async fn retry(&self, run: &str) -> Result<()> {
        let mut transaction = self.0.begin().await?;
        let mut record = Record::lock(&mut transaction, run).await?;
        resume(&mut transaction, &mut record).await?;
        transaction.commit().await
    }

    /// Ends a run that cannot go on.
    pub(crate) async fn fail(&self, run: &str, error: &str) -> Result<()> {
        let sql = "UPDATE runs SET state = 'failed', error = $2, ended_at = {now}
                   WHERE id = $1 AND state IN ('running', 'merging')";
        self.0.connect().await?.execute(sql, &[Text(run), Text(error)]).await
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

async fn read_spec(connection: &mut Connection, run: &str) -> Result<SpecReply> {
    let sql = "SELECT problem, no_screen, stationary, fingerprint FROM specs WHERE run = $1";
    let row = connection.fetch(sql, &[Text(run)]).await?.pop();
    let (problem, no_screen, stationary, fingerprint) = row.ok_or_else(|| StoreError::NoSuchRun(run.to_owned()))?;
    Ok(SpecReply { spec: Some(Spec { problem, no_screen, stationary }), fingerprint })
}

async fn resume(transaction: &mut Connection, record: &mut Record) -> Result<()> {
    if record.state == RunState::Complete {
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
