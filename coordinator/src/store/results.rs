//! What the merge reads and writes.

use std::ops::Range;

use proto::RunState;

use super::{
    Result, Store, StoreError,
    checksum::{contradicts, with_checksum},
    database::{Connection, Param::*},
    listing::Candidates,
    polynomials::{Wanted, queue},
    record::Record,
};

pub const PART_BYTES: usize = 1 << 20;

/// All that the store holds of a run whose jobs are in.
pub struct MergeInput {
    pub record: Record,
    pub candidates: Candidates,
    /// The ranks that were set aside, in order.
    pub unsolved: Vec<Range<u64>>,
    /// There should be none.
    pub open_jobs: i64,
}

/// What a merge makes.
pub struct Merged {
    pub file: Vec<u8>,
    pub lowest_loss: Option<f64>,
    /// The minima of every degree whose candidates have no polynomial.
    pub enclosed: Vec<Wanted>,
}

/// A result file as it was read back.
#[derive(Debug, PartialEq)]
pub enum StoredResult {
    Sound(Vec<u8>),
    /// It was stored with no checksum.
    Unchecked(Vec<u8>),
    /// With what is wrong.
    Damaged(String),
}

impl Store {
    pub(crate) async fn runs_to_merge(&self) -> Result<Vec<String>> {
        let rows = self.0.fetch("SELECT id FROM runs WHERE state = 'merging' ORDER BY submitted_at", &[]).await?;
        Ok(rows.into_iter().map(|(run,)| run).collect())
    }

    /// The input of a run's merge, if its jobs are all in.
    pub(crate) async fn merge_input(&self, run: &str) -> Result<Option<MergeInput>> {
        let mut connection = self.0.connect().await?;
        let record = Record::read(&mut connection, run).await?;
        if !record.is_all_in() {
            return Ok(None);
        }
        let (open_jobs,) = connection.fetch("SELECT COUNT(*) FROM jobs WHERE run = $1", &[Text(run)]).await?[0];
        let ranks = connection.fetch("SELECT rank FROM failures WHERE run = $1 ORDER BY rank", &[Text(run)]).await?;
        drop(connection);
        let stretches = ranks.chunk_by(|&(rank,): &(i64,), &(next,)| rank + 1 == next);
        let unsolved = stretches.map(|ranks| ranks[0].0 as u64..ranks[0].0 as u64 + ranks.len() as u64).collect();
        Ok(Some(MergeInput { candidates: self.candidates(&record, true).await?, record, unsolved, open_jobs }))
    }

    /// Ends a run with its result file or its error, unless it has been merged, cancelled or retried meanwhile.
    /// The polynomials that were asked for become jobs in the same transaction.
    pub(crate) async fn finish(&self, run: &str, round: i64, merged: std::result::Result<&Merged, &str>) -> Result<()> {
        let mut transaction = self.0.begin().await?;
        let mut record = Record::lock(&mut transaction, run).await?;
        if (record.state, record.round) != (RunState::Merging, round) {
            return transaction.commit().await;
        }
        match merged {
            Ok(Merged { file, lowest_loss, enclosed }) => {
                let asked = enclosed.iter().filter(|minimum| record.plan.degrees.as_jobs.allows(minimum.degree));
                let asked: Vec<_> = asked.cloned().collect();
                queue(&mut transaction, &mut record, &asked).await?;
                put_result(&mut transaction, run, file).await?;
                record.totals.lowest_loss = *lowest_loss;
                record.state = if record.totals.set_aside == 0 { RunState::Complete } else { RunState::Incomplete };
                record.save(&mut transaction).await?;
            }
            Err(error) => record.fail(&mut transaction, error).await?,
        }
        transaction.commit().await
    }

    /// Stores a run's result file anew, unless the run has been retried meanwhile.
    pub(crate) async fn replace_result(&self, run: &str, round: i64, file: &[u8]) -> Result<()> {
        let mut transaction = self.0.begin().await?;
        let record = Record::lock(&mut transaction, run).await?;
        if record.state.has_result() && record.round == round {
            put_result(&mut transaction, run, file).await?;
        }
        transaction.commit().await
    }

    /// The row and the whole result file of a run that has one.
    pub(crate) async fn result(&self, run: &str) -> Result<(Record, StoredResult)> {
        loop {
            let record = self.record(run).await?;
            if !record.state.has_result() {
                return Err(StoreError::Refused(format!("run {run} has no result: it is {}", record.state.name())));
            }
            let stored = match self.read_parts(run).await {
                Err(StoreError::Damaged(_)) => StoredResult::Damaged("the database cannot read it".to_owned()),
                stored => stored?,
            };
            // A retry may have taken the file away between two parts.
            if self.record(run).await?.round == record.round {
                return Ok((record, stored));
            }
        }
    }

    pub(super) async fn read_parts(&self, run: &str) -> Result<StoredResult> {
        let sql = "SELECT total_bytes, json, {checksum} FROM results WHERE run = $1 AND number = $2";
        let (mut file, mut is_checked, mut number) = (Vec::new(), true, 0);
        loop {
            let row: Option<(i64, Vec<u8>, _)> = self.0.fetch(sql, &[Text(run), Integer(number)]).await?.pop();
            let Some((total, part, checksum)) = row else {
                return Ok(StoredResult::Damaged(format!("part {number} is missing")));
            };
            if contradicts(checksum, &[Text(run), Integer(number), Integer(total), Bytes(&part)]) {
                return Ok(StoredResult::Damaged(format!("part {number} does not match its checksum")));
            }
            file.extend(part);
            is_checked &= checksum.is_some();
            number += 1;
            if file.len() as i64 == total {
                return Ok(if is_checked { StoredResult::Sound(file) } else { StoredResult::Unchecked(file) });
            }
        }
    }
}

async fn put_result(transaction: &mut Connection, run: &str, file: &[u8]) -> Result<()> {
    transaction.execute("DELETE FROM results WHERE run = $1", &[Text(run)]).await?;
    let sql = "INSERT INTO results (run, number, total_bytes, json, checksum) VALUES ($1, $2, $3, $4, $5)";
    for (number, part) in (0..).zip(file.chunks(PART_BYTES)) {
        let columns = [Text(run), Integer(number), Integer(file.len() as i64), Bytes(part)];
        transaction.execute(sql, &with_checksum(&columns)).await?;
    }
    Ok(())
}
