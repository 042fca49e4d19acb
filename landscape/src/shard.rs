//! What passes between workers and the coordinator.

use serde::{Deserialize, Serialize};

use crate::ExactPoint;

/// How a problem is searched.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Options {
    /// Discard supports by rigorous floating-point bounds first. It does not change the result.
    pub screen: bool,
    /// Also list the stationary points that are not minima.
    pub stationary: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { screen: true, stationary: false }
    }
}

/// A stationary point that the merge needs. Its serde form is what the store keeps.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Candidate(pub(crate) ExactPoint);

/// How many supports each stage settled.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally {
    /// By a rule that needs no solve, such as having more faces than the data has rows.
    pub by_rule: u64,
    /// By the screen in double precision.
    pub by_screen: u64,
    /// By the screen in twice that precision.
    pub by_wide_screen: u64,
    /// By exact algebra.
    pub by_algebra: u64,
}

impl Tally {
    /// The number of supports settled.
    pub fn total(&self) -> u64 {
        [self.by_rule, self.by_screen, self.by_wide_screen, self.by_algebra].into_iter().fold(0, u64::saturating_add)
    }
}

/// The outcome of solving the partitions of ranks `start..end`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Shard {
    pub start: u64,
    pub end: u64,
    pub candidates: Vec<Candidate>,
    pub tally: Tally,
}
