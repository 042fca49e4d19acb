//! How fast a run is going.

use serde::{Deserialize, Serialize};

/// The time constant of the average that gives the rate.
const RATE_WINDOW_SECONDS: f64 = 30.0;

/// Supports per second, as two sums that fade exponentially: of supports, and of the time that they took.
#[derive(Debug, Default, Clone, Copy, Serialize, Deserialize)]
pub struct Rate {
    supports: f64,
    seconds: f64,
    at: i64,
}

impl Rate {
    /// The rate of a run that starts or resumes `now`.
    pub fn starting(now: i64) -> Self {
        Self { at: now, ..Self::default() }
    }

    /// Adds supports that were solved within the last `job_seconds`. Any earlier wait for workers is not counted.
    pub fn record(&mut self, now: i64, supports: u64, job_seconds: f64) {
        let gap = (now - self.at).max(0) as f64 / 1000.0;
        let fade = |seconds: f64| (-seconds / RATE_WINDOW_SECONDS).exp();
        self.supports = self.supports * fade(gap) + supports as f64;
        self.seconds = self.seconds * fade(gap) + RATE_WINDOW_SECONDS * (1.0 - fade(gap.min(job_seconds + 1.0)));
        self.at = now;
    }

    /// The seconds since supports were last added.
    pub fn silence(self, now: i64) -> f64 {
        (now - self.at).max(0) as f64 / 1000.0
    }

    /// The rate, which fades away when reports stop coming.
    pub fn per_second(mut self, now: i64) -> f64 {
        self.record(now, 0, f64::INFINITY);
        if self.seconds > 0.0 { self.supports / self.seconds } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rate_ignores_the_wait_for_workers_and_fades_without_them() {
        let mut rate = Rate::starting(0);
        let hour = 3_600_000;
        for second in 1..=20 {
            rate.record(hour + 1000 * second, 500, 1.0);
        }
        assert!((450.0..550.0).contains(&rate.per_second(hour + 20_000)));
        assert!(rate.per_second(2 * hour) < 1e-9);
    }
}
