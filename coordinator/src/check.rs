//! Nothing that a worker reports is stored before it is checked exactly.

use std::panic::{AssertUnwindSafe, catch_unwind};

use landscape::{Candidate, Landscape};
use proto::{Outcome, Shard, outcome};

use crate::{
    store::{Attempt, Checked, Verdict},
    tamed,
};

const CAUSE_LENGTH: usize = 500;

/// The attempt as the store should see it. A shard that fails the check makes it a lost one.
pub fn attempt(landscape: &Landscape, worker: &str, outcome: Outcome) -> Attempt {
    let verdict = match outcome.verdict {
        None => Verdict::Returned,
        Some(outcome::Verdict::Failed(fault)) => {
            Verdict::Failed { cause: tamed(&format!("on {worker}, {}", fault.cause), CAUSE_LENGTH), rank: fault.rank }
        }
        Some(outcome::Verdict::Solved(shard)) => {
            let checked = catch_unwind(AssertUnwindSafe(|| check(landscape, &shard)));
            match checked.unwrap_or_else(|_| Err("the check panicked".to_owned())) {
                Ok(checked) => Verdict::Solved(shard, checked),
                Err(cause) => {
                    Verdict::Lost { cause: tamed(&format!("{worker} reported a wrong shard: {cause}"), CAUSE_LENGTH) }
                }
            }
        }
    };
    Attempt { token: outcome.token, verdict }
}

/// What a shard accounts for, if it is right.
fn check(landscape: &Landscape, shard: &Shard) -> Result<Checked, String> {
    if shard.start >= shard.end || shard.end > landscape.plan().partitions {
        return Err(format!("the run has no partitions {}..{}", shard.start, shard.end));
    }
    let parsed = shard.parse().map_err(|error| format!("a candidate is malformed: {error}"))?;
    landscape.check(&parsed).map_err(|error| error.to_string())?;
    let matrices = landscape.matrices_in(shard.start..shard.end);
    // The loss is only shown, so a panic over it must not cost a sound shard.
    let lowest_loss = catch_unwind(AssertUnwindSafe(|| lowest_loss(landscape, parsed.candidates))).unwrap_or_default();
    Ok(Checked { matrices, lowest_loss })
}

/// The least loss of the minima among a checked shard's candidates.
fn lowest_loss(landscape: &Landscape, candidates: Vec<Candidate>) -> Option<f64> {
    if candidates.is_empty() {
        return None;
    }
    landscape.merge(candidates, &[]).ok()?.minima.first().map(|minimum| minimum.loss)
}
