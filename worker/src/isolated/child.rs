//! The child process: one thread reads jobs, one solves them, and the main one enforces the limits.

use std::{
    io::{self, Read, Write},
    sync::{
        Arc,
        mpsc::{self, Receiver, RecvTimeoutError, Sender},
    },
    thread,
    time::{Duration, Instant},
};

use landscape::Scratch;
use prost::Message;
use proto::{Fault, Job, Outcome, Search, outcome::Verdict};

use super::{Answer, Setup, framed};
use crate::{
    STACK_BYTES,
    solver::{Control, solve},
};

const WATCH_INTERVAL: Duration = Duration::from_millis(10);

/// Solves the jobs that a worker writes to standard input. The process should exit as soon as this returns.
pub fn solve_for_parent() -> io::Result<()> {
    let setup: Setup = read()?;
    let (queue, jobs) = mpsc::channel();
    thread::spawn(move || {
        while read::<Job>().is_ok_and(|job| queue.send(job).is_ok()) {}
        std::process::exit(0)
    });
    let search = match setup.spec.search() {
        Ok(search) => search,
        Err(cause) => return write(&Answer { outcome: Outcome::default(), unfit: Some(cause) }),
    };
    let ((orders, ordered), (solved, verdicts)) = (mpsc::channel(), mpsc::channel());
    thread::Builder::new().stack_size(STACK_BYTES).spawn(move || solve_each(&*search, ordered, &solved))?;
    for job in jobs {
        let control = Arc::new(Control::default());
        orders.send((job.clone(), control.clone())).ok();
        let verdict = Some(watch(&setup, &job, &control, &verdicts));
        write(&Answer { outcome: Outcome { verdict, ..Outcome::default() }, unfit: None })?;
    }
    Ok(())
}

fn solve_each(search: &dyn Search, orders: Receiver<(Job, Arc<Control>)>, verdicts: &Sender<Verdict>) {
    let mut scratch = Scratch::default();
    for (job, control) in orders {
        verdicts.send(solve(search, &job, &mut scratch, &control)).ok();
    }
}

/// Waits for the solver's verdict, or gives its own when a limit is passed. The parent then kills this process.
fn watch(setup: &Setup, job: &Job, control: &Control, verdicts: &Receiver<Verdict>) -> Verdict {
    let (started, time_limit) = (Instant::now(), setup.time_limit_micros.map(Duration::from_micros));
    let (mut rank, mut entered) = (job.start, started);
    let cause = loop {
        if let Some(limit) = setup.memory_limit.filter(|&limit| resident_megabytes() >= limit) {
            break format!("the solver passed the memory limit of {limit} MB");
        } else if let Some(limit) = time_limit.filter(|&limit| entered.elapsed() > limit) {
            break format!("the solver passed the time limit of {} s", limit.as_secs_f64());
        } else if started.elapsed().as_millis() >= job.budget_millis.into() {
            control.wrap_up();
        }
        match verdicts.recv_timeout(WATCH_INTERVAL.min(time_limit.unwrap_or(Duration::MAX))) {
            Ok(verdict) => return verdict,
            Err(RecvTimeoutError::Disconnected) => break "the solver's thread died".to_owned(),
            Err(RecvTimeoutError::Timeout) if control.rank() > rank => {
                (rank, entered) = (control.rank(), Instant::now())
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
    };
    Verdict::Failed(Fault { cause, rank: Some(rank) })
}

fn resident_megabytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64 >> 20)
}

fn read<M: Message + Default>() -> io::Result<M> {
    let (mut length, mut bytes) = ([0; 8], Vec::new());
    io::stdin().read_exact(&mut length)?;
    io::stdin().take(u64::from_le_bytes(length)).read_to_end(&mut bytes)?;
    Ok(M::decode(bytes.as_slice())?)
}

fn write(answer: &Answer) -> io::Result<()> {
    io::stdout().write_all(&framed(answer))?;
    io::stdout().flush()
}
