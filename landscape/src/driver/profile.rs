//! Where among the ranks a run's work lies.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// A profile is stored with its run and read for every job, so it is kept about this short.
const KNOTS: usize = 64;

/// The estimated CPU seconds before some ranks, in increasing order. Between two of them the work is taken to be even.
/// It sizes jobs and shows progress, and decides nothing else.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Profile(Vec<(u64, f64)>);

impl Profile {
    /// Work that is spread evenly over the ranks below `end`.
    pub fn even(end: u64, seconds: f64) -> Self {
        Self(vec![(end, seconds)])
    }

    /// Appends the work up to the rank `end`: some costs at sampled ranks, each spread over the ranks around it.
    pub(super) fn extend(&mut self, mut costs: Vec<(u64, f64)>, end: u64, of_whole: f64) {
        costs.sort_by_key(|&(rank, _)| rank);
        let mut total = self.seconds();
        for (rank, cost) in costs {
            total += cost;
            let (last_rank, last_total) = self.0.last().copied().unwrap_or_default();
            if total - last_total >= of_whole / KNOTS as f64 && (last_rank + 1..end).contains(&rank) {
                self.0.push((rank, total - cost / 2.0));
            }
        }
        self.0.push((end, total));
    }

    /// All the work.
    pub fn seconds(&self) -> f64 {
        self.0.last().map_or(0.0, |&(_, seconds)| seconds)
    }

    /// The work in some ranks.
    pub fn seconds_in(&self, ranks: &Range<u64>) -> f64 {
        self.before(ranks.end) - self.before(ranks.start)
    }

    /// The rank that so much work from `start` reaches, or `u64::MAX` if less is left.
    pub fn reach(&self, start: u64, seconds: f64) -> u64 {
        let goal = self.before(start) + seconds;
        let Some([(first, low), (last, high)]) = self.stretch(self.0.partition_point(|&(_, before)| before <= goal))
        else {
            return u64::MAX;
        };
        first + ((goal - low) / (high - low) * (last - first) as f64) as u64
    }

    fn before(&self, rank: u64) -> f64 {
        match self.stretch(self.0.partition_point(|&(knot, _)| knot <= rank)) {
            Some([(first, low), (last, high)]) => low + (high - low) * ((rank - first) as f64 / (last - first) as f64),
            None => self.seconds(),
        }
    }

    /// A knot, after the one before it.
    fn stretch(&self, knot: usize) -> Option<[(u64, f64); 2]> {
        Some([knot.checked_sub(1).map_or((0, 0.0), |before| self.0[before]), *self.0.get(knot)?])
    }
}

#[test]
fn work_is_even_between_knots_and_ends_with_the_last() {
    let profile = Profile(vec![(100, 1.0), (110, 3.0), (1000, 3.0)]);
    assert_eq!([0..50, 50..105, 105..1 << 60].map(|ranks| profile.seconds_in(&ranks)), [0.5, 1.5, 1.0]);
    assert_eq!([0.25, 1.5, 2.5].map(|seconds| profile.reach(50, seconds)), [75, 105, u64::MAX]);
}
