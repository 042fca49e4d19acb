//! The landscapes of recent runs, each built once however many tasks ask for it.

use std::sync::{Arc, Mutex, PoisonError};

use landscape::{Landscape, Order};
use tokio::sync::OnceCell;
use tonic::Status;

use crate::{SpecReply, VERSION, hex, sha256};

const CAPACITY: usize = 8;
const SAMPLED_RANKS: u64 = 16;
const BOXES_PREFIX: &str = "boxes:";

type Entry = Arc<OnceCell<Arc<Landscape>>>;

/// A cache by run id that drops the least recently used. Clones share it.
///
/// A run that is deleted and submitted again keeps its id but may change its order, so whoever reads ranks must take
/// the landscape through [`Landscape::ordered`].
#[derive(Clone, Default)]
pub struct Landscapes(Arc<Mutex<Vec<(String, Entry)>>>);

impl Landscapes {
    /// Keeps a landscape that is already built, unless the run has one.
    pub fn insert(&self, run: &str, landscape: Arc<Landscape>) {
        self.entry(run).set(landscape).ok();
    }

    /// The landscape of a run, from `build` if it is not kept.
    pub async fn get(
        &self,
        run: &str,
        build: impl Future<Output = Result<Landscape, Status>>,
    ) -> Result<Arc<Landscape>, Status> {
        self.entry(run).get_or_try_init(|| async { build.await.map(Arc::new) }).await.cloned()
    }

    fn entry(&self, run: &str) -> Entry {
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = entries.iter().position(|(id, _)| id == run).map(|index| entries.remove(index));
        entries.truncate(CAPACITY - 1);
        entries.insert(0, kept.unwrap_or_else(|| (run.to_owned(), Entry::default())));
        entries[0].1.clone()
    }
}

/// A hash of how a landscape ranks its partitions.
///
/// Jobs are ranges of ranks, so two releases that rank differently would solve some partitions twice and others
/// never. Comparing fingerprints turns that into an error.
pub fn fingerprint(landscape: &Landscape) -> String {
    let plan = landscape.plan();
    // A release that does not know a model would ignore its fields, and solve another problem.
    let mut text = format!("{}{} {}", landscape.problem().model().flags(), plan.partitions, plan.supports);
    let (prefix, sampled) = match landscape.order() {
        Order::Boxes => (BOXES_PREFIX, landscape.searched().end),
        _ => ("", plan.partitions),
    };
    for rank in (0..sampled).step_by(sampled.div_ceil(SAMPLED_RANKS).max(1) as usize) {
        text += &format!(" {} {}", landscape.partition_name(rank), landscape.supports_in(0..rank));
    }
    prefix.to_owned() + &hex(&sha256(text.as_bytes()).as_ref()[..16])
}

impl SpecReply {
    /// The order of the run's partitions. One that this release does not know fails the fingerprint.
    pub fn order(&self) -> Order {
        if self.fingerprint.starts_with(BOXES_PREFIX) { Order::Boxes } else { Order::Sweep }
    }

    /// Builds the landscape and checks that it ranks the partitions as the run does.
    pub fn landscape(&self) -> Result<Landscape, String> {
        let landscape = self.spec.as_ref().ok_or("the run has no spec")?.landscape(self.order())?;
        if fingerprint(&landscape) != self.fingerprint {
            return Err(format!(
                "relu-minima {VERSION} ranks the partitions differently from the release that started the run; \
                 use that release, or delete the run and submit it again"
            ));
        }
        Ok(landscape)
    }
}
