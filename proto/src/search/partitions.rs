//! The searches that list all the minima, whose ranks are partitions or sets of cells.

use std::{ops::Range, sync::Arc};

use landscape::{
    CheckedShard, Effort, Enumeration, Forecast, Landscape, MaxDegree, Meter, Problem, Scratch, SearchName, Sums,
};

use super::{Extent, Search, Shared};
use crate::{Job, Shard, Spec, shard::parsed};

struct Partitions(landscape::Search);

/// The search that a new run of a landscape gets.
pub fn search_of_landscape(landscape: impl Into<Arc<Landscape>>) -> Shared {
    Arc::new(Partitions(landscape.into().default_search()))
}

/// Enumerates the faces.
pub fn of_spec(spec: &Spec, name: &SearchName) -> Result<Shared, String> {
    let problem = serde_json::from_str(&spec.problem).map_err(|error| format!("invalid problem: {error}"))?;
    named(&Landscape::for_search(problem, spec.options(), name).map_err(text)?.into(), name)
}

fn named(landscape: &Arc<Landscape>, name: &SearchName) -> Result<Shared, String> {
    Ok(Arc::new(Partitions(landscape.search(name).map_err(text)?)))
}

fn text(error: landscape::Error) -> String {
    error.to_string()
}

impl Search for Partitions {
    fn problem(&self) -> &Problem {
        self.0.landscape().problem()
    }

    fn spec(&self) -> Spec {
        Spec::new(self.problem(), self.0.landscape().options())
    }

    fn name(&self) -> SearchName {
        self.0.name()
    }

    fn as_recorded(&self, name: &SearchName, _: Option<u64>) -> Result<Shared, String> {
        named(self.0.landscape(), name)
    }

    fn extent(&self) -> Extent {
        let plan = self.0.plan();
        Extent { ranks: plan.partitions, supports: plan.supports, coverage: plan.coverage }
    }

    fn forecast(&self, max_degree: MaxDegree) -> Forecast {
        explore::forecast(self.0.landscape(), max_degree, Effort::BeforeRun)
    }

    fn describe(&self, rank: u64) -> Option<String> {
        (rank < self.0.ranks()).then(|| self.0.describe(rank))
    }

    fn signature(&self) -> String {
        self.0.signature()
    }

    fn solve(&self, job: &Job, scratch: &mut Scratch, go_on: &mut dyn FnMut(u64) -> bool) -> Result<Shard, String> {
        job.ceiling.into_iter().for_each(|loss| self.0.landscape().lower_ceiling_to(loss));
        let shard =
            self.0.solve(job.start..job.end, crate::max_degree(job.max_degree), scratch, go_on).map_err(text)?;
        Ok(Shard::new(&shard, &self.name()))
    }

    fn check(&self, shard: &Shard, is_foreign: bool) -> Result<CheckedShard, String> {
        if shard.start >= shard.end || shard.end > self.0.ranks() {
            return Err(format!("the run has no partitions {}..{}", shard.start, shard.end));
        }
        self.0.check(&shard.parse()?, is_foreign).map_err(text)
    }

    fn is_accounted_for(&self, sums: Sums, unsolved: &[Range<u64>]) -> bool {
        self.0.is_accounted_for(sums, unsolved)
    }

    fn merge(
        &self,
        candidates: Vec<Vec<u8>>,
        unsolved: &[Range<u64>],
        checks_forms: bool,
        meter: &Meter,
    ) -> Result<Enumeration, String> {
        self.0.merge(parsed(candidates)?, unsolved, checks_forms, meter).map_err(text)
    }

    fn landscape(&self) -> Option<&Arc<Landscape>> {
        Some(self.0.landscape())
    }
}
