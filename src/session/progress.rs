//! Following a run to its end, and what is said of its cost at the start.

use std::time::Duration;

use landscape::numbers::{clock, counted, cpu_time};
use proto::{Client, Role, Run, RunState, Shape, Step, WaitRequest, retry};
use tonic::Status;

use super::display::{Display, advise, note};
use crate::{Progress, Stage};

/// A run that is expected to take longer than this gets a warning.
const LONG_RUN_SECONDS: f64 = 3600.0;

/// So do its polynomials. Their estimate is often several times too low, so this is short.
const LONG_POLYNOMIALS_SECONDS: f64 = 1.5;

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
    let (display, mut last_idleness) = (Display::new(), None);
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
            None => display.show(progress_of(&run)),
            Some(_) if idleness == last_idleness => {}
            Some(idleness) => {
                display.show(progress_of(&run));
                note(format!("{idleness}. Waiting for that; Ctrl-C stops waiting"));
            }
        }
        last_idleness = idleness;
    }
}

/// Once the search is over, it is that of the run's step.
pub fn progress_of(run: &Run) -> Progress {
    let stage = match run.state() {
        RunState::Running => Stage::Searching,
        RunState::Merging => Stage::Proving,
        _ => Stage::Polynomials,
    };
    let (fraction, seconds_left) = match &run.step {
        Some(Step { parts: Some(parts), seconds_left, .. }) if run.state().has_result() => {
            (parts.done as f64 / parts.total.max(1) as f64, *seconds_left)
        }
        _ => (run.fraction(), run.seconds_left),
    };
    Progress { stage, fraction, seconds_left, line: line(run) }
}

fn line(run: &Run) -> String {
    match run.jobs.unwrap_or_default() {
        _ if run.step.is_none() && run.has_polynomial_jobs() => "polynomials are waiting for a worker".to_owned(),
        _ if run.waiting_for() == Role::Coordinator => format!("{}, idle", run.progress()),
        jobs if run.state() == RunState::Running && jobs.running == 0 && run.supports_per_second < 1e-3 => {
            format!("{}, waiting for a worker", run.progress())
        }
        _ => run.progress(),
    }
}

/// Shows that something with no measure of its progress is still going on.
pub async fn keep_saying(what: &str) -> std::convert::Infallible {
    let (display, started) = (Display::new(), std::time::Instant::now());
    loop {
        tokio::time::sleep(display.pause()).await;
        let line = format!("{what}, for {} now", clock(started.elapsed().as_secs_f64()));
        display.show(Progress { stage: Stage::Preparing, fraction: 0.0, seconds_left: None, line });
    }
}

/// Says if a run will take long on so many threads, and what would shorten it.
pub fn warn_of_cost(run: &Run, threads: u64) {
    let Some(estimate) = run.estimate.filter(|_| !run.state().has_ended()) else { return };
    let left = 1.0 - estimate.share_done;
    let search = left * (estimate.seconds - estimate.polynomial_seconds);
    let polynomials = left * estimate.polynomial_seconds;
    let is_long = search / threads as f64 > LONG_RUN_SECONDS;
    if is_long && run.starts().is_some() {
        advise(format!("warning: the starts may take {}. Fewer can be extended later", cpu_time(search)));
    } else if is_long {
        let flags = match run.problem.as_ref() {
            Some(shape) if !shape.screen => "leave out --no-screen, or ",
            Some(shape) if shape.stationary => "leave out --stationary, which visits every support, or ",
            _ => "",
        };
        // A cut list ends sooner if its ceiling falls, or a climb finishes.
        let is_cut = |shape: &Shape| ["--best", "--max-loss"].iter().any(|flag| shape.list.contains(flag));
        let will = if run.problem.as_ref().is_some_and(is_cut) { "may" } else { "will" };
        advise(format!(
            "warning: the search {will} take {}, which is {} on {}. To shorten it, {flags}lower L (each unit costs about \
             ten times more, and far more with several features), use fewer x columns or rows, or add workers",
            cpu_time(search),
            clock(search / threads as f64),
            counted(threads, "thread")
        ));
    }
    if polynomials > LONG_POLYNOMIALS_SECONDS {
        advise(format!(
            "note: the minima's polynomials may take {} or far more; with --max-degree 0 the list is the same and has none",
            cpu_time(polynomials)
        ));
    }
}
