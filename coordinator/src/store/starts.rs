//! Changing the number of a run's starts.
//!
//! A start's end does not depend on that number, so nothing that is solved is ever discarded.

use std::time::Duration;

use proto::RunState;

use super::{
    Result,
    database::{Connection, Param::*},
    job::Job,
    leases::{JobRow, put_jobs},
    record::Record,
};

/// Makes the result of a locked run that of its first so many starts.
pub async fn ask_for(transaction: &mut Connection, record: &mut Record, starts: u64) -> Result<()> {
    if record.plan.shape.starts == Some(starts) {
        return Ok(());
    }
    drop_last_jobs(transaction, record, starts).await?;
    if record.plan.partitions < starts {
        let more = Job { ranks: record.plan.partitions..starts, attempts: Default::default() };
        put_jobs(transaction, &record.id, &[(more, None)], Duration::ZERO).await?;
        record.plan.partitions = starts;
    }
    transaction.execute("DELETE FROM results WHERE run = $1", &[Text(&record.id)]).await?;
    record.plan.shape.starts = Some(starts);
    (record.state, record.round) = (RunState::Running, record.round + 1);
    Ok(())
}

/// Takes whole jobs off the end until no more than so many starts are left, or the last one is solved. The run's ranks so
/// stay a range with no gap.
async fn drop_last_jobs(transaction: &mut Connection, record: &mut Record, starts: u64) -> Result<()> {
    let sql = "DELETE FROM jobs WHERE run = $1 AND end_rank = $2 RETURNING start_rank, end_rank, failed, lost";
    while record.plan.partitions > starts {
        let params = [Text(&record.id), Integer(record.plan.partitions as i64)];
        let Some(last) = transaction.fetch::<JobRow>(sql, &params).await?.pop() else { break };
        record.plan.partitions = Job::from(last).ranks.start;
    }
    Ok(())
}
