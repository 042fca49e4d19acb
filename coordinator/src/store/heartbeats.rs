//! Renewing and releasing the leases of both kinds of job. Only the database's clock is read.

use std::time::Duration;

use proto::Worker;

use super::{Result, Store, database::Param::*, leases::token_batch, record::Record};

/// A worker that has been silent this long past its lease is no longer listed.
const FORGET_AFTER: Duration = Duration::from_secs(15 * 60);

/// One statement for each table of jobs.
macro_rules! on_both_tables {
    ($start:literal, $middle:literal, $end:literal) => {
        [
            concat!($start, " jobs ", $middle, " jobs ", $end),
            concat!($start, " polynomial_jobs ", $middle, " polynomial_jobs ", $end),
        ]
    };
}

impl Store {
    /// Records that the worker is alive and renews its leases. Returns the tokens of those that have ended.
    pub(crate) async fn heartbeat(&self, worker: &Worker, tokens: &[u64], lease: Duration) -> Result<Vec<u64>> {
        let register = "INSERT INTO workers (id, name, host, pid, threads, seen_at, expires_at, only_run,
                            takes_polynomials)
                        VALUES ($1, $2, $3, $4, $5, {now}, {now} + $6, $7, $8)
                        ON CONFLICT (id) DO UPDATE SET seen_at = excluded.seen_at, expires_at = excluded.expires_at";
        // A locked job is being settled, so it needs no renewal, and waiting for it could deadlock.
        let renewals = on_both_tables!(
            "UPDATE",
            "SET expires_at = {now} + $2 WHERE token IN (SELECT token FROM",
            "WHERE token IN (SELECT CAST(value->>0 AS BIGINT) FROM {batch}) {skip_locked}) RETURNING token"
        );
        let (pid, threads, lease) = (worker.pid.into(), worker.threads.into(), Integer(lease.as_millis() as i64));
        let (id, name, host) = (Text(&worker.id), Text(&worker.name), Text(&worker.host));
        let params = [
            id,
            name,
            host,
            Integer(pid),
            Integer(threads),
            lease,
            Text(worker.only_run()),
            Bool(worker.takes_polynomials),
        ];
        let mut connection = self.0.connect().await?;
        connection.execute(register, &params).await?;
        let mut ended = tokens.to_vec();
        for renew in renewals {
            if !ended.is_empty() {
                let mut renewed: Vec<(i64,)> = connection.fetch(renew, &[Text(&token_batch(&ended)), lease]).await?;
                renewed.sort_unstable();
                ended.retain(|&token| renewed.binary_search(&(token as i64,)).is_err());
            }
        }
        Ok(ended)
    }

    /// Hands back every job of a worker, at no cost in attempts, and stops listing it.
    pub(crate) async fn leave(&self, worker: &str) -> Result<()> {
        let [release, release_polynomials] = on_both_tables!(
            "UPDATE",
            "SET token = NULL, worker = NULL, expires_at = NULL WHERE token IN (SELECT token FROM",
            "WHERE token IS NOT NULL AND worker = $1 {skip_locked}) RETURNING run"
        );
        let mut transaction = self.0.begin().await?;
        let mut runs: Vec<(String,)> = transaction.fetch(release, &[Text(worker)]).await?;
        transaction.execute(release_polynomials, &[Text(worker)]).await?;
        transaction.execute("DELETE FROM workers WHERE id = $1", &[Text(worker)]).await?;
        transaction.commit().await?;

        // These are counted afterwards, because a run must be locked before its jobs.
        runs.sort_unstable();
        for jobs in runs.chunk_by(PartialEq::eq) {
            let mut transaction = self.0.begin().await?;
            let mut record = Record::lock(&mut transaction, &jobs[0].0).await?;
            record.totals.handed_back += jobs.len() as u64;
            record.save(&mut transaction).await?;
            transaction.commit().await?;
        }
        Ok(())
    }

    /// The run, token and worker's name of each lease that has expired or is held by the worker `dead`.
    pub(crate) async fn expired(&self, dead: Option<&str>) -> Result<Vec<(String, u64, String)>> {
        let sql = "SELECT run, token, COALESCE((SELECT name FROM workers WHERE id = leases.worker), worker) FROM (
                       SELECT run, token, worker, expires_at FROM jobs WHERE token IS NOT NULL
                       UNION ALL SELECT run, token, worker, expires_at FROM polynomial_jobs WHERE token IS NOT NULL
                   ) AS leases
                   WHERE CASE WHEN $1 = '' THEN expires_at < {now} ELSE worker = $1 END";
        let rows: Vec<(String, i64, String)> = self.0.fetch(sql, &[Text(dead.unwrap_or_default())]).await?;
        Ok(rows.into_iter().map(|(run, token, worker)| (run, token as u64, worker)).collect())
    }

    /// Stops listing the workers that have long been silent.
    pub(crate) async fn forget_silent_workers(&self) -> Result<()> {
        let sql = "DELETE FROM workers WHERE expires_at < {now} - $1";
        self.0.connect().await?.execute(sql, &[Integer(FORGET_AFTER.as_millis() as i64)]).await
    }
}
