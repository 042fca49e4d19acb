//! How much work makes a job.

use std::{ops::Range, time::Duration};

use landscape::Profile;

use super::record::Record;

/// Below this, a job's round trips cost about as much as its work.
const SHORTEST_SECONDS: f64 = 0.01;

/// The work of a few ranks is estimated poorly, so a worker is given at least this long before it stops to share it out.
const SHORTEST_BUDGET_SECONDS: f64 = 0.1;

/// Jobs grow with the cluster, so that all its threads together finish about this many in a second.
const JOBS_PER_SECOND: f64 = 1000.0;

const WIDE_JOBS_PER_THREAD: f64 = 16.0;

/// The size of the next jobs of a run.
#[derive(Debug, PartialEq)]
pub struct Size {
    /// In the seconds of the run's profile. Zero is one partition.
    work: f64,
    /// When the worker should stop if the estimate proves wrong.
    pub budget: Duration,
}

impl Size {
    /// Jobs take `target` at the speed measured so far, and shrink towards the end so that all threads finish together.
    /// `last` is the last pending job, which is all that has never been leased. A target of zero makes each partition
    /// a job.
    pub fn next(run: &Record, last: &Range<u64>, threads: u64, target: Duration) -> Self {
        // A search of sets counts no supports, and has far too many ranks for a job each.
        let least = if run.plan.supports == 0 && run.plan.shape.starts.is_none() { SHORTEST_SECONDS } else { 0.0 };
        let target = target.as_secs_f64().max(least);
        let (pending_work, threads) = (run.plan.profile.seconds_in(last), threads.max(1) as f64);
        let size = Self::at(run.slowdown(), pending_work, threads, target);
        let may_end_at_once = run.plan.supports == 0 && run.totals.ceiling.is_some();
        if may_end_at_once { size.widened(run.plan.profile.seconds(), pending_work, threads) } else { size }
    }

    fn at(slowdown: f64, pending_work: f64, threads: f64, target: f64) -> Self {
        let half_share = slowdown * pending_work / (2.0 * threads);
        let longest = if target > 0.0 { target.max(threads / JOBS_PER_SECOND) } else { 0.0 };
        let seconds = half_share.max(SHORTEST_SECONDS).min(longest);
        let budget = (2.0 * seconds).max(SHORTEST_BUDGET_SECONDS).max(threads / JOBS_PER_SECOND);
        Self { work: seconds / slowdown, budget: Duration::from_secs_f64(budget) }
    }

    /// A climb can settle all the ranks of a cut search of sets at any moment, and small jobs would then take long to
    /// pass them. So jobs are large, and end by their budget, until all the ranks have been leased once.
    fn widened(self, whole_work: f64, pending_work: f64, threads: f64) -> Self {
        let share = whole_work / (WIDE_JOBS_PER_THREAD * threads);
        if pending_work > 2.0 * threads * share { Self { work: self.work.max(share), ..self } } else { self }
    }

    /// Where a job of this size ends that begins at `start`.
    pub fn end(&self, profile: &Profile, start: u64) -> u64 {
        if self.work > 0.0 { profile.reach(start, self.work) } else { start }
    }
}

#[test]
fn jobs_follow_the_speed_the_cluster_and_the_work_left() {
    let profile = Profile::even(1 << 40, (1 << 30).into());
    let size = |slowdown, pending, threads| Size::at(slowdown, pending, threads, 1.0).end(&profile, 0);
    assert_eq!(size(1.0, 1e9, 2.0), 1024);
    assert_eq!(size(4.0, 1e9, 2.0), 256);
    assert_eq!(size(1.0, 1e9, 4000.0), 4096);
    assert_eq!(size(1.0, 0.5, 2.0), 128);
    assert_eq!(size(1.0, 0.001, 2.0), 10);
    assert_eq!(Size::at(1.0, 1e9, 2.0, 0.0).end(&profile, 7), 7);
}

#[test]
fn a_search_that_may_end_at_once_has_few_jobs_until_little_is_left() {
    let profile = Profile::even(1 << 40, (1 << 30).into());
    let size = |pending| Size::at(1.0, pending, 2.0, 1.0).widened(profile.seconds(), pending, 2.0);
    assert_eq!([1e9, 1e6].map(|pending| size(pending).end(&profile, 0)), [1 << 35, 1024]);
    assert_eq!(size(1e9).budget, Duration::from_secs(2));
}
