//! Storing a run's candidates, and how a damaged one is solved again.
//!
//! Candidates are numbered without a gap, so that a lost row is noticed. One that is withdrawn leaves an empty row.

use std::{ops::Range, time::Duration};

use num_bigint::BigUint;
use proto::{RunState, Shard, Stages, Tally};
use serde::{Deserialize, Serialize};

use super::{
    Result, Store,
    checksum::{contradicts, with_checksum},
    database::{Connection, Param::*, json},
    job::Job,
    leases::put_jobs,
    record::Record,
};

/// What it takes to undo a shard.
#[derive(Serialize, Deserialize)]
struct Receipt {
    ranks: Range<u64>,
    candidates: Range<i64>,
    tally: Tally,
    stages: Stages,
    #[serde(with = "proto::decimal")]
    matrices: BigUint,
}

/// Stores the candidates of a shard that stands for so many `matrices`, and counts them in the run's totals.
pub async fn put_candidates(
    transaction: &mut Connection,
    record: &mut Record,
    shard: &Shard,
    matrices: &BigUint,
) -> Result<()> {
    if shard.candidates.is_empty() {
        return Ok(());
    }
    let first = record.totals.next_candidate();
    for (number, candidate) in (first..).zip(&shard.candidates) {
        put_candidate(transaction, &record.id, number, candidate).await?;
    }
    record.totals.candidates += shard.candidates.len() as u64;
    let receipt = json(&Receipt {
        ranks: shard.start..shard.end,
        candidates: first..record.totals.next_candidate(),
        tally: shard.tally.unwrap_or_default(),
        stages: shard.stages.unwrap_or_default(),
        matrices: matrices.clone(),
    });
    let sql = "INSERT INTO shards (run, first_candidate, json, checksum) VALUES ($1, $2, $3, $4)";
    transaction.execute(sql, &with_checksum(&[Text(&record.id), Integer(first), Text(&receipt)])).await
}

async fn put_candidate(transaction: &mut Connection, run: &str, number: i64, candidate: &[u8]) -> Result<()> {
    let sql = "INSERT INTO candidates (run, number, json, checksum) VALUES ($1, $2, $3, $4)";
    transaction.execute(sql, &with_checksum(&[Text(run), Integer(number), Bytes(candidate)])).await
}

impl Store {
    /// Requeues the shards that held these candidates, unless the run has left this round. Returns false, having
    /// changed nothing, if one of the shards is not known.
    pub(crate) async fn solve_again(&self, run: &str, round: i64, damaged: &[i64]) -> Result<bool> {
        let mut transaction = self.0.begin().await?;
        let mut record = Record::lock(&mut transaction, run).await?;
        if record.round != round || !record.is_all_in() {
            return Ok(true);
        }
        let mut withdrawn = 0..0;
        for number in damaged {
            if !withdrawn.contains(number) {
                let Some(receipt) = take_receipt(&mut transaction, run, *number).await? else { return Ok(false) };
                withdrawn = receipt.candidates.clone();
                withdraw(&mut transaction, &mut record, receipt).await?;
            }
        }
        transaction.execute("DELETE FROM results WHERE run = $1", &[Text(run)]).await?;
        (record.state, record.round) = (RunState::Running, round + 1);
        record.save(&mut transaction).await?;
        transaction.commit().await.map(|()| true)
    }
}

/// Removes and returns the receipt of the shard that held a candidate, if it is there and sound.
async fn take_receipt(transaction: &mut Connection, run: &str, candidate: i64) -> Result<Option<Receipt>> {
    let sql = "DELETE FROM shards WHERE run = $1
                   AND first_candidate = (SELECT MAX(first_candidate) FROM shards WHERE run = $1 AND first_candidate <= $2)
               RETURNING first_candidate, json, checksum";
    let row: Option<(_, String, _)> = transaction.fetch(sql, &[Text(run), Integer(candidate)]).await?.pop();
    let sound = row.filter(|(first, json, sum)| !contradicts(Some(*sum), &[Text(run), Integer(*first), Text(json)]));
    let receipt = sound.and_then(|(_, json, _)| serde_json::from_str::<Receipt>(&json).ok());
    Ok(receipt.filter(|receipt| receipt.candidates.contains(&candidate)))
}

/// Undoes a shard, so that its ranks are a job again.
async fn withdraw(transaction: &mut Connection, record: &mut Record, receipt: Receipt) -> Result<()> {
    let (Receipt { ranks, candidates, tally, stages, matrices }, Record { id, plan, totals, .. }) = (receipt, record);
    let sql = "DELETE FROM candidates WHERE run = $1 AND number >= $2 AND number < $3";
    transaction.execute(sql, &[Text(id), Integer(candidates.start), Integer(candidates.end)]).await?;
    for number in candidates {
        put_candidate(transaction, id, number, &[]).await?;
        totals.candidates -= 1;
        totals.withdrawn += 1;
    }
    totals.solved -= ranks.end - ranks.start;
    totals.matrices -= matrices;
    totals.tally -= tally;
    totals.stages -= stages;
    totals.estimated_seconds -= plan.profile.seconds_in(&ranks);
    totals.jobs_done -= 1;
    put_jobs(transaction, id, &[(Job { ranks, attempts: Default::default() }, None)], Duration::ZERO).await
}
