//! The coordinator's own long computations, and how far they have come. That is kept in memory alone.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use landscape::Meter;
use proto::Run;

use crate::{Coordinator, compute};

/// The stack that a thread needs for exact algebra.
const STACK_BYTES: usize = 16 << 20;

/// The meters of the computations that are under way, each with its run.
#[derive(Default)]
pub struct Steps(Mutex<Vec<(String, Weak<Meter>)>>);

impl Steps {
    /// A meter that status shows for as long as it is held.
    pub fn meter(&self, run: &str) -> Arc<Meter> {
        let (meter, mut meters) = (Arc::default(), self.0.lock().unwrap_or_else(PoisonError::into_inner));
        meters.retain(|(_, meter)| meter.strong_count() > 0);
        meters.push((run.to_owned(), Arc::downgrade(&meter)));
        meter
    }

    /// The run with its current step.
    pub fn added_to(&self, run: Run) -> Run {
        let meters = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let reading = meters.iter().filter(|(id, _)| *id == run.id).find_map(|(_, meter)| meter.upgrade()?.read());
        Run { step: reading.map(Into::into).or(run.step), ..run }
    }
}

impl Coordinator {
    /// Runs parallel work on as many threads as the settings allow, with a meter that status shows.
    pub(crate) async fn compute_on_threads<T: Send + 'static>(
        &self,
        run: &str,
        work: impl FnOnce(&Meter) -> Result<T, String> + Send + 'static,
    ) -> Result<T, String> {
        let (threads, meter) = (self.0.settings.threads, self.0.steps.meter(run));
        compute(move || {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
            pool.map_err(|error| format!("cannot start threads: {error}"))?.install(|| work(&meter))
        })
        .await
    }
}
