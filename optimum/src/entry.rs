//! Proves the best network to be a local minimum, where `certify` can do so cheaply.

use std::{
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::Duration,
};

use landscape::{BestNetwork, Cancel, Meter, Minimum, Problem, network::Weights};

use crate::{clock::Clock, data::Data, exact::scored};

/// The largest networks that are tried, by units, by hidden weights and by rows times units.
const UNITS: usize = 32;
const HIDDEN_WEIGHTS: usize = 128;
const HEIGHTS: usize = 50_000;
/// Nearly all of those take a fraction of a second. One that takes longer than this is given up.
const PATIENCE: Duration = Duration::from_secs(5);
/// The share of the loss by which the entry may be above the network that it came from.
const SAME_LOSS: f64 = 1e-11;
const WATCH_INTERVAL: Duration = Duration::from_millis(20);

/// The proved minimum beside a network, and that minimum as a network, unless it has more loss.
pub fn beside(data: &Data, problem: &Problem, found: &BestNetwork, clock: &Clock) -> Option<(Minimum, BestNetwork)> {
    let units = found.units.len();
    if units > UNITS
        || units * data.floats.size() > HIDDEN_WEIGHTS
        || units * problem.rows() > HEIGHTS
        || clock.is_over()
    {
        return None;
    }
    clock.meter.begin("proving the network to be a minimum", 1);
    let mut weights = found.weights();
    if units == 0 {
        (weights.a, weights.b, weights.c) = (vec![0.0], vec![vec![0.0; problem.features()]], vec![0.0]);
    }
    let certified = within(clock, |meter| certify::certify(problem.clone(), &[weights], meter)).ok()?;
    let minimum = certified.minima.into_iter().next().filter(|minimum| minimum.units.len() == units)?;
    let network =
        scored(data, weights_of(&minimum)?).filter(|network| network.loss <= found.loss * (1.0 + SAME_LOSS))?;
    Some((minimum, network))
}

pub fn weights_of(minimum: &Minimum) -> Option<Weights> {
    Some(Weights {
        a: minimum.units.iter().map(|unit| unit.a).collect(),
        b: minimum.units.iter().map(|unit| unit.b.clone()).collect(),
        c: minimum.units.iter().map(|unit| unit.c).collect(),
        bias: minimum.parts?.bias,
        skip: minimum.skip.clone(),
    })
}

/// Runs `work` with a meter of its own, which is cancelled once the clock or the patience is over.
fn within<T>(clock: &Clock, work: impl FnOnce(&Meter) -> T) -> T {
    let (cancel, patience) = (&Cancel::new(), Clock::new(PATIENCE, clock.meter));
    thread::scope(|scope| {
        let (_running, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            while ended.recv_timeout(WATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                if clock.is_over() || patience.is_over() {
                    cancel.cancel();
                }
            }
        });
        work(&Meter::cancelled_by(cancel))
    })
}
