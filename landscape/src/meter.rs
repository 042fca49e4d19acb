//! A progress meter that long computations write and another thread reads, and by which that thread can cancel them.

use std::{
    fmt,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
    time::Instant,
};

use crate::{Error, numbers};

/// The parts of a computation, in the order in which they come. It may leave some out.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Stage {
    /// Listing the faces and estimating the work.
    #[default]
    Preparing,
    /// Finding the candidates.
    Searching,
    /// Proving and ordering them.
    Proving,
    /// Computing the polynomials that were asked for. The list is known by now.
    Polynomials,
}

/// A switch by which any thread can stop a computation. Clones share it.
#[derive(Debug, Clone, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// One that has not been used.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops every computation that was given it, and any that is given it later.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// Whether it has been used.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// How far the current step of a computation has come. No result depends on it.
#[derive(Debug, Default)]
pub struct Meter {
    stage: Mutex<Stage>,
    step: Mutex<Option<Step>>,
    done: AtomicU64,
    cancel: Cancel,
}

#[derive(Debug)]
struct Step {
    stage: Stage,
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
    /// The stage that the step belongs to.
    pub stage: Stage,
    /// What is being done, such as "listing faces".
    pub step: &'static str,
    /// The parts that are done.
    pub done: u64,
    /// All its parts, or 0 if they are not counted.
    pub total: u64,
    /// The share that is done, by estimated cost if the parts have one.
    pub fraction: f64,
    /// Only for a step whose parts have estimated costs.
    pub seconds_left: Option<f64>,
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.total {
            0 => write!(f, "{}, {:.1}%", self.step, (self.fraction * 1000.0).floor() / 10.0)?,
            1 => f.write_str(self.step)?,
            total => write!(f, "{}, {} of {}", self.step, numbers::grouped(self.done), numbers::grouped(total))?,
        }
        self.seconds_left.map_or(Ok(()), |left| write!(f, ", {}", numbers::time_left(left)))
    }
}

impl Meter {
    /// The switch that stops its computation.
    pub(crate) fn switch(&self) -> &Cancel {
        &self.cancel
    }

    /// A meter whose computation stops when `cancel` is used.
    pub fn cancelled_by(cancel: &Cancel) -> Self {
        Self { cancel: cancel.clone(), ..Self::default() }
    }

    /// Whether the computation should stop. It is cheap enough for an inner loop.
    pub fn is_cancelled(&self) -> bool {
        self.cancel.is_cancelled()
    }

    /// Fails if the computation should stop.
    pub fn check(&self) -> Result<(), Error> {
        if self.is_cancelled() { Err(Error("it was cancelled".to_owned())) } else { Ok(()) }
    }

    /// Sets the stage of the steps that begin from now on.
    pub fn enter(&self, stage: Stage) {
        *self.stage.lock().unwrap_or_else(PoisonError::into_inner) = stage;
    }

    /// Starts a step of `total` parts.
    pub fn begin(&self, step: &'static str, total: u64) {
        self.start(step, total, None);
    }

    /// Starts a step whose parts are estimated to take these seconds, and are shared among some threads.
    pub fn begin_timed(&self, step: &'static str, seconds: &[f64], threads: usize) {
        self.start(step, seconds.len() as u64, Some(Pace::new(seconds, threads)));
    }

    /// The same for parts that may be split, so that only their seconds add up.
    pub fn begin_uncounted(&self, step: &'static str, seconds: &[f64], threads: usize) {
        self.start(step, 0, Some(Pace::new(seconds, threads)));
    }

    fn start(&self, name: &'static str, parts: u64, pace: Option<Pace>) {
        let (stage, mut step) = (*self.stage.lock().unwrap_or_else(PoisonError::into_inner), self.step());
        self.done.store(0, Relaxed);
        *step = Some(Step { stage, name, parts, began: Instant::now(), pace });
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
        self.step().as_ref().map(|Step { stage, name, parts, began, pace }| {
            let done = self.done.load(Relaxed).min(*parts);
            let fraction = match pace {
                Some(pace) if pace.all > 0.0 => (pace.done / pace.all).clamp(0.0, 1.0),
                _ => done as f64 / (*parts).max(1) as f64,
            };
            let seconds_left = pace.as_ref().map(|pace| pace.seconds_left(began.elapsed().as_secs_f64()));
            Reading { stage: *stage, step: name, done, total: *parts, fraction, seconds_left }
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
