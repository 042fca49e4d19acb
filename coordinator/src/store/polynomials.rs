//! The polynomials that are computed after the search, and the requests for them.

use std::collections::HashSet;

use landscape::MaxDegree;

use super::{
    Result, Store,
    checksum::{checksum, contradicts, with_checksum},
    database::{Connection, Param::*, json},
    listing::CandidateJson,
    record::Record,
};

/// A minimum whose polynomial is asked for.
#[derive(Debug, Clone)]
pub struct Wanted {
    pub faces: Vec<String>,
    pub degree: u64,
    /// About how long it takes.
    pub seconds: f64,
}

/// A run's polynomial jobs up to some degree.
#[derive(Debug, Default, PartialEq)]
pub struct Backlog {
    pub pending: u64,
    pub running: u64,
    pub set_aside: u64,
    /// The estimate for all of them.
    pub seconds: f64,
    /// Why one of them was set aside.
    pub cause: Option<String>,
}

impl Backlog {
    pub fn jobs(&self) -> u64 {
        self.pending + self.running + self.set_aside
    }
}

impl Store {
    /// The exact form on some faces, unless it is missing or damaged.
    pub(crate) async fn polynomial(&self, run: &str, faces: &[String]) -> Result<Option<CandidateJson>> {
        if self.0.has_first_schema() {
            return Ok(None);
        }
        let (sql, key) = ("SELECT json, checksum FROM polynomials WHERE run = $1 AND support = $2", support_key(faces));
        let row: Option<(Vec<u8>, i64)> = self.0.fetch(sql, &[Text(run), Integer(key)]).await?.pop();
        let sound = row.filter(|(json, sum)| !contradicts(Some(*sum), &[Text(run), Integer(key), Bytes(json)]));
        Ok(sound.map(|(json, _)| CandidateJson { json, is_checked: true }))
    }

    /// Stores an exact form that the coordinator computed. That ends its job, whoever holds it.
    pub(crate) async fn put_polynomial(&self, run: &str, faces: &[String], json: &[u8]) -> Result<()> {
        let mut transaction = self.0.begin().await?;
        let mut record = Record::lock(&mut transaction, run).await?;
        if put_polynomial(&mut transaction, run, support_key(faces), json).await?.is_some() {
            record.totals.polynomials.done += 1;
            record.save(&mut transaction).await?;
        }
        transaction.commit().await
    }

    /// For each set of faces, whether its polynomial has a row.
    pub(crate) async fn have_polynomials(&self, run: &str, supports: Vec<&[String]>) -> Result<Vec<bool>> {
        let mut stored = HashSet::<(i64,)>::new();
        if !supports.is_empty() && !self.0.has_first_schema() {
            stored
                .extend(self.0.fetch::<(i64,)>("SELECT support FROM polynomials WHERE run = $1", &[Text(run)]).await?);
        }
        Ok(supports.into_iter().map(|faces| stored.contains(&(support_key(faces),))).collect())
    }

    /// Makes jobs of polynomials, ahead of the run's others.
    pub(crate) async fn ask_for_polynomials(&self, run: &str, wanted: &[Wanted]) -> Result<()> {
        let mut transaction = self.0.begin().await?;
        let mut record = Record::lock(&mut transaction, run).await?;
        queue(&mut transaction, &mut record, wanted).await?;
        record.save(&mut transaction).await?;
        transaction.commit().await
    }

    pub(crate) async fn backlog(&self, run: &str, max_degree: MaxDegree) -> Result<Backlog> {
        backlog(&mut self.0.connect().await?, run, max_degree).await
    }
}

async fn backlog(connection: &mut Connection, run: &str, max_degree: MaxDegree) -> Result<Backlog> {
    let sql = "SELECT COUNT(*), COUNT(token), COUNT(cause), CAST(COALESCE(SUM(estimated_micros), 0) AS BIGINT),
                   MAX(cause)
               FROM polynomial_jobs WHERE run = $1 AND degree <= $2";
    let (all, running, set_aside, micros, cause): (i64, i64, i64, i64, _) =
        connection.fetch(sql, &[Text(run), Integer(column(max_degree.0))]).await?.remove(0);
    let [pending, running, set_aside] = [all - running - set_aside, running, set_aside].map(|count| count as u64);
    Ok(Backlog { pending, running, set_aside, seconds: micros as f64 / 1e6, cause })
}

/// Adds jobs to a locked run, but none for a polynomial that has a row. Those that were set aside start afresh.
pub async fn queue(transaction: &mut Connection, record: &mut Record, wanted: &[Wanted]) -> Result<()> {
    /// No estimate is taken to be longer, so that their sum fits its column.
    const LONGEST_SECONDS: f64 = 1e6;
    let Some(highest) = wanted.iter().map(|minimum| minimum.degree).max() else { return Ok(()) };
    let (run, highest) = (Text(&record.id), Integer(column(highest)));
    let forget = "DELETE FROM polynomial_jobs WHERE run = $1 AND degree <= $2 AND cause IS NOT NULL";
    transaction.execute(forget, &[run, highest]).await?;
    if backlog(transaction, &record.id, MaxDegree::ALL).await?.jobs() == 0 {
        record.totals.polynomials.done = 0;
    }
    let promote = "UPDATE polynomial_jobs SET asked_at = $3 WHERE run = $1 AND degree <= $2 AND token IS NULL";
    transaction.execute(promote, &[run, highest, Integer(record.now)]).await?;

    let insert = "INSERT INTO polynomial_jobs (run, support, faces, degree, estimated_micros, asked_at)
                  SELECT $2, CAST(value->>0 AS BIGINT), value->>1, CAST(value->>2 AS BIGINT),
                      CAST(value->>3 AS BIGINT), $3
                  FROM {batch}
                  WHERE NOT EXISTS (SELECT 1 FROM polynomials WHERE run = $2 AND support = CAST(value->>0 AS BIGINT))
                  ON CONFLICT (run, support) DO NOTHING";
    let rows = wanted.iter().map(|Wanted { faces, degree, seconds }| {
        (support_key(faces), faces.join(","), column(*degree), (seconds.min(LONGEST_SECONDS) * 1e6) as i64)
    });
    record.totals.polynomials.were_queued = true;
    transaction.execute(insert, &[Text(&json(&rows.collect::<Vec<_>>())), run, Integer(record.now)]).await
}

/// Removes the jobs of a locked run that are above a degree. Their workers learn of it at the next heartbeat.
pub async fn withdraw_above(transaction: &mut Connection, run: &str, max_degree: MaxDegree) -> Result<()> {
    let sql = "DELETE FROM polynomial_jobs WHERE run = $1 AND degree > $2";
    transaction.execute(sql, &[Text(run), Integer(column(max_degree.0))]).await
}

/// Stores an exact form and removes its job. Returns the job's estimated seconds, if it had one.
pub async fn put_polynomial(transaction: &mut Connection, run: &str, key: i64, json: &[u8]) -> Result<Option<f64>> {
    let sql = "INSERT INTO polynomials (run, support, json, checksum) VALUES ($1, $2, $3, $4)
               ON CONFLICT (run, support) DO UPDATE SET json = excluded.json, checksum = excluded.checksum";
    transaction.execute(sql, &with_checksum(&[Text(run), Integer(key), Bytes(json)])).await?;
    let sql = "DELETE FROM polynomial_jobs WHERE run = $1 AND support = $2 RETURNING estimated_micros";
    let job: Option<(i64,)> = transaction.fetch(sql, &[Text(run), Integer(key)]).await?.pop();
    Ok(job.map(|(micros,)| micros as f64 / 1e6))
}

pub fn support_key(faces: &[String]) -> i64 {
    checksum(&[Text(&faces.join(","))])
}

fn column(degree: u64) -> i64 {
    degree.try_into().unwrap_or(i64::MAX)
}
