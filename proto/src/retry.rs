//! Repeating a call while the other end, or its store, is away.

use std::{
    error::Error,
    hash::{BuildHasher, RandomState},
    time::Duration,
};

use tokio::time::{Instant, sleep};
use tonic::{Code, Status};

const FIRST_PAUSE: Duration = Duration::from_millis(20);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);
const WARNING_INTERVAL: Duration = Duration::from_secs(60);

/// Whether the same call may succeed later. Broken connections surface under several codes.
pub fn is_transient(status: &Status) -> bool {
    use Code::*;
    matches!(
        status.code(),
        Unavailable | Unknown | Cancelled | DeadlineExceeded | Internal | Aborted | ResourceExhausted
    )
}

/// The message of a status, with its root cause if that adds anything.
pub fn describe(status: &Status) -> String {
    match std::iter::successors(status.source(), |&error| error.source()).last().map(ToString::to_string) {
        Some(cause) if !status.message().contains(&cause) => format!("{}: {cause}", status.message()),
        _ => status.message().to_owned(),
    }
}

/// The pauses between the tries of one call. They double, with jitter so that workers do not return in step.
pub struct Backoff {
    pause: Duration,
    patience: Duration,
    failing_since: Option<Instant>,
    warned: Option<Instant>,
}

impl Backoff {
    /// Gives up once the call has been failing for `patience`.
    pub fn new(patience: Duration) -> Self {
        Self { pause: FIRST_PAUSE, patience, failing_since: None, warned: None }
    }

    /// Pauses after a failure to do `what`, or returns the failure if another try is pointless.
    pub async fn after(&mut self, what: &str, status: Status) -> Result<(), Status> {
        if !is_transient(&status) || self.failing_since.get_or_insert_with(Instant::now).elapsed() >= self.patience {
            return Err(status);
        }
        if self.warned.is_none_or(|at| at.elapsed() >= WARNING_INTERVAL) {
            tracing::warn!("cannot {what}, and will try again: {}", describe(&status));
            self.warned = Some(Instant::now());
        }
        let jitter = 0.5 + (RandomState::new().hash_one(()) % 1000) as f64 / 2000.0;
        sleep(self.pause.mul_f64(jitter)).await;
        self.pause = LONGEST_PAUSE.min(2 * self.pause);
        Ok(())
    }
}

/// Repeats `call` until it succeeds, fails for good, or has been failing for `patience`.
pub async fn retry<T, F>(what: &str, patience: Duration, mut call: impl FnMut() -> F) -> Result<T, Status>
where
    F: Future<Output = Result<T, Status>>,
{
    let mut backoff = Backoff::new(patience);
    loop {
        match call().await {
            Ok(value) => return Ok(value),
            Err(status) => backoff.after(what, status).await?,
        }
    }
}
