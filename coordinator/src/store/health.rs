//! Whether the store works, judged by every statement that is run on it.

use std::{
    collections::BTreeMap,
    sync::{Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use super::{Result, StoreError};

/// A store that keeps an operation waiting for longer is failing.
const DEADLINE: Duration = Duration::from_secs(5);

/// How long a failure counts. Whatever fails is repeated sooner, so a lasting fault shows without a gap, however many
/// other statements succeed meanwhile.
const MEMORY: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct Health(Mutex<State>);

#[derive(Default)]
struct State {
    /// When each operation in flight began, oldest first.
    in_flight: BTreeMap<u64, Instant>,
    begun: u64,
    last_failure: Option<(Instant, String)>,
    /// Damage to the database's own pages does not pass.
    damage: Option<String>,
}

impl Health {
    /// Runs an operation, and takes note of how it goes.
    pub async fn watch<T>(&self, operation: impl Future<Output = Result<T>>) -> Result<T> {
        let _in_flight = InFlight::begin(self);
        operation.await.inspect_err(|error| match error {
            StoreError::Damaged(cause) => self.state().damage = Some(cause.clone()),
            error => self.state().last_failure = Some((Instant::now(), error.to_string())),
        })
    }

    /// What is wrong, if anything is.
    pub fn trouble(&self) -> Option<String> {
        let state = self.state();
        let failure = state.last_failure.clone().filter(|(at, _)| at.elapsed() < MEMORY).map(|(_, cause)| cause);
        let is_late = state.in_flight.values().next().is_some_and(|began| began.elapsed() > DEADLINE);
        let lateness = is_late.then(|| format!("the database has not answered for {} s", DEADLINE.as_secs()));
        state.damage.clone().or(failure).or(lateness)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Lists an operation until it ends or is cancelled.
struct InFlight<'a>(&'a Health, u64);

impl<'a> InFlight<'a> {
    fn begin(health: &'a Health) -> Self {
        let mut state = health.state();
        state.begun += 1;
        let number = state.begun;
        state.in_flight.insert(number, Instant::now());
        Self(health, number)
    }
}

impl Drop for InFlight<'_> {
    fn drop(&mut self) {
        self.0.state().in_flight.remove(&self.1);
    }
}
