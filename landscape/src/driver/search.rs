//! A search, as the coordinator, the store and the worker see it.
//!
//! It has a name, counts its work in ranks, solves any range of them, and says whether a run's totals prove the list
//! complete. What a rank stands for, and in which order, is known only on this side.

use std::{fmt, ops::Range, sync::Arc};

use num_bigint::BigUint;
use serde::{Deserialize, Serialize, de::value};

use super::{Landscape, MaxDegree, Options, Plan, Scratch, Shard};
use crate::{Error, Meter, arrangement::Order, problem::Problem, proof::Candidate, result::Enumeration};

const SAMPLED_RANKS: u64 = 16;

/// The name of a search, which may be one that this release does not know. Stores and messages hold it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct SearchName(pub String);

/// The search of a run that records none.
impl Default for SearchName {
    fn default() -> Self {
        Self::of(Order::Sweep)
    }
}

impl fmt::Display for SearchName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl SearchName {
    fn of(order: Order) -> Self {
        Self(String::from(match order {
            Order::Sweep => "sweep",
            Order::Boxes => "boxes",
            Order::Sets => "sets",
        }))
    }

    fn order(&self) -> Result<Order, Error> {
        Order::deserialize(value::StrDeserializer::<value::Error>::new(&self.0)).map_err(|_| {
            Error(format!("the run's search has the order {:?}, which this release does not know; upgrade it", self.0))
        })
    }
}

/// One way to search a landscape. Clones share it.
#[derive(Clone)]
pub struct Search(Arc<Landscape>);

/// What a shard accounts for, once it has passed the check.
#[derive(Debug, Clone, Default)]
pub struct CheckedShard {
    /// The number of indicator matrices that it stands for.
    pub matrices: BigUint,
    /// The lowest loss among its candidates.
    pub lowest_loss: Option<f64>,
    /// The [ceiling](Landscape::ceiling) of the process that checked it.
    pub ceiling: Option<f64>,
}

/// Sums over the shards of a run.
#[derive(Debug, Clone)]
pub struct Sums {
    /// The ranks that are solved.
    pub ranks: u64,
    /// The supports that are settled.
    pub supports: u64,
    /// The sum of [`CheckedShard::matrices`].
    pub matrices: BigUint,
}

impl Landscape {
    /// Enumerates the faces for the search of this name.
    pub fn for_search(problem: Problem, options: Options, name: &SearchName) -> Result<Self, Error> {
        Self::in_order(problem, options, name.order()?, &Meter::default()).map_err(|cause| Error(cause.to_string()))
    }

    /// The search of this name. One that is not known is refused, since its ranks would be misread.
    pub fn search(self: &Arc<Self>, name: &SearchName) -> Result<Search, Error> {
        Ok(Search(self.ordered(name.order()?).clone()))
    }

    /// The search that a new run gets.
    pub fn default_search(self: &Arc<Self>) -> Search {
        Search(self.ordered(self.options.order(&self.problem)).clone())
    }
}

impl Search {
    /// The name by which [`Landscape::search`] finds it again.
    pub fn name(&self) -> SearchName {
        SearchName::of(self.0.order())
    }

    /// What is searched.
    pub fn landscape(&self) -> &Arc<Landscape> {
        &self.0
    }

    /// The ranks are those below this.
    pub fn ranks(&self) -> u64 {
        self.0.partitions()
    }

    /// The counts that status shows. Those of a search of sets are its addresses, and otherwise zero.
    pub fn plan(&self) -> Plan {
        self.0.plan_of(&self.0.ranks)
    }

    /// What a rank stands for, for a user to read.
    pub fn describe(&self, rank: u64) -> String {
        self.0.partition_name(rank)
    }

    /// A sample of what the ranks stand for. Stores hold its hash, so its text must never change.
    pub fn signature(&self) -> String {
        let (landscape, plan) = (&self.0, self.plan());
        // The first release ignores the fields of a model, and would solve another problem.
        let mut text = format!("{}{} {}", landscape.problem.model().flags(), plan.partitions, plan.supports);
        if landscape.fits.is_some() {
            text += " by fit";
        }
        if landscape.problem.is_cut() {
            text += " cut";
        }
        let sampled = if landscape.order() == Order::Boxes { landscape.searched().end } else { plan.partitions };
        for rank in (0..sampled).step_by(sampled.div_ceil(SAMPLED_RANKS).max(1) as usize) {
            text += &format!(" {} {}", landscape.partition_name(rank), landscape.supports_in(0..rank));
        }
        text
    }

    /// Solves a range of ranks, as [`Landscape::solve`] does.
    pub fn solve(
        &self,
        ranks: Range<u64>,
        max_degree: MaxDegree,
        scratch: &mut Scratch,
        go_on: &mut dyn FnMut(u64) -> bool,
    ) -> Result<Shard, Error> {
        self.0.solve(ranks, max_degree, scratch, go_on)
    }

    /// Checks a shard, as [`Landscape::check`] does.
    pub fn check(&self, shard: &Shard, is_foreign: bool) -> Result<CheckedShard, Error> {
        let lowest_loss = self.0.check(shard, is_foreign)?;
        Ok(CheckedShard {
            matrices: self.0.matrices_in(shard.start..shard.end),
            lowest_loss,
            ceiling: self.0.ceiling(),
        })
    }

    /// Whether the sums and the unsolved ranks together hold every partition, support and indicator matrix.
    pub fn is_accounted_for(
        &self,
        Sums { mut ranks, mut supports, mut matrices }: Sums,
        unsolved: &[Range<u64>],
    ) -> bool {
        let Plan { partitions, supports: all_supports, coverage, .. } = self.plan();
        for range in unsolved {
            if range.end > partitions {
                return false;
            }
            ranks += range.end - range.start;
            supports += self.0.supports_in(range.clone());
            matrices += self.0.matrices_in(range.clone());
        }
        matrices += coverage.no_interior + coverage.too_many_units;
        (ranks, supports, matrices) == (partitions, all_supports, coverage.indicator_matrices)
    }

    /// The result that the shards' candidates make, as [`Landscape::merge`] gives it.
    pub fn merge(
        &self,
        candidates: Vec<Candidate>,
        unsolved: &[Range<u64>],
        checks_forms: bool,
        meter: &Meter,
    ) -> Result<Enumeration, Error> {
        self.0.merge(candidates, unsolved, checks_forms, meter)
    }
}
