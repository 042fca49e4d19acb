//! Watching and stopping a computation, and choosing its threads.

use std::{
    fmt,
    sync::{
        Arc,
        mpsc::{self, RecvTimeoutError},
    },
    thread,
    time::Duration,
};

use landscape::{Cancel, Meter, Reading, Stage};

use crate::Error;

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// The stack that a thread needs for exact algebra.
const STACK_BYTES: usize = 16 << 20;

/// How far a computation has come. It displays as a line for a person, whose wording may change.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The stages come in order, and each has one or more steps.
    pub stage: Stage,
    /// The share of the current step that is done, from 0 to 1.
    pub fraction: f64,
    /// An estimate for the current step, if it has one.
    pub seconds_left: Option<f64>,
    pub(crate) line: String,
}

impl Progress {
    pub(crate) fn of(reading: Reading) -> Self {
        let Reading { stage, fraction, seconds_left, .. } = reading;
        Self { stage, fraction, seconds_left, line: reading.to_string() }
    }
}

impl fmt::Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.line)
    }
}

type Listener = Arc<dyn Fn(&Progress) + Send + Sync>;

/// How a computation is run. Nothing here changes its result.
#[derive(Clone, Default)]
#[must_use]
pub struct Control {
    threads: Option<usize>,
    listener: Option<Listener>,
    pub(crate) cancel: Cancel,
}

impl Control {
    /// Runs on the current [rayon](https://docs.rs/rayon) pool, in silence and to the end.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs on so many threads of its own instead, or with 0 on one for each core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Calls `listener` about ten times a second from another thread, and once more on success.
    pub fn on_progress(self, listener: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..self }
    }

    /// Ends with [`Error::Cancelled`] once `cancel` is used. The listing of faces, and each proof or polynomial that
    /// has begun, is finished first.
    pub fn cancelled_by(self, cancel: &Cancel) -> Self {
        Self { cancel: cancel.clone(), ..self }
    }

    /// Runs `work` with a meter that is read for the listener. Once it is cancelled, any error counts as that.
    pub(crate) fn run<T: Send>(&self, work: impl FnOnce(&Meter) -> Result<T, Error> + Send) -> Result<T, Error> {
        let meter = Meter::cancelled_by(&self.cancel);
        if meter.is_cancelled() {
            return Err(Error::Cancelled);
        }
        match self.listening(&meter, || self.on_threads(|| work(&meter))) {
            Err(_) if meter.is_cancelled() => Err(Error::Cancelled),
            outcome => outcome.inspect(|_| self.tell(&meter)),
        }
    }

    fn listening<T>(&self, meter: &Meter, work: impl FnOnce() -> T) -> T {
        thread::scope(|scope| {
            let (_running, ended) = mpsc::channel::<()>();
            if self.listener.is_some() {
                scope.spawn(move || {
                    while ended.recv_timeout(PROGRESS_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                        self.tell(meter);
                    }
                });
            }
            work()
        })
    }

    fn tell(&self, meter: &Meter) {
        if let Some((listener, reading)) = self.listener.as_ref().zip(meter.read()) {
            listener(&Progress::of(reading));
        }
    }

    fn on_threads<T: Send>(&self, work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
        let Some(threads) = self.threads else { return work() };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
        pool.map_err(|cause| Error::Threads(cause.to_string()))?.install(work)
    }
}

impl fmt::Debug for Control {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Control").field("threads", &self.threads).field("cancel", &self.cancel).finish_non_exhaustive()
    }
}
