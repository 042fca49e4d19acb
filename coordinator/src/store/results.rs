//! What the merge reads and writes.

use std::ops::Range;

use proto::{ResultPart, RunState};

use super::{Result, Store, database::Param::*, record::Record};

const PART_BYTES: usize = 1 << 20;

/// Candidates are read a few at a time, so that heartbeats get their turn on the connection.
const PAGE: i64 = 256;

/// All that the store holds of a run whose jobs are in.
pub struct MergeInput {
    pub record: Record,
    pub candidates: Vec<Vec<u8>>,
    /// The ranks that were set aside, in order.
    pub unsolved: Vec<Range<u64>>,
    /// There should be none.
    pub open_jobs: i64,
}

impl Store {
    pub(crate) async fn runs_to_merge(&self) -> Result<Vec<String>> {
        let rows = self.0.fetch("SELECT id FROM runs WHERE state = 'merging' ORDER BY submitted_at", &[]).await?;
        Ok(rows.into_iter().map(|(run,)| run).collect())
    }

    /// The input of a run's merge, unless that is no longer due.
    pub(crate) async fn merge_input(&self, run: &str) -> Result<Option<MergeInput>> {
        let mut connection = self.0.connect().await?;
        let record = Record::lock(&mut connection, run).await?;
        if record.state != RunState::Merging {
            return Ok(None);
        }
        let (open_jobs,) = connection.fetch("SELECT COUNT(*) FROM jobs WHERE run = $1", &[Text(run)]).await?[0];
        let ranks = connection.fetch("SELECT rank FROM failures WHERE run = $1 ORDER BY rank", &[Text(run)]).await?;
        drop(connection);
        let stretches = ranks.chunk_by(|&(rank,): &(i64,), &(next,)| rank + 1 == next);
        let unsolved = stretches.map(|ranks| ranks[0].0 as u64..ranks[0].0 as u64 + ranks.len() as u64).collect();

        let mut candidates = Vec::new();
        for first in (0..record.totals.candidates as i64).step_by(PAGE as usize) {
            let sql = "SELECT json FROM candidates WHERE run = $1 AND number >= $2 AND number < $3";
            let page = self.0.fetch(sql, &[Text(run), Integer(first), Integer(first + PAGE)]).await?;
            candidates.extend(page.into_iter().map(|(json,)| json));
        }
        Ok(Some(MergeInput { record, candidates, unsolved, open_jobs }))
    }

    /// Ends a run with its result file or its error, unless it has been merged, cancelled or retried meanwhile.
    pub(crate) async fn finish(&self, run: &str, round: i64, merged: std::result::Result<&str, &str>) -> Result<()> {
        let mut transaction = self.0.begin().await?;
        let mut record = Record::lock(&mut transaction, run).await?;
        if (record.state, record.round) != (RunState::Merging, round) {
            return transaction.commit().await;
        }
        record.state = match merged {
            Ok(json) => {
                for (number, part) in (0..).zip(json.as_bytes().chunks(PART_BYTES)) {
                    let sql = "INSERT INTO results (run, number, total_bytes, json) VALUES ($1, $2, $3, $4)";
                    transaction
                        .execute(sql, &[Text(run), Integer(number), Integer(json.len() as i64), Bytes(part)])
                        .await?;
                }
                if record.totals.set_aside == 0 { RunState::Complete } else { RunState::Incomplete }
            }
            Err(error) => {
                transaction.execute("UPDATE runs SET error = $2 WHERE id = $1", &[Text(run), Text(error)]).await?;
                RunState::Failed
            }
        };
        record.save(&mut transaction).await?;
        transaction.commit().await
    }

    /// A part of a run's result file, with the round that made it.
    pub(crate) async fn result_part(&self, run: &str, number: i64) -> Result<Option<(i64, ResultPart)>> {
        let sql = "SELECT round, total_bytes, json FROM results JOIN runs ON id = run WHERE run = $1 AND number = $2";
        let row: Option<(_, i64, _)> = self.0.fetch(sql, &[Text(run), Integer(number)]).await?.pop();
        Ok(row.map(|(round, total, json)| (round, ResultPart { json, total_bytes: total as u64 })))
    }
}
