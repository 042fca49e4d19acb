//! The search of `explore`, whose ranks are the starts of one seed.

use std::{ops::Range, sync::Arc};

use explore::{Explorer, Group};
use landscape::{
    CheckedShard, Enumeration, Forecast, Landscape, MaxDegree, Meter, Problem, Profile, Scratch, SearchName, Sums,
};
use serde::{Deserialize, Serialize};

use super::{Extent, Search, Shared};
use crate::{
    Job, Shard, Spec, Stages, Tally,
    shard::{encoded, parsed},
};

/// The `problem` of its spec. A release with no `explore` would ignore a new field of the message and list all the
/// minima, but it cannot read this, and so refuses it.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Seeded<P> {
    pub explore: P,
    #[serde(default)]
    pub seed: u64,
}

struct Starts {
    explorer: Arc<Explorer>,
    /// How many are asked for. It is no part of a run's id, so it is 0 until a submission or a store says.
    count: u64,
}

pub fn name() -> SearchName {
    SearchName("starts".to_owned())
}

/// The search of the first so many starts of a seed.
pub fn search_of_starts(problem: Problem, count: u64, seed: u64) -> Result<Shared, explore::Error> {
    explore::check_starts(count)?;
    Ok(Arc::new(Starts { explorer: Explorer::new(problem, seed)?.into(), count }))
}

pub fn of_spec(spec: &Spec) -> Result<Shared, String> {
    let Seeded { explore, seed } =
        serde_json::from_str(&spec.problem).map_err(|error| format!("invalid problem: {error}"))?;
    Ok(Arc::new(Starts { explorer: Explorer::new(explore, seed).map_err(|error| error.to_string())?.into(), count: 0 }))
}

impl Spec {
    /// The seed, if its run is one of starts.
    pub fn seed(&self) -> Option<u64> {
        serde_json::from_str::<Seeded<serde::de::IgnoredAny>>(&self.problem).ok().map(|seeded| seeded.seed)
    }
}

impl Search for Starts {
    fn problem(&self) -> &Problem {
        self.explorer.problem()
    }

    fn spec(&self) -> Spec {
        let seeded = Seeded { explore: self.problem(), seed: self.explorer.seed() };
        let problem = serde_json::to_string(&seeded).expect("a problem serialises");
        Spec { problem, starts: Some(self.count), ..Spec::default() }
    }

    fn name(&self) -> SearchName {
        name()
    }

    fn as_recorded(&self, recorded: &SearchName, starts: Option<u64>) -> Result<Shared, String> {
        if *recorded != name() {
            return Err(format!("the run is one of starts, and has no order {:?}", recorded.0));
        }
        Ok(Arc::new(Self { explorer: self.explorer.clone(), count: starts.unwrap_or(self.count) }))
    }

    fn extent(&self) -> Extent {
        Extent { ranks: self.count, ..Extent::default() }
    }

    fn forecast(&self, _: MaxDegree) -> Forecast {
        let seconds = self.count as f64 * self.explorer.seconds_per_start();
        Forecast { profile: Profile::even(self.count, seconds), ..Forecast::default() }
    }

    fn describe(&self, rank: u64) -> Option<String> {
        Some(format!("start {}", rank.checked_add(1)?))
    }

    fn signature(&self) -> String {
        self.explorer.signature()
    }

    fn solve(&self, job: &Job, _: &mut Scratch, go_on: &mut dyn FnMut(u64) -> bool) -> Result<Shard, String> {
        let (end, groups) = self.explorer.solve(job.start..job.end, go_on);
        Ok(Shard {
            start: job.start,
            end,
            candidates: encoded(&groups),
            order: crate::order_of(&name()),
            ..Shard::default()
        })
    }

    fn check(&self, shard: &Shard, is_foreign: bool) -> Result<CheckedShard, String> {
        if (shard.tally.unwrap_or_default(), shard.stages.unwrap_or_default()) != (Tally::default(), Stages::default())
        {
            return Err("it counts supports or partitions, which starts do not have".to_owned());
        }
        let groups: Vec<Group> = parsed(&shard.candidates)?;
        let lowest_loss = self.explorer.check(shard.start..shard.end, &groups, is_foreign)?;
        Ok(CheckedShard { lowest_loss, ..CheckedShard::default() })
    }

    /// A store may hold more starts than are asked for. The merge looks for each one that is.
    fn is_accounted_for(&self, sums: Sums, unsolved: &[Range<u64>]) -> bool {
        sums.ranks + unsolved.iter().map(|starts| starts.end - starts.start).sum::<u64>() >= self.count
    }

    fn merge(
        &self,
        candidates: Vec<Vec<u8>>,
        unsolved: &[Range<u64>],
        _: bool,
        meter: &Meter,
    ) -> Result<Enumeration, String> {
        self.explorer.merge(parsed(candidates)?, self.count, unsolved, meter).map_err(|error| error.to_string())
    }

    fn landscape(&self) -> Option<&Arc<Landscape>> {
        None
    }
}
