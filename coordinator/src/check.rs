//! Nothing that a worker reports is stored before it is checked, and proved if it is from another process.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::Arc,
};

use landscape::{Checked, Landscape};
use proto::{Outcome, Shard, outcome};

use crate::{
    store::{Attempt, Ending},
    tamed,
};

const CAUSE_LENGTH: usize = 500;

/// The attempt as the store should see it. A shard that fails the check makes it a lost one.
pub fn attempt(landscape: &Arc<Landscape>, worker: &str, outcome: Outcome, is_foreign: bool) -> Attempt {
    let ending = match outcome.verdict {
        None => Ending::Returned,
        Some(outcome::Verdict::Failed(fault)) => {
            Ending::Failed { cause: tamed(&format!("on {worker}, {}", fault.cause), CAUSE_LENGTH), rank: fault.rank }
        }
        Some(outcome::Verdict::Solved(shard)) => {
            let checked = catch_unwind(AssertUnwindSafe(|| check(landscape, &shard, is_foreign)));
            match checked.unwrap_or_else(|_| Err("the check panicked".to_owned())) {
                Ok(checked) => Ending::Solved(shard, checked),
                Err(cause) => {
                    Ending::Lost { cause: tamed(&format!("{worker} reported a wrong shard: {cause}"), CAUSE_LENGTH) }
                }
            }
        }
    };
    Attempt { token: outcome.token, ending }
}

/// What a shard accounts for, if it is right in the search that it names. The store compares that with the run's.
fn check(landscape: &Arc<Landscape>, shard: &Shard, is_foreign: bool) -> Result<Checked, String> {
    let search = landscape.search(&proto::search_of(shard.order)?).map_err(|error| error.to_string())?;
    if shard.start >= shard.end || shard.end > search.ranks() {
        return Err(format!("the run has no partitions {}..{}", shard.start, shard.end));
    }
    let parsed = shard.parse().map_err(|error| format!("a candidate is malformed: {error}"))?;
    search.check(&parsed, is_foreign).map_err(|error| error.to_string())
}
