//! Proves the bound, the network's loss and the entry of an optimum again, from the result alone.

use std::time::Duration;

use landscape::{BestNetwork, Certificate, Dual, Enumeration, Meter, Standing};

use crate::{
    Error,
    bound::Bound,
    clock::Clock,
    cones::Limit,
    data::Data,
    entry::weights_of,
    exact::{rounded_down, scored},
};

/// A guess at the time of one cone, for the meter.
const SECONDS_OF_A_CONE: f64 = 1e-5;

/// Proves that no network has a loss below `lower_bound`, that `network` has its stated loss, and that an entry of
/// `minima` is that network and a local minimum.
pub fn verify(result: &Enumeration, meter: &Meter) -> Result<(), Error> {
    let (Enumeration { problem, minima, .. }, (bound, network, dual)) = (result, claims(result)?);
    if *result != Enumeration::optimum(problem.clone(), minima.clone(), bound, network.clone(), dual.clone()) {
        return unproved("the result has a format or fields that `optimum` does not write");
    } else if problem.width() != network.units.len().max(1) {
        return unproved("the problem's width is not the network's");
    }
    verify_added(result, meter)?;
    check_entry(result, network, meter)
}

/// Proves the bound and the network's loss alone, in any result that has them.
pub fn verify_added(result: &Enumeration, meter: &Meter) -> Result<(), Error> {
    let ((bound, network, dual), data) = (claims(result)?, Data::new(&result.problem)?);
    check_network(&data, network)?;
    match rounded_down(&proved_bound(&data, dual, &Clock::new(Duration::MAX, meter))?.loss) {
        proved if proved == bound => Ok(()),
        proved => unproved(format!("lower_bound is stated as {bound:?}, but its dual point proves {proved:?}")),
    }
}

fn claims(result: &Enumeration) -> Result<(f64, &BestNetwork, &Dual), Error> {
    match result {
        Enumeration { lower_bound: Some(bound), network: Some(network), dual: Some(dual), .. } => {
            Ok((*bound, network, dual))
        }
        _ => unproved("the result lacks `lower_bound`, `network` or `dual`"),
    }
}

fn unproved<T>(fault: impl Into<String>) -> Result<T, Error> {
    Err(Error::Unproved(fault.into()))
}

fn check_network(data: &Data, stated: &BestNetwork) -> Result<(), Error> {
    match scored(data, stated.weights()) {
        None => unproved("the network does not fit the model, or one of its numbers is not finite"),
        Some(BestNetwork { loss, .. }) if loss != stated.loss => {
            unproved(format!("the network's loss is stated as {:?} but is {loss:?}", stated.loss))
        }
        Some(_) => Ok(()),
    }
}

fn proved_bound(data: &Data, dual: &Dual, clock: &Clock) -> Result<Bound, Error> {
    let Dual { residuals, level, cones, .. } = dual;
    if residuals.len() != data.points.x.len() || !residuals.iter().all(|residual| residual.is_finite()) {
        return unproved("the dual point must have one finite residual for each distinct x");
    }
    let bound = if *cones > 0 && *level >= 1.0 && data.points.features() > 1 {
        let limit = Limit { clock: *clock, cones: *cones, seconds: SECONDS_OF_A_CONE * *cones as f64 };
        Bound::by_cones(data, residuals.clone(), *level, limit).map(|(bound, _)| bound)
    } else {
        clock.meter.begin("proving the bound", 1);
        Some(Bound::direct(data, residuals.clone(), clock))
    };
    clock.check()?;
    match bound {
        Some(bound) if bound.dual == *dual => Ok(bound),
        _ => unproved("the dual point's level does not give its number of cones"),
    }
}

fn check_entry(result: &Enumeration, network: &BestNetwork, meter: &Meter) -> Result<(), Error> {
    match result.minima.as_slice() {
        [] => Ok(()),
        [minimum] if weights_of(minimum) == Some(network.weights()) => {
            // `certify` proves entries beside verdicts, and an undecided one claims nothing.
            let mut verdict = Certificate::new(Standing::Undecided, network.loss, 0.0, 0);
            verdict.reason = Some(String::new());
            let certified = Enumeration::certified(result.problem.clone(), result.minima.clone(), vec![verdict]);
            certify::verify(&certified, meter).map_err(|cause| match cause {
                certify::Error::Cancelled => Error::Cancelled,
                other => Error::Unproved(other.to_string()),
            })
        }
        _ => unproved("`minima` may hold the best network, and nothing else"),
    }
}
