//! Shards and tallies, to and from their messages.

use std::time::Duration;

use crate::{Shard, Tally};

impl Shard {
    /// The message for a shard that took `time` to solve.
    pub fn new(shard: &landscape::Shard, time: Duration) -> Self {
        let encode = |candidate| serde_json::to_vec(candidate).expect("a candidate serialises");
        let landscape::Tally { by_rule, by_screen, by_wide_screen, by_algebra } = shard.tally;
        Self {
            start: shard.start,
            end: shard.end,
            candidates: shard.candidates.iter().map(encode).collect(),
            tally: Some(Tally { by_rule, by_screen, by_wide_screen, by_algebra }),
            micros: time.as_micros().try_into().unwrap_or(u64::MAX),
        }
    }

    /// Parses the candidates.
    pub fn parse(&self) -> serde_json::Result<landscape::Shard> {
        let candidates = self.candidates.iter().map(|json| serde_json::from_slice(json)).collect::<Result<_, _>>()?;
        let Tally { by_rule, by_screen, by_wide_screen, by_algebra } = self.tally.unwrap_or_default();
        let tally = landscape::Tally { by_rule, by_screen, by_wide_screen, by_algebra };
        Ok(landscape::Shard { start: self.start, end: self.end, candidates, tally })
    }
}

impl Tally {
    /// Each stage's name with the number of supports that it settled.
    pub fn stages(&self) -> [(&'static str, u64); 4] {
        [
            ("rule", self.by_rule),
            ("screen", self.by_screen),
            ("wide screen", self.by_wide_screen),
            ("algebra", self.by_algebra),
        ]
    }

    /// The number of supports settled.
    pub fn total(&self) -> u64 {
        self.stages().into_iter().fold(0, |sum, (_, count)| sum.saturating_add(count))
    }
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.by_rule += other.by_rule;
        self.by_screen += other.by_screen;
        self.by_wide_screen += other.by_wide_screen;
        self.by_algebra += other.by_algebra;
    }
}

impl std::ops::SubAssign for Tally {
    fn sub_assign(&mut self, other: Self) {
        self.by_rule -= other.by_rule;
        self.by_screen -= other.by_screen;
        self.by_wide_screen -= other.by_wide_screen;
        self.by_algebra -= other.by_algebra;
    }
}
