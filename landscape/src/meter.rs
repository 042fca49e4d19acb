//! A progress meter that long computations write and another thread reads.

use std::sync::{
    Mutex, PoisonError,
    atomic::{AtomicU64, Ordering::Relaxed},
};

/// How far the current step of a computation has come. Nothing that is computed depends on it.
#[derive(Debug, Default)]
pub struct Meter {
    /// What the step does, and its number of parts.
    step: Mutex<Option<(&'static str, u64)>>,
    done: AtomicU64,
}

/// What a [`Meter`] shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Reading {
    /// What is being done, such as "listing faces".
    pub step: &'static str,
    pub done: u64,
    pub total: u64,
}

impl Meter {
    /// Starts a step of `total` parts.
    pub fn begin(&self, step: &'static str, total: u64) {
        self.done.store(0, Relaxed);
        *self.step.lock().unwrap_or_else(PoisonError::into_inner) = Some((step, total));
    }

    /// Records that some more parts are done.
    pub fn advance(&self, parts: u64) {
        self.done.fetch_add(parts, Relaxed);
    }

    /// The current step, once one has begun.
    pub fn read(&self) -> Option<Reading> {
        let (step, total) = (*self.step.lock().unwrap_or_else(PoisonError::into_inner))?;
        Some(Reading { step, done: self.done.load(Relaxed).min(total), total })
    }
}
