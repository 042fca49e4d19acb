//! Nothing that a worker reports is stored before it is checked, and proved if it is from another process.

use std::panic::{AssertUnwindSafe, catch_unwind};

use landscape::{Candidate, CheckedShard};
use proto::{Outcome, Polynomial, Search, Shard, outcome};

use crate::{
    store::{Attempt, Ending, faces_in},
    tamed,
};

const CAUSE_LENGTH: usize = 500;

/// The attempt as the store should see it. A report that fails the check makes it a lost one.
pub fn attempt(search: &dyn Search, worker: &str, outcome: Outcome, is_foreign: bool) -> Attempt {
    let ending = match outcome.verdict {
        None => Ending::Returned,
        Some(outcome::Verdict::Failed(fault)) => {
            Ending::Failed { cause: tamed(&format!("on {worker}, {}", fault.cause), CAUSE_LENGTH), rank: fault.rank }
        }
        Some(outcome::Verdict::Solved(shard)) => guarded(worker, "shard", || {
            let checked = check(search, &shard, is_foreign)?;
            Ok(Ending::Solved(shard, checked))
        }),
        Some(outcome::Verdict::Polynomial(polynomial)) => {
            guarded(worker, "polynomial", || check_polynomial(search, polynomial, is_foreign))
        }
    };
    Attempt { token: outcome.token, ending }
}

fn guarded(worker: &str, what: &str, check: impl FnOnce() -> Result<Ending, String>) -> Ending {
    let checked = catch_unwind(AssertUnwindSafe(check)).unwrap_or_else(|_| Err("the check panicked".to_owned()));
    checked.unwrap_or_else(|cause| Ending::Lost {
        cause: tamed(&format!("{worker} reported a wrong {what}: {cause}"), CAUSE_LENGTH),
    })
}

/// The store compares its faces with those of its job.
fn check_polynomial(search: &dyn Search, polynomial: Polynomial, is_foreign: bool) -> Result<Ending, String> {
    let (json, malformed) = (polynomial.exact, |error| format!("it is malformed: {}", input::json_fault(&error)));
    if is_foreign {
        let candidate = Candidate::Point(serde_json::from_slice(&json).map_err(malformed)?);
        search.algebra()?.check_form(&candidate).map_err(|error| error.to_string())?;
    }
    Ok(Ending::Polynomial { faces: faces_in(&json).map_err(malformed)?, json, seconds: polynomial.micros as f64 / 1e6 })
}

/// What a shard accounts for, if it is right in the search that it names. The store compares that with the run's.
fn check(search: &dyn Search, shard: &Shard, is_foreign: bool) -> Result<CheckedShard, String> {
    search.as_recorded(&proto::search_of(shard.order)?, None)?.check(shard, is_foreign)
}
