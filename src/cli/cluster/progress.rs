//! Following a run to its end: a bar on a terminal, and plain lines anywhere else.

use std::{
    io::{self, IsTerminal, Write},
    sync::LazyLock,
    time::{Duration, Instant},
};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use proto::{Client, Role, Run, RunState, WaitRequest, retry};
use tonic::Status;

use super::note;

const BAR_INTERVAL: Duration = Duration::from_millis(200);
const BAR_STEPS: u64 = 1000;

/// The pause between plain lines doubles, so that the log of a long run stays short.
const FIRST_LINE_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_LINE_PAUSE: Duration = Duration::from_secs(60);

/// Hidden until a run has taken long enough to need it.
static BAR: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);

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

/// Who follows a run.
#[derive(Clone, Copy)]
pub enum Follower {
    /// A process that works on the run, and outlasts an absence of the store for this long.
    Solver(Duration),
    /// One that only waits, however long the coordinator is away.
    Onlooker,
}

/// Shows a run's progress until it ends. While nothing works on the run, an onlooker is told so once.
pub async fn follow(client: &Client, run: &str, follower: Follower) -> Result<Run, Status> {
    let (mut display, mut last_idleness) = (Display::new(), None);
    let patience = if let Follower::Solver(patience) = follower { patience } else { Duration::MAX };
    loop {
        let request = WaitRequest { run: run.to_owned(), timeout_millis: display.pause().as_millis() as u32 };
        let call = || async { client.runs().wait(request.clone()).await };
        let run = retry("follow the run", patience, call).await?.into_inner();
        if run.state().has_ended() {
            return Ok(run);
        }
        let idleness = run.idleness().filter(|_| matches!(follower, Follower::Onlooker));
        match idleness {
            None => display.show(&run),
            Some(_) if idleness == last_idleness => {}
            Some(idleness) => {
                display.show(&run);
                BAR.suspend(|| note(format!("{idleness}. Waiting for that; Ctrl-C stops waiting")));
            }
        }
        last_idleness = idleness;
    }
}

enum Display {
    Bar,
    Lines { started: Instant },
}

impl Display {
    fn new() -> Self {
        let can_redraw = io::stderr().is_terminal() && std::env::var_os("TERM").is_some_and(|term| term != "dumb");
        if can_redraw { Self::Bar } else { Self::Lines { started: Instant::now() } }
    }

    fn pause(&self) -> Duration {
        match self {
            Self::Bar => BAR_INTERVAL,
            Self::Lines { started } => started.elapsed().clamp(FIRST_LINE_PAUSE, LONGEST_LINE_PAUSE),
        }
    }

    fn show(&mut self, run: &Run) {
        let line = match run.jobs.unwrap_or_default() {
            _ if run.waiting_for() == Role::Coordinator => format!("{}, idle", run.progress()),
            _ if run.state() == RunState::Merging => format!("merging {}", proto::counted(run.candidates, "candidate")),
            jobs if jobs.running == 0 && run.supports_per_second < 1e-3 => {
                format!("{}, waiting for a worker", run.progress())
            }
            _ => run.progress(),
        };
        if let Self::Lines { .. } = self {
            return note(line);
        }
        if BAR.is_hidden() {
            let style = ProgressStyle::with_template("[{bar:16}] {wide_msg}").expect("the template is valid");
            BAR.set_style(style.progress_chars("=> "));
            BAR.set_length(BAR_STEPS);
            BAR.set_draw_target(ProgressDrawTarget::stderr());
        }
        BAR.set_position((run.fraction() * BAR_STEPS as f64) as u64);
        BAR.set_message(line);
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        BAR.finish_and_clear();
    }
}
