//! Which runs have pending jobs, and which of them is served first.

use std::ops::Range;

use super::{Result, Store, record::Record};

/// Runs that have had less solving than this are served in order of submission.
const FIRST_TURN_SECONDS: f64 = 60.0;

/// The pending jobs of one kind in one run.
pub struct Queue {
    pub run: Record,
    pub work: Work,
    submitted_at: i64,
}

pub enum Work {
    /// With the last pending range, and the number of live threads.
    Ranks {
        last: Range<u64>,
        threads: u64,
    },
    Polynomials,
}

impl Queue {
    /// A run yields each time its solving time doubles. A small run thus never waits for a large one to end, and
    /// workers seldom change landscapes.
    fn precedence(&self) -> (Option<u32>, i64, &str) {
        let seconds = self.run.totals.work_seconds + self.run.totals.polynomials.work_seconds;
        (((seconds / FIRST_TURN_SECONDS) as u64).checked_ilog2(), self.submitted_at, &self.run.id)
    }
}

impl Store {
    /// The queues in order of precedence. A busy search asks a thousand times a second, and pays for one statement.
    pub(super) async fn queues(&self) -> Result<Vec<Queue>> {
        let sql = "SELECT id, state, round, plan, totals, {now}, submitted_at,
                       (SELECT CAST(COALESCE(SUM(threads), 0) AS BIGINT) FROM workers WHERE expires_at > {now}),
                       (SELECT MAX(start_rank) FROM jobs WHERE run = runs.id AND token IS NULL),
                       (SELECT MAX(end_rank) FROM jobs WHERE run = runs.id AND token IS NULL),
                       EXISTS (SELECT 1 FROM polynomial_jobs WHERE token IS NULL AND cause IS NULL)
                   FROM runs WHERE state = 'running'
                       AND (SELECT MIN(start_rank) FROM jobs WHERE run = runs.id AND token IS NULL) IS NOT NULL";
        let rows: Vec<(_, _, _, _, _, _, _, i64, i64, i64, bool)> = self.0.fetch(sql, &[]).await?;
        let (mut queues, mut may_have_polynomials) = (Vec::new(), true);
        for (id, state, round, plan, totals, now, submitted_at, threads, start, end, has_polynomials) in rows {
            let work = Work::Ranks { last: start as u64..end as u64, threads: threads as u64 };
            queues.push(Queue { run: Record::parse((id, state, round, plan, totals, now)), work, submitted_at });
            may_have_polynomials = has_polynomials;
        }
        if may_have_polynomials {
            queues.extend(self.polynomial_queues().await?);
        }
        queues.retain(|queue| !queue.run.totals.is_damaged);
        queues.sort_by(|a, b| a.precedence().cmp(&b.precedence()));
        Ok(queues)
    }

    async fn polynomial_queues(&self) -> Result<Vec<Queue>> {
        let sql = "SELECT id, state, round, plan, totals, {now}, submitted_at FROM runs
                   WHERE id IN (SELECT run FROM polynomial_jobs WHERE token IS NULL AND cause IS NULL)";
        let queue = |(id, state, round, plan, totals, now, submitted_at)| Queue {
            run: Record::parse((id, state, round, plan, totals, now)),
            work: Work::Polynomials,
            submitted_at,
        };
        Ok(self.0.fetch(sql, &[]).await?.into_iter().map(queue).collect())
    }
}
