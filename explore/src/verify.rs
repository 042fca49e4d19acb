//! Proves the entries and the saddles of an exploration again, from the result alone.

use std::collections::HashSet;

use certify::{Error, Proved, Prover, ZeroUnit, first_fault, in_order};
use landscape::{Enumeration, Exploration, Meter, Minimum, Reached};
use rayon::prelude::*;

use crate::{explorer::digest, merge::exploration};

/// Proves that each entry is a local minimum with the stated numbers and flags, that a zero unit gains wherever saddles
/// are counted, and that the counts and the estimate agree.
///
/// It trains nothing, so it does not check which starts reach which entry.
pub fn verify(result: &Enumeration, meter: &Meter) -> Result<(), Error> {
    let Enumeration { problem, minima, .. } = result;
    let is_as_written =
        |own: &&Exploration| *result == Enumeration::explored(problem.clone(), minima.clone(), (*own).clone());
    let Some(stated) = result.exploration.as_ref().filter(is_as_written) else {
        return Err(Error::Unproved("the result has a format or fields that `explore` does not write".to_owned()));
    };
    check_counts(minima, stated).map_err(Error::Unproved)?;
    if let Some(place) = minima.windows(2).position(|pair| in_order(&pair[0], &pair[1]).is_ge()) {
        return Err(Error::Unproved(format!("minimum {} is out of order, or listed twice", place + 2)));
    }
    let prover = Prover::new(problem.clone())?;
    meter.begin("proving minima", minima.len() as u64);
    let entry = |minimum: &Minimum| check_entry(&prover, minimum, meter).inspect(|_| meter.advance(1));
    let identities = first_fault("minimum", minima.par_iter().with_max_len(1).map(entry).collect(), meter)?;
    let mut seen = HashSet::new();
    if let Some(place) = identities.iter().position(|identity| !seen.insert(identity)) {
        return Err(Error::Unproved(format!("minimum {} has the fit of an earlier one", place + 1)));
    }
    let origin_gains = || matches!(prover.origin(meter), Ok(Proved { zero_unit: Some(ZeroUnit::Gains(_)), .. }));
    if stated.collapsed > 0 && !origin_gains() {
        return Err(Error::Unproved("it counts saddles at the origin, which is not proved to be one".to_owned()));
    }
    Ok(())
}

fn check_counts(minima: &[Minimum], stated: &Exploration) -> Result<(), String> {
    crate::check_starts(stated.starts).map_err(|cause| cause.to_string())?;
    let mut first_starts = HashSet::new();
    let mut is_possible = |Reached { starts, first_start, saddles, in_doubt, descent, .. }: &Reached| {
        let fits = *starts > 0 && *first_start > 0 && first_start.saturating_add(starts - 1) <= stated.starts;
        let has_one_verdict = (*saddles > 0) == descent.is_some() && (*saddles == 0 || *in_doubt == 0);
        fits && has_one_verdict && saddles.max(in_doubt) <= starts && first_starts.insert(*first_start)
    };
    if let Some(place) = minima.iter().position(|minimum| !minimum.reached.as_ref().is_some_and(&mut is_possible)) {
        return Err(format!("minimum {}: its counts of starts are missing or impossible", place + 1));
    }
    let mut derived = exploration(minima, stated.seed, stated.collapsed, stated.reasons.iter().cloned().collect());
    // Another release may have trained in another way.
    (derived.initial, derived.optimizer) = (stated.initial.clone(), stated.optimizer.clone());
    (derived == *stated).then_some(()).ok_or_else(|| "the counts of starts, or the estimate, do not add up".to_owned())
}

/// Returns a digest of its identity.
fn check_entry(prover: &Prover, stated: &Minimum, meter: &Meter) -> Result<String, String> {
    let mut minimum = stated.clone();
    let zero_unit = match minimum.reached.take().and_then(|reached| reached.descent) {
        Some(_) if minimum.units.is_empty() => return Err("the origin is listed, but called a saddle".to_owned()),
        Some(descent) => Some(ZeroUnit::Gains(descent)),
        None => minimum.units.is_empty().then_some(ZeroUnit::Stays),
    };
    let identity = prover.check(&Proved { minimum, identity: String::new(), zero_unit }, meter)?;
    Ok(digest(identity.as_bytes()))
}
