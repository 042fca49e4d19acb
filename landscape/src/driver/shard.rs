//! What passes between workers and the coordinator, and the coordinator's check of it.

use std::{collections::HashSet, ops::Range};

use serde::{Deserialize, Serialize};

use super::Landscape;
use crate::{Error, arrangement::Order, proof::Candidate};

/// How many supports were settled in each way.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally {
    /// By a rule that needs no solve, such as having more faces than the data has rows.
    pub by_rule: u64,
    /// By a bound in double precision, on their box or on themselves.
    pub by_screen: u64,
    /// By the screen in a higher precision.
    pub by_wide_screen: u64,
    /// By an exact proof: an enclosure, or the Gröbner pipeline.
    pub by_algebra: u64,
}

impl Tally {
    /// The number of supports settled.
    pub fn total(&self) -> u64 {
        [self.by_rule, self.by_screen, self.by_wide_screen, self.by_algebra].into_iter().fold(0, u64::saturating_add)
    }
}

/// How many partitions each stage settled. A partition counts for the last stage that one of its supports needed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stages {
    /// By counting alone.
    pub by_rule: u64,
    /// By the test of a box.
    pub by_boxes: u64,
    /// By the screen in double precision.
    pub by_screen: u64,
    /// By the screen in a higher precision.
    pub by_wide_screen: u64,
    /// By an enclosure.
    pub by_enclosure: u64,
    /// By the Gröbner pipeline.
    pub by_algebra: u64,
}

impl Stages {
    /// The number of partitions settled.
    pub fn total(&self) -> u64 {
        let Self { by_rule, by_boxes, by_screen, by_wide_screen, by_enclosure, by_algebra } = *self;
        [by_rule, by_boxes, by_screen, by_wide_screen, by_enclosure, by_algebra]
            .into_iter()
            .fold(0, u64::saturating_add)
    }
}

/// The outcome of solving the partitions of ranks `start..end`.
#[derive(Debug, Clone, PartialEq)]
pub struct Shard {
    /// The first rank.
    pub start: u64,
    /// One past the last rank.
    pub end: u64,
    /// The stationary points that the merge needs.
    pub candidates: Vec<Candidate>,
    /// How its supports were settled.
    pub tally: Tally,
    /// All zero from a worker that does not count them.
    pub stages: Stages,
    /// The lowest loss among the candidates, as its worker found it. It only shows progress.
    pub lowest_loss: Option<f64>,
}

impl Landscape {
    /// Checks that each candidate is of one of the shard's partitions, none twice, and that the counts are of all their
    /// supports and partitions. Returns the lowest loss among the candidates.
    ///
    /// If the shard `is_foreign`, it also proves each candidate and its polynomial. That guards against a faulty
    /// machine, and against nothing if this process has just proved them.
    pub fn check(&self, shard: &Shard, is_foreign: bool) -> Result<Option<f64>, Error> {
        let ranks = shard.start..shard.end;
        self.check_ranks(&ranks)?;
        let (counted, expected) = (shard.tally.total(), self.supports_in(ranks.clone()));
        if counted != expected {
            return Err(Error(format!("the shard counts {counted} supports, but its partitions have {expected}")));
        } else if ![0, shard.end - shard.start].contains(&shard.stages.total()) {
            return Err(Error(format!("the shard counts {} partitions, but has {ranks:?}", shard.stages.total())));
        }
        let (mut seen, mut losses) = (HashSet::new(), Vec::new());
        for candidate in &shard.candidates {
            if is_foreign {
                losses.push(self.prove_candidate(candidate)?);
            }
            let faces = candidate.faces().into_iter().map(|name| self.arrangement.face_named(&name));
            let faces = faces.collect::<Result<Vec<_>, _>>()?;
            if !(1..=self.ranks.most_units()).contains(&faces.len())
                || self.order() != Order::Sets && !ranks.contains(&self.ranks.of_support(&faces))
                || !seen.insert(faces)
            {
                return Err(Error("a candidate is listed twice or is not of the shard's partitions".to_owned()));
            }
        }
        Ok(if is_foreign { losses.into_iter().reduce(f64::min) } else { shard.lowest_loss })
    }

    pub(super) fn check_ranks(&self, ranks: &Range<u64>) -> Result<(), Error> {
        let count = self.ranks.count();
        let fits = ranks.start <= ranks.end && ranks.end <= count;
        fits.then_some(()).ok_or_else(|| Error(format!("{ranks:?} is not a range of the {count} partitions")))
    }
}
