//! Progress on standard error: a bar on a terminal, and plain lines anywhere else. A program that embeds a run gets it
//! as messages instead.

use std::{
    cell::OnceCell,
    io::{self, IsTerminal, Write},
    panic::resume_unwind,
    sync::{LazyLock, Mutex, PoisonError, mpsc},
    thread,
    time::{Duration, Instant},
};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use landscape::Meter;

use crate::{Control, Progress};

const BAR_INTERVAL: Duration = Duration::from_millis(200);
const BAR_STEPS: u64 = 1000;

/// Plain lines come each second at first. The pause is then this share of the time so far, so that the log of a long
/// run stays short.
const FIRST_LINE_PAUSE: Duration = Duration::from_millis(900);
const LINE_PAUSE_DIVISOR: u32 = 60;
const LONGEST_LINE_PAUSE: Duration = Duration::from_secs(60);

/// Hidden until something has taken long enough to need it.
static BAR: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);

/// What a run has to say.
pub enum Message {
    /// A line to show as it is.
    Note(String),
    /// It replaces the last.
    Progress(Progress),
}

thread_local! {
    static LISTENER: OnceCell<Box<dyn Fn(Message)>> = const { OnceCell::new() };
}

/// Sends this thread's notes and progress to `listener` from now on.
pub fn divert(listener: impl Fn(Message) + 'static) {
    LISTENER.with(|cell| cell.set(Box::new(listener)).ok());
}

/// Whether a listener took the message.
fn tell(message: Message) -> bool {
    LISTENER.with(|cell| cell.get().map(|listener| listener(message)).is_some())
}

/// Standard error for logs, which does not garble the bar.
pub struct AboveBar;

impl Write for AboveBar {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        BAR.suspend(|| io::stderr().write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Writes a line to standard error, if anyone is still reading.
pub fn note(line: impl std::fmt::Display) {
    if !tell(Message::Note(line.to_string())) {
        BAR.suspend(|| writeln!(io::stderr(), "{line}").ok());
    }
}

/// A note for the command line alone, such as one that names a flag. An embedding program has [`Progress`] to go by.
pub fn advise(line: impl std::fmt::Display) {
    if !is_diverted() {
        note(line);
    }
}

fn is_diverted() -> bool {
    LISTENER.with(|cell| cell.get().is_some())
}

/// The progress of one task. Dropping it clears the bar.
pub enum Display {
    Bar,
    Lines { started: Instant },
}

impl Display {
    pub fn new() -> Self {
        let can_redraw = io::stderr().is_terminal() && std::env::var_os("TERM").is_some_and(|term| term != "dumb");
        if can_redraw || is_diverted() { Self::Bar } else { Self::Lines { started: Instant::now() } }
    }

    /// Does some work under a control whose progress is shown, if it takes long.
    pub fn following<T>(control: Control, work: impl FnOnce(&Control) -> T) -> T {
        let (display, last) = (Self::new(), Mutex::new(Instant::now()));
        work(&control.on_progress(move |progress| {
            let mut last = last.lock().unwrap_or_else(PoisonError::into_inner);
            if last.elapsed() >= display.pause() && progress.fraction < 1.0 {
                display.show(progress.clone());
                *last = Instant::now();
            }
        }))
    }

    /// How long to wait before the next update.
    pub fn pause(&self) -> Duration {
        match self {
            Self::Bar => BAR_INTERVAL,
            Self::Lines { started } => {
                (started.elapsed() / LINE_PAUSE_DIVISOR).clamp(FIRST_LINE_PAUSE, LONGEST_LINE_PAUSE)
            }
        }
    }

    pub fn show(&self, progress: Progress) {
        if tell(Message::Progress(progress.clone())) {
            return;
        } else if let Self::Lines { .. } = self {
            return note(progress);
        }
        if BAR.is_hidden() {
            let style = ProgressStyle::with_template("[{bar:16}] {wide_msg}").expect("the template is valid");
            BAR.set_style(style.progress_chars("=> "));
            BAR.set_length(BAR_STEPS);
            BAR.set_draw_target(ProgressDrawTarget::stderr());
        }
        BAR.set_position((progress.fraction * BAR_STEPS as f64) as u64);
        BAR.set_message(progress.line);
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        BAR.finish_and_clear();
        BAR.set_draw_target(ProgressDrawTarget::hidden());
        BAR.reset();
    }
}

/// Does some work, and shows its meter if it takes long. `if_slow` is called first, once it is clear that it will.
pub fn watched<T: Send>(work: impl FnOnce(&Meter) -> T + Send, if_slow: impl FnOnce()) -> T {
    let (meter, display, (running, ended)) = (Meter::default(), Display::new(), mpsc::channel::<()>());
    let goes_on_after = |pause| ended.recv_timeout(pause) == Err(mpsc::RecvTimeoutError::Timeout);
    thread::scope(|scope| {
        let worker = scope.spawn(|| {
            let _running = running;
            work(&meter)
        });
        if goes_on_after(BAR_INTERVAL) {
            if_slow();
        }
        while goes_on_after(display.pause()) {
            meter.read().into_iter().for_each(|reading| display.show(Progress::of(reading)));
        }
        worker.join().unwrap_or_else(|panic| resume_unwind(panic))
    })
}

/// Writes to standard output. Unlike `print!`, it does not panic on a closed pipe.
pub fn print(text: impl AsRef<[u8]>) -> io::Result<()> {
    io::stdout().write_all(text.as_ref())?;
    io::stdout().flush()
}
