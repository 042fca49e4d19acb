//! A progress meter that long computations write and another thread reads.

use std::{
    sync::{
        Mutex, MutexGuard, PoisonError,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
    time::Instant,
};

/// How far the current step of a computation has come. Nothing that is computed depends on it.
#[derive(Debug, Default)]
pub struct Meter {
    step: Mutex<Option<Step>>,
    done: AtomicU64,
}

#[derive(Debug)]
struct Step {
    name: &'static str,
    parts: u64,
    began: Instant,
    pace: Option<Pace>,
}

/// The estimated seconds of a step's parts, beside the clock.
#[derive(Debug)]
struct Pace {
    all: f64,
    longest: f64,
    threads: f64,
    done: f64,
    /// When the last part was done, in seconds since the step began.
    last_done_at: f64,
}

/// What a [`Meter`] shows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Reading {
    /// What is being done, such as "listing faces".
    pub step: &'static str,
    pub done: u64,
    pub total: u64,
    /// Only for a step whose parts have estimated costs.
    pub seconds_left: Option<f64>,
}

impl Meter {
    /// Starts a step of `total` parts.
    pub fn begin(&self, step: &'static str, total: u64) {
        self.start(step, total, None);
    }

    /// Starts a step whose parts are estimated to take these seconds, and are shared among some threads.
    pub fn begin_timed(&self, step: &'static str, seconds: &[f64], threads: usize) {
        self.start(step, seconds.len() as u64, Some(Pace::new(seconds, threads)));
    }

    fn start(&self, name: &'static str, parts: u64, pace: Option<Pace>) {
        self.done.store(0, Relaxed);
        *self.step() = Some(Step { name, parts, began: Instant::now(), pace });
    }

    /// Records that some more parts are done.
    pub fn advance(&self, parts: u64) {
        self.done.fetch_add(parts, Relaxed);
    }

    /// Records that one part of a timed step is done, which was estimated to take so many seconds.
    pub fn advance_timed(&self, seconds: f64) {
        self.advance(1);
        if let Some(Step { began, pace: Some(pace), .. }) = &mut *self.step() {
            pace.done += seconds;
            pace.last_done_at = began.elapsed().as_secs_f64();
        }
    }

    /// The current step, once one has begun.
    pub fn read(&self) -> Option<Reading> {
        self.step().as_ref().map(|step| Reading {
            step: step.name,
            done: self.done.load(Relaxed).min(step.parts),
            total: step.parts,
            seconds_left: step.pace.as_ref().map(|pace| pace.seconds_left(step.began.elapsed().as_secs_f64())),
        })
    }

    fn step(&self) -> MutexGuard<'_, Option<Step>> {
        self.step.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Pace {
    fn new(seconds: &[f64], threads: usize) -> Self {
        let longest = seconds.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        Self { all: seconds.iter().sum(), longest, threads: threads as f64, done: 0.0, last_done_at: 0.0 }
    }

    fn seconds_left(&self, elapsed: f64) -> f64 {
        // The estimates are believed until about the longest part has been measured.
        let trust = self.longest / 2.0;
        let slowdown = (self.last_done_at + trust) / (self.done / self.threads + trust);
        let (work_left, silence) = (self.all - self.done, elapsed - self.last_done_at);
        let alone = if self.done > 0.0 { 0.0 } else { self.longest };
        // A part that is overdue is expected to take half as long again.
        (slowdown * (work_left / self.threads).max(alone) - silence).max(silence / 2.0)
    }
}

#[test]
fn the_time_left_follows_the_measured_pace() {
    let mut pace = Pace::new(&[2.0; 11], 2);
    assert_eq!([0.0, 1.0, 40.0].map(|elapsed| pace.seconds_left(elapsed)), [11.0, 10.0, 20.0]);
    (pace.done, pace.last_done_at) = (8.0, 24.0);
    assert_eq!(pace.seconds_left(24.0), 35.0);
    assert_eq!(Pace::new(&[8.0, 1.0], 64).seconds_left(1.0), 7.0);
}
