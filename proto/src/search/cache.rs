//! The searches of recent runs, each built once however many tasks ask for it.

use std::sync::{Arc, Mutex, PoisonError};

use tokio::sync::OnceCell;
use tonic::Status;

use super::Shared;

const CAPACITY: usize = 8;

type Entry = Arc<OnceCell<Shared>>;

/// A cache by run id that drops the least recently used. Clones share it.
///
/// A run that is deleted and submitted again keeps its id but may change its search, so whoever reads ranks must
/// name it to [`as_recorded`](super::Search::as_recorded).
#[derive(Clone, Default)]
pub struct Searches(Arc<Mutex<Vec<(String, Entry)>>>);

impl Searches {
    /// Keeps a search that is already built, unless the run has one.
    pub fn insert(&self, run: &str, search: Shared) {
        self.entry(run).set(search).ok();
    }

    /// The search of a run, from `build` if it is not kept.
    pub async fn get(&self, run: &str, build: impl Future<Output = Result<Shared, Status>>) -> Result<Shared, Status> {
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
