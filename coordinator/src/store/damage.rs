//! Runs whose books cannot be trusted. Such a run fails until a user retries it. It is then solved from the start,
//! unless it has a sound and complete result.

use landscape::ListKind;
use proto::{RunState, Search};
use serde::{Deserialize, de::IgnoredAny};

use super::{
    Result, Store, StoreError, StoredResult,
    database::{Connection, Param::*},
    record::{Plan, Record, Totals},
};

/// The error of a run that is damaged in this way.
pub fn beyond_repair(cause: &str) -> String {
    format!(
        "the store is damaged: {cause}. Restore it from a backup, or run `relu-minima retry` or the same `solve`, \
         which start the run again unless its result is intact"
    )
}

impl Store {
    /// Fails a run as damaged, unless it has left this round.
    pub(crate) async fn condemn(&self, run: &str, round: i64, cause: &str) -> Result<()> {
        let mut transaction = self.0.begin().await?;
        let mut record = Record::lock(&mut transaction, run).await?;
        if record.round == round {
            tracing::error!(run, "{}", beyond_repair(cause));
            record.totals.is_damaged = true;
            record.fail(&mut transaction, &beyond_repair(cause)).await?;
        }
        transaction.commit().await
    }

    /// Condemns each running run whose jobs do not hold as many ranks as are open, since it would never end.
    pub(crate) async fn audit_jobs(&self) -> Result<()> {
        let sql = "SELECT id, state, round, plan, totals, {now},
                       (SELECT CAST(COALESCE(SUM(end_rank - start_rank), 0) AS BIGINT) FROM jobs WHERE run = runs.id)
                   FROM runs WHERE state = 'running'";
        for (id, state, round, plan, totals, now, in_jobs) in self.0.fetch::<(_, _, _, _, _, _, i64)>(sql, &[]).await? {
            let record = Record::parse((id, state, round, plan, totals, now));
            if record.state == RunState::Running && record.open_partitions() != in_jobs as u64 {
                self.condemn(&record.id, round, "the run's jobs do not add up to its unsolved partitions").await?;
            }
        }
        Ok(())
    }

    /// Condemns a run if a rank that was set aside is not that of its cells, since a retry would solve another one.
    pub(crate) async fn audit_failures(&self, run: &str, search: &dyn Search) -> Result<()> {
        let sql = "SELECT round, rank, cells FROM failures JOIN runs ON id = run WHERE run = $1";
        let failures: Vec<(i64, i64, String)> = self.0.fetch(sql, &[Text(run)]).await?;
        let is_sound = |rank: u64, cells: &str| search.describe(rank).is_some_and(|own| own == cells);
        match failures.iter().find(|(_, rank, cells)| !is_sound(*rank as u64, cells)) {
            Some((round, ..)) => self.condemn(run, *round, "the list of partitions set aside has changed").await,
            None => Ok(()),
        }
    }

    /// Ends a damaged run as complete if its result says so and matches its checksums. Its statistics are lost.
    pub(super) async fn rescue(&self, run: &str, search: &dyn Search) -> Result<()> {
        #[derive(Deserialize)]
        struct Head {
            complete: bool,
            /// A cut list is finished without being complete.
            kind: Option<ListKind>,
            unfinished: Option<IgnoredAny>,
        }
        match self.record(run).await {
            Ok(record) if record.totals.is_damaged => {}
            Ok(_) | Err(StoreError::NoSuchRun(_)) => return Ok(()),
            Err(error) => return Err(error),
        }
        let StoredResult::Sound(file) = self.read_parts(run).await? else { return Ok(()) };
        let is_finished = |head: Head| head.complete || head.kind == Some(ListKind::Best) && head.unfinished.is_none();
        if !serde_json::from_slice(&file).is_ok_and(is_finished) {
            return Ok(());
        }
        let mut transaction = self.0.begin().await?;
        let mut record = Record::lock(&mut transaction, run).await?;
        if record.totals.is_damaged {
            tracing::warn!("run {run} is damaged in the store, but its result is intact and is kept");
            // With an empty tally the counts never add up, so no merge can trust the candidates that are left.
            let plan = Plan::of(search);
            let matrices = plan.ranked_matrices();
            record.totals = Totals { solved: plan.partitions, matrices, ..Totals::default() };
            (record.plan, record.state) = (plan, RunState::Complete);
            transaction.execute("UPDATE runs SET error = NULL WHERE id = $1", &[Text(run)]).await?;
            record.save(&mut transaction).await?;
        }
        transaction.commit().await
    }
}

/// Discards all the work of a run, and gives it a sound plan.
pub async fn wipe(transaction: &mut Connection, record: &mut Record, plan: Plan) -> Result<()> {
    let statements = [
        "DELETE FROM jobs WHERE run = $1",
        "DELETE FROM failures WHERE run = $1",
        "DELETE FROM candidates WHERE run = $1",
        "DELETE FROM shards WHERE run = $1",
        "DELETE FROM polynomials WHERE run = $1",
        "DELETE FROM polynomial_jobs WHERE run = $1",
        "DELETE FROM results WHERE run = $1",
        "UPDATE runs SET error = NULL WHERE id = $1",
    ];
    for sql in statements {
        transaction.execute(sql, &[Text(&record.id)]).await?;
    }
    (record.plan, record.totals) = (plan, Totals::default());
    (record.state, record.round) = (RunState::Running, record.round.wrapping_add(1));
    Ok(())
}
