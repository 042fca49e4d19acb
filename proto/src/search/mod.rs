//! A search, as the coordinator, the store and the worker see it.
//!
//! It has a name, counts its work in ranks, solves any range of them, and makes the result. What a rank stands for, and
//! what a candidate holds, is known only on its own side of this interface.

mod cache;
mod partitions;
mod starts;

use std::{ops::Range, sync::Arc};

pub use cache::Searches;
use landscape::{
    CheckedShard, Coverage, Enumeration, Forecast, Landscape, MaxDegree, Meter, Problem, Scratch, SearchName, Sums,
};
pub use partitions::search_of_landscape;
pub use starts::{Seeded, search_of_starts};

use crate::{Job, Shard, Spec, SpecReply, VERSION, hex, sha256};

/// A search that threads share.
pub type Shared = Arc<dyn Search>;

/// The size of a search.
#[derive(Default)]
pub struct Extent {
    /// The ranks are those below this.
    pub ranks: u64,
    /// These two are zero unless it counts partitions.
    pub supports: u64,
    pub coverage: Coverage,
}

pub trait Search: Send + Sync {
    fn problem(&self) -> &Problem;

    /// The canonical spec, from which its run has its id.
    fn spec(&self) -> Spec;

    /// The name that jobs, shards and stores give it.
    fn name(&self) -> SearchName;

    /// The search of the same run under the name that it has recorded, and with another number of starts if one is
    /// given. A name that is not known is refused, since its ranks would be misread.
    fn as_recorded(&self, name: &SearchName, starts: Option<u64>) -> Result<Shared, String>;

    fn extent(&self) -> Extent;

    /// Where among the ranks the work lies, if the polynomials up to a degree are computed on the way.
    fn forecast(&self, max_degree: MaxDegree) -> Forecast;

    /// What a rank stands for, for a user to read, if it is one.
    fn describe(&self, rank: u64) -> Option<String>;

    /// A sample of what the ranks stand for. Stores hold its hash.
    fn signature(&self) -> String;

    /// Solves a job's first rank, and each next one while `go_on` allows it.
    fn solve(&self, job: &Job, scratch: &mut Scratch, go_on: &mut dyn FnMut(u64) -> bool) -> Result<Shard, String>;

    /// Checks that a shard accounts for its ranks. If it is from another process, it also proves each candidate.
    fn check(&self, shard: &Shard, is_foreign: bool) -> Result<CheckedShard, String>;

    /// Whether the sums over the shards and the unsolved ranks together hold all the work.
    fn is_accounted_for(&self, sums: Sums, unsolved: &[Range<u64>]) -> bool;

    /// The result, from the JSON of all the candidates. Their polynomials are checked only with `checks_forms`.
    fn merge(
        &self,
        candidates: Vec<Vec<u8>>,
        unsolved: &[Range<u64>],
        checks_forms: bool,
        meter: &Meter,
    ) -> Result<Enumeration, String>;

    /// What computes the polynomials of its minima, if they have any.
    fn landscape(&self) -> Option<&Arc<Landscape>>;

    /// The same, where a polynomial is wanted.
    fn algebra(&self) -> Result<&Arc<Landscape>, String> {
        self.landscape().ok_or_else(|| "the minima of this run have no polynomials".to_owned())
    }

    /// A hash of the signature, after its name unless that is the default.
    ///
    /// Jobs are ranges of ranks, so two releases that rank differently would solve some partitions twice and others
    /// never. Comparing fingerprints turns that into an error.
    fn fingerprint(&self) -> String {
        let (name, hash) = (self.name(), hex(&sha256(self.signature().as_bytes()).as_ref()[..16]));
        if name == SearchName::default() { hash } else { format!("{name}:{hash}") }
    }
}

impl SpecReply {
    /// The name of the run's search.
    pub fn search_name(&self) -> SearchName {
        self.fingerprint.split_once(':').map(|(name, _)| SearchName(name.to_owned())).unwrap_or_default()
    }

    /// Builds the search, which can take seconds, and checks that its ranks are the run's.
    pub fn search(&self) -> Result<Shared, String> {
        let (spec, name) = (self.spec.as_ref().ok_or("the run has no spec")?, self.search_name());
        let (search, difference) = match name == starts::name() {
            true => (starts::of_spec(spec)?, "trains its starts"),
            false => (partitions::of_spec(spec, &name)?, "ranks the partitions"),
        };
        if search.fingerprint() != self.fingerprint {
            return Err(format!(
                "relu-minima {VERSION} {difference} differently from the release that started the run; \
                 use that release, or delete the run and submit it again"
            ));
        }
        Ok(search)
    }
}
