//! What becomes of a job's ranks when an attempt ends.

use std::ops::Range;

use landscape::{CheckedShard, SearchName};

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

    pub fn are_used_up(self) -> bool {
        self.failed >= MAX_FAILURES || self.lost >= MAX_LOSSES
    }

    pub fn after(self, ending: &Ending) -> Self {
        match ending {
            Ending::Failed { .. } => Self { failed: self.failed + 1, ..self },
            Ending::Lost { .. } => Self { lost: self.lost + 1, ..self },
            Ending::Solved(..) | Ending::Polynomial { .. } | Ending::Returned => self,
        }
    }
}

/// How an attempt ended.
#[derive(Debug, Clone)]
pub enum Ending {
    /// A shard that has passed the check.
    Solved(proto::Shard, CheckedShard),
    /// An exact form that has passed the check, and how long it took.
    Polynomial { faces: Vec<String>, json: Vec<u8>, seconds: f64 },
    /// The solver crashed or passed a limit, in the partition `rank` if that is known.
    Failed { cause: String, rank: Option<u64> },
    /// The lease expired, or the worker's shard was wrong.
    Lost { cause: String },
    /// The worker gave the job up unharmed.
    Returned,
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

    /// The ending, unless it claims ranks that are not a prefix of this job in the run's search.
    pub fn vet(&self, ending: Ending, search: &SearchName) -> Ending {
        match &ending {
            Ending::Solved(shard, _) if shard.order != proto::order_of(search) => {
                Ending::Lost { cause: "a worker ranked the partitions in another order; upgrade it".to_owned() }
            }
            Ending::Solved(shard, _)
                if shard.start != self.ranks.start || shard.end <= shard.start || shard.end > self.ranks.end =>
            {
                Ending::Lost { cause: "a worker reported partitions other than those of its job".to_owned() }
            }
            Ending::Polynomial { .. } => {
                Ending::Lost { cause: "a worker reported a polynomial for a range".to_owned() }
            }
            _ => ending,
        }
    }

    /// The fate of the ranks that a vetted ending leaves unsolved.
    pub fn rest(self, ending: &Ending) -> Rest {
        let Range { start, end } = self.ranks;
        let (clean, suspect) = (Attempts::default(), Attempts::default().after(ending));
        let pending = match *ending {
            Ending::Returned | Ending::Polynomial { .. } => vec![self],
            // The job was slower than expected, so the rest is shared out in parts like the one that was solved.
            Ending::Solved(ref shard, _) => split(shard.end..end, (end - shard.end).div_ceil(shard.end - start), clean),
            _ if end - start == 1 => return self.charged(ending),
            Ending::Failed { rank: Some(rank), .. } if self.ranks.contains(&rank) => {
                [split(start..rank, 1, clean), split(rank..rank + 1, 1, suspect), split(rank + 1..end, 1, clean)]
                    .concat()
            }
            // Each further failure narrows the search, so only the partition at fault is ever set aside.
            Ending::Failed { .. } | Ending::Lost { .. } => split(start..end, FAN_OUT, suspect),
        };
        Rest { pending, set_aside: None }
    }

    fn charged(mut self, ending: &Ending) -> Rest {
        self.attempts = self.attempts.after(ending);
        if self.attempts.are_used_up() {
            Rest { pending: Vec::new(), set_aside: Some(self) }
        } else {
            Rest { pending: vec![self], set_aside: None }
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

    fn solved(ranks: Range<u64>) -> Ending {
        Ending::Solved(
            proto::Shard { start: ranks.start, end: ranks.end, ..Default::default() },
            CheckedShard::default(),
        )
    }

    #[test]
    fn every_ending_keeps_each_rank_exactly_once() {
        for (length, point, attempts) in
            (1..30).flat_map(|n| (0..40).flat_map(move |k| (0..11).map(move |a| (n, k, a))))
        {
            let job = Job { ranks: 5..5 + length, attempts: Attempts { failed: attempts % 4, lost: 2 * attempts } };
            let failed = |rank| Ending::Failed { cause: String::new(), rank };
            let lost = Ending::Lost { cause: String::new() };
            for ending in
                [solved(5..point), solved(point..9), failed(Some(point)), failed(None), lost, Ending::Returned]
            {
                let ending = job.vet(ending, &SearchName::default());
                let Rest { pending, set_aside } = job.clone().rest(&ending);
                assert!(pending.iter().all(|job| !job.ranks.is_empty()));
                let done = if let Ending::Solved(shard, _) = &ending { shard.start..shard.end } else { 0..0 };
                let ranks = done.chain(pending.into_iter().chain(set_aside).flat_map(|job| job.ranks));
                assert!(ranks.eq(job.ranks.clone()), "{job:?} after {ending:?}");
            }
        }
    }

    #[test]
    fn lost_attempts_have_their_own_limit() {
        let job = Job { ranks: 0..1, attempts: Attempts { failed: 0, lost: MAX_LOSSES - 1 } };
        assert_eq!(job.clone().rest(&Ending::Failed { cause: String::new(), rank: None }).set_aside, None);
        assert!(job.rest(&Ending::Lost { cause: String::new() }).set_aside.is_some());
    }

    #[test]
    fn crashes_narrow_down_to_the_partition_at_fault() {
        let (mut job, mut crashes) = (Job { ranks: 0..1_000_000, attempts: Attempts::default() }, 1);
        let set_aside = loop {
            let rest = job.rest(&Ending::Failed { cause: String::new(), rank: None });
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
