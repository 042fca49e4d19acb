//! From a run's stored candidates to its result file.

use landscape::{Enumeration, MaxDegree, Meter, Sums};
use proto::{Search, Shared};

use crate::{
    Coordinator, Store, StoreError,
    polynomials::{estimated, sent, unsent},
    store::{Listed, MergeInput, Merged, beyond_repair},
    tamed,
};

/// Why there is no result.
pub enum Setback {
    /// The candidates of these numbers are damaged.
    Candidates(Vec<i64>),
    /// Something else in the store is.
    Damage(String),
    /// The merge itself failed.
    Merge(String),
}

/// The stored form of a result: its file with no polynomials.
pub async fn merge(coordinator: &Coordinator, search: Shared, input: MergeInput) -> Result<Merged, Setback> {
    let run = input.record.id.clone();
    let merged = coordinator.compute_on_threads(&run, move |meter| {
        let sent = sent(&input.candidates.sound);
        Ok(enumeration(&*search, input, meter).map(|result| Merged {
            lowest_loss: result.minima.first().map(|minimum| minimum.loss),
            enclosed: estimated(&*search, unsent(&result.minima, MaxDegree::ALL, &sent)),
            file: report::json(&result).into_bytes(),
        }))
    });
    merged.await.unwrap_or_else(|panic| Err(failed(&panic)))
}

pub fn enumeration(search: &dyn Search, input: MergeInput, meter: &Meter) -> Result<Enumeration, Setback> {
    let search = input.record.search(search).map_err(|unknown| failed(&unknown.to_string()))?;
    let some_unchecked = input.candidates.some_unchecked;
    if !input.candidates.damaged.is_empty() {
        return Err(Setback::Candidates(input.candidates.damaged));
    } else if !adds_up(&*search, &input) {
        return Err(Setback::Damage("the run's counts do not add up".to_owned()));
    }
    // Each candidate was proved on arrival, so one with no checksum that fails now has changed since.
    let refused = |cause: String| match some_unchecked {
        true => Setback::Damage(tamed(&format!("a candidate no longer passes its proof ({cause})"), 2000)),
        false => failed(&cause),
    };
    let candidates = input.candidates.sound.into_iter().map(Listed::into_json).collect();
    search.merge(candidates, &input.unsolved, some_unchecked, meter).map_err(refused)
}

fn failed(cause: &str) -> Setback {
    Setback::Merge(tamed(&format!("the merge failed: {cause}"), 2000))
}

/// The last guard against a short list: the search's work and the candidates must each be all there.
fn adds_up(search: &dyn Search, MergeInput { record, candidates, unsolved, open_jobs }: &MergeInput) -> bool {
    let totals = &record.totals;
    let sums = Sums { ranks: totals.solved, supports: totals.tally.total(), matrices: totals.matrices.clone() };
    search.is_accounted_for(sums, unsolved) && (*open_jobs, candidates.sound.len() as u64) == (0, totals.candidates)
}

impl Setback {
    /// Requeues what can be solved again, or else fails the run. Returns what a user should be told.
    pub async fn record(&self, store: &Store, run: &str, round: i64) -> Result<String, StoreError> {
        let cause = match self {
            Self::Candidates(numbers) if store.solve_again(run, round, numbers).await? => {
                let message = format!(
                    "the store is damaged: {}. Their jobs are requeued, for the workers or the same `solve`",
                    self.cause()
                );
                tracing::warn!(run, "{message}");
                return Ok(message);
            }
            Self::Merge(error) => {
                store.finish(run, round, Err(error)).await?;
                tracing::error!(run, "{error}");
                return Ok(error.clone());
            }
            Self::Candidates(_) | Self::Damage(_) => self.cause(),
        };
        store.condemn(run, round, &cause).await?;
        Ok(beyond_repair(&cause))
    }

    pub fn cause(&self) -> String {
        match self {
            Self::Candidates(numbers) => format!("{} of the run's candidates changed or went missing", numbers.len()),
            Self::Damage(cause) | Self::Merge(cause) => cause.clone(),
        }
    }
}
