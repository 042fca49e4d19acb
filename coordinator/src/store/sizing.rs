//! How many partitions make a job.

use std::time::Duration;

use super::record::Record;

/// Below this, a job's round trips cost about as much as its work.
const SHORTEST_SECONDS: f64 = 0.01;

/// Jobs grow with the cluster, so that all its threads together finish about this many in a second.
const JOBS_PER_SECOND: f64 = 1000.0;

/// The size of the next jobs of a run.
#[derive(Debug, PartialEq)]
pub struct Size {
    pub partitions: u64,
    /// When the worker should stop if the estimate proves wrong.
    pub budget: Duration,
}

impl Size {
    /// Jobs take `target` at the cost measured so far, and shrink towards the end so that all threads finish together.
    /// `pending` must leave out the leased partitions, or the last jobs stay long. A target of zero makes each partition
    /// a job.
    pub fn next(run: &Record, pending: u64, threads: u64, target: Duration) -> Self {
        let cost = match run.totals.solved {
            0 => run.plan.estimated_seconds / run.plan.partitions as f64,
            solved => run.totals.work_seconds / solved as f64,
        };
        Self::for_cost(cost.max(1e-9), pending, threads.max(1) as f64, target.as_secs_f64())
    }

    fn for_cost(cost: f64, pending: u64, threads: f64, target: f64) -> Self {
        let half_share = cost * pending as f64 / (2.0 * threads);
        let longest = if target > 0.0 { target.max(threads / JOBS_PER_SECOND) } else { 0.0 };
        let seconds = half_share.max(SHORTEST_SECONDS).min(longest);
        let budget = Duration::from_secs_f64(2.0 * seconds.max(SHORTEST_SECONDS));
        Self { partitions: ((seconds / cost) as u64).max(1), budget }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn jobs_follow_the_cost_the_cluster_and_the_work_left() {
        let size = |cost, open, threads| Size::for_cost(cost, open, threads, 1.0).partitions;
        let cost = 1.0 / 1024.0;
        assert_eq!(size(cost, 1 << 40, 2.0), 1024);
        assert_eq!(size(60.0, 1 << 40, 2.0), 1);
        assert_eq!(size(cost, 1 << 40, 4000.0), 4096);
        assert_eq!(size(cost, 400, 2.0), 100);
        assert_eq!(size(cost, 20, 2.0), 10);
        assert_eq!(Size::for_cost(cost, 1 << 40, 2.0, 0.0).partitions, 1);
    }
}
