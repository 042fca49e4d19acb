//! The landscapes of recent runs, each built once however many tasks ask for it.

use std::sync::{Arc, Mutex, PoisonError};

use landscape::{Landscape, Search, SearchName};
use tokio::sync::OnceCell;
use tonic::Status;

use crate::{SpecReply, VERSION, hex, sha256};

const CAPACITY: usize = 8;

type Entry = Arc<OnceCell<Arc<Landscape>>>;

/// A cache by run id that drops the least recently used. Clones share it.
///
/// A run that is deleted and submitted again keeps its id but may change its search, so whoever reads ranks must
/// name it to [`Landscape::search`].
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
        build: impl Future<Output = Result<Arc<Landscape>, Status>>,
    ) -> Result<Arc<Landscape>, Status> {
        self.entry(run).get_or_try_init(|| build).await.cloned()
    }

    fn entry(&self, run: &str) -> Entry {
        let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = entries.iter().position(|(id, _)| id == run).map(|index| entries.remove(index));
        entries.truncate(CAPACITY - 1);
        entries.insert(0, kept.unwrap_or_else(|| (run.to_owned(), Entry::default())));
        entries[0].1.clone()
    }
}

/// A hash of what the ranks of a search stand for, after its name unless that is the default.
///
/// Jobs are ranges of ranks, so two releases that rank differently would solve some partitions twice and others
/// never. Comparing fingerprints turns that into an error.
pub fn fingerprint(search: &Search) -> String {
    let (name, hash) = (search.name(), hex(&sha256(search.signature().as_bytes()).as_ref()[..16]));
    if name == SearchName::default() { hash } else { format!("{name}:{hash}") }
}

impl SpecReply {
    /// The name of the run's search.
    pub fn search(&self) -> SearchName {
        self.fingerprint.split_once(':').map(|(name, _)| SearchName(name.to_owned())).unwrap_or_default()
    }

    /// Builds the landscape and checks that it ranks the partitions as the run does.
    pub fn landscape(&self) -> Result<Arc<Landscape>, String> {
        let search = self.spec.as_ref().ok_or("the run has no spec")?.search(&self.search())?;
        if fingerprint(&search) != self.fingerprint {
            return Err(format!(
                "relu-minima {VERSION} ranks the partitions differently from the release that started the run; \
                 use that release, or delete the run and submit it again"
            ));
        }
        Ok(search.landscape().clone())
    }
}
