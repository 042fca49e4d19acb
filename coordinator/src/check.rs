//! Nothing that a worker reports is stored before it is checked exactly.

use std::panic::{AssertUnwindSafe, catch_unwind};

use landscape::Landscape;
use num_bigint::BigUint;
use proto::{Outcome, Shard, outcome};

use crate::{
    store::{Attempt, Verdict},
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
            let checked = catch_unwind(AssertUnwindSafe(|| matrices(landscape, &shard)));
            match checked.unwrap_or_else(|_| Err("the check panicked".to_owned())) {
                Ok(matrices) => Verdict::Solved(shard, matrices),
                Err(cause) => {
                    Verdict::Lost { cause: tamed(&format!("{worker} reported a wrong shard: {cause}"), CAUSE_LENGTH) }
                }
            }
        }
    };
    Attempt { token: outcome.token, verdict }
}

/// The number of matrices that a shard accounts for, if it is right.
fn matrices(landscape: &Landscape, shard: &Shard) -> Result<BigUint, String> {
    if shard.start >= shard.end || shard.end > landscape.plan().partitions {
        return Err(format!("the run has no partitions {}..{}", shard.start, shard.end));
    }
    let parsed = shard.parse().map_err(|error| format!("a candidate is malformed: {error}"))?;
    landscape.check(&parsed).map_err(|error| error.to_string())?;
    Ok(landscape.matrices_in(shard.start..shard.end))
}
