//! When to stop.

use std::time::{Duration, Instant};

use landscape::Meter;

use crate::Error;

/// The seconds that a last step has at least, even if that takes it past the limit.
const GRACE: f64 = 1.0;

/// A time limit, and the meter by which the work can be cancelled.
#[derive(Clone, Copy)]
pub struct Clock<'a> {
    began: Instant,
    seconds: f64,
    pub meter: &'a Meter,
}

impl<'a> Clock<'a> {
    pub fn new(limit: Duration, meter: &'a Meter) -> Self {
        Self { began: Instant::now(), seconds: limit.as_secs_f64(), meter }
    }

    /// A clock that starts now, with a share of the time that is left.
    pub fn share(&self, share: f64) -> Self {
        Self { began: Instant::now(), seconds: share * self.left(), ..*self }
    }

    pub fn with_grace(&self) -> Self {
        Self { began: Instant::now(), seconds: self.left().max(GRACE), ..*self }
    }

    pub fn elapsed(&self) -> f64 {
        self.began.elapsed().as_secs_f64()
    }

    pub fn left(&self) -> f64 {
        (self.seconds - self.elapsed()).max(0.0)
    }

    pub fn is_over(&self) -> bool {
        self.meter.is_cancelled() || self.left() == 0.0
    }

    /// `None` once it is over, for the `?` of a step that can be given up.
    pub fn in_time(&self) -> Option<()> {
        (!self.is_over()).then_some(())
    }

    /// Fails if the work was cancelled. Running out of time is no failure.
    pub fn check(&self) -> Result<(), Error> {
        if self.meter.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}
