//! What becomes of a job's ranks when an attempt ends.

use std::ops::Range;

use landscape::Order;
use num_bigint::BigUint;

/// A partition is set aside when its solver has failed this often.
pub const MAX_FAILURES: u32 = 3;

/// The limit when the fault is more likely the worker's than the partition's, as on preemptible nodes.
pub const MAX_LOSSES: u32 = 20;

/// The most parts that a job is split into at once.
const FAN_OUT: u64 = 8;

/// A range of partitions that waits for, or is in, an attempt.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Job {
    pub ranks: Range<u64>,
    pub attempts: Attempts,
}

/// The attempts that came to nothing. The kinds are counted apart, so that preemptions use up no failures. Only a
/// job of one partition gets past 1.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Attempts {
    pub failed: u32,
    pub lost: u32,
}

impl Attempts {
    pub fn total(self) -> u32 {
        self.failed + self.lost
    }

    fn after(self, verdict: &Verdict) -> Self {
        match verdict {
            Verdict::Failed { .. } => Self { failed: self.failed + 1, ..self },
            Verdict::Lost { .. } => Self { lost: self.lost + 1, ..self },
            Verdict::Solved(..) | Verdict::Returned => self,
        }
    }
}

/// How an attempt ended.
#[derive(Debug, Clone)]
pub enum Verdict {
    /// A shard that has passed the check.
    Solved(proto::Shard, Checked),
    /// The solver crashed or passed a limit, in the partition `rank` if that is known.
    Failed { cause: String, rank: Option<u64> },
    /// The lease expired, or the worker's shard was wrong.
    Lost { cause: String },
    /// The worker gave the job up unharmed.
    Returned,
}

/// What the check of a shard has learnt.
#[derive(Debug, Clone, Default)]
pub struct Checked {
    /// The number of matrices that the shard stands for.
    pub matrices: BigUint,
    pub lowest_loss: Option<f64>,
}

/// Where the unsolved ranks of an attempt go.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Rest {
    pub pending: Vec<Job>,
    pub set_aside: Option<Job>,
}

impl Job {
    /// Cuts off the partitions before the rank `until`, but at least one, and returns them with what is left.
    pub fn cut(self, until: u64) -> (Self, Option<Self>) {
        let middle = until.clamp(self.ranks.start + 1, self.ranks.end);
        let rest = Self { ranks: middle..self.ranks.end, ..self };
        (Self { ranks: self.ranks.start..middle, ..self }, Some(rest).filter(|rest| !rest.ranks.is_empty()))
    }

    /// The verdict, unless it claims ranks that are not a prefix of this job in the run's order.
    pub fn vet(&self, verdict: Verdict, order: Order) -> Verdict {
        match &verdict {
            Verdict::Solved(shard, _) if shard.order() != order.into() => {
                Verdict::Lost { cause: "a worker ranked the partitions in another order; upgrade it".to_owned() }
            }
            Verdict::Solved(shard, _)
                if shard.start != self.ranks.start || shard.end <= shard.start || shard.end > self.ranks.end =>
            {
                Verdict::Lost { cause: "a worker reported partitions other than those of its job".to_owned() }
            }
            _ => verdict,
        }
    }

    /// The fate of the ranks that a vetted verdict leaves unsolved.
    pub fn rest(self, verdict: &Verdict) -> Rest {
        let Range { start, end } = self.ranks;
        let (clean, suspect) = (Attempts::default(), Attempts::default().after(verdict));
        let pending = match *verdict {
            Verdict::Returned => vec![self],
            // The job was slower than expected, so the rest is shared out in parts like the one that was solved.
            Verdict::Solved(ref shard, _) => {
                split(shard.end..end, (end - shard.end).div_ceil(shard.end - start), clean)
            }
            _ if end - start == 1 => return self.charged(verdict),
            Verdict::Failed { rank: Some(rank), .. } if self.ranks.contains(&rank) => {
                [split(start..rank, 1, clean), split(rank..rank + 1, 1, suspect), split(rank + 1..end, 1, clean)]
                    .concat()
            }
            // Each further failure narrows the search, so only the partition at fault is ever set aside.
            Verdict::Failed { .. } | Verdict::Lost { .. } => split(start..end, FAN_OUT, suspect),
        };
        Rest { pending, set_aside: None }
    }

    fn charged(mut self, verdict: &Verdict) -> Rest {
        self.attempts = self.attempts.after(verdict);
        if self.attempts.failed < MAX_FAILURES && self.attempts.lost < MAX_LOSSES {
            Rest { pending: vec![self], set_aside: None }
        } else {
            Rest { pending: Vec::new(), set_aside: Some(self) }
        }
    }
}

/// At most `parts` jobs of about equal size that cover `ranks`.
fn split(ranks: Range<u64>, parts: u64, attempts: Attempts) -> Vec<Job> {
    let size = (ranks.end - ranks.start).div_ceil(parts.clamp(1, FAN_OUT)).max(1);
    ranks
        .clone()
        .step_by(size as usize)
        .map(|start| Job { ranks: start..ranks.end.min(start + size), attempts })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn solved(ranks: Range<u64>) -> Verdict {
        Verdict::Solved(proto::Shard { start: ranks.start, end: ranks.end, ..Default::default() }, Checked::default())
    }

    #[test]
    fn every_verdict_keeps_each_rank_exactly_once() {
        for (length, point, attempts) in
            (1..30).flat_map(|n| (0..40).flat_map(move |k| (0..11).map(move |a| (n, k, a))))
        {
            let job = Job { ranks: 5..5 + length, attempts: Attempts { failed: attempts % 4, lost: 2 * attempts } };
            let failed = |rank| Verdict::Failed { cause: String::new(), rank };
            let lost = Verdict::Lost { cause: String::new() };
            for verdict in
                [solved(5..point), solved(point..9), failed(Some(point)), failed(None), lost, Verdict::Returned]
            {
                let verdict = job.vet(verdict, Order::Sweep);
                let Rest { pending, set_aside } = job.clone().rest(&verdict);
                assert!(pending.iter().all(|job| !job.ranks.is_empty()));
                let done = if let Verdict::Solved(shard, _) = &verdict { shard.start..shard.end } else { 0..0 };
                let ranks = done.chain(pending.into_iter().chain(set_aside).flat_map(|job| job.ranks));
                assert!(ranks.eq(job.ranks.clone()), "{job:?} after {verdict:?}");
            }
        }
    }

    #[test]
    fn lost_attempts_have_their_own_limit() {
        let job = Job { ranks: 0..1, attempts: Attempts { failed: 0, lost: MAX_LOSSES - 1 } };
        assert_eq!(job.clone().rest(&Verdict::Failed { cause: String::new(), rank: None }).set_aside, None);
        assert!(job.rest(&Verdict::Lost { cause: String::new() }).set_aside.is_some());
    }

    #[test]
    fn crashes_narrow_down_to_the_partition_at_fault() {
        let (mut job, mut crashes) = (Job { ranks: 0..1_000_000, attempts: Attempts::default() }, 1);
        let set_aside = loop {
            let rest = job.rest(&Verdict::Failed { cause: String::new(), rank: None });
            let Some(next) = rest.pending.into_iter().find(|job| job.ranks.contains(&765_432)) else {
                break rest.set_aside;
            };
            (job, crashes) = (next, crashes + 1);
        };
        assert_eq!(
            set_aside,
            Some(Job { ranks: 765_432..765_433, attempts: Attempts { failed: MAX_FAILURES, lost: 0 } })
        );
        assert!(crashes <= 7 + MAX_FAILURES);
    }
}
