//! Solving one job on the current thread.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    time::Instant,
};

use landscape::{Cancel, Scratch};
use proto::{Fault, Job, Polynomial, Search, Shard, outcome::Verdict};
use tokio::sync::SetOnce;

type Solved = Result<Verdict, Box<dyn std::error::Error>>;

/// How other threads watch and stop a solve. A partition can take a microsecond, so the solver reads no clock.
#[derive(Default)]
pub struct Control {
    rank: AtomicU64,
    wrap_up: AtomicBool,
    give_up: Cancel,
    abandoned: SetOnce<()>,
}

impl Control {
    /// The partition that is being solved.
    pub fn rank(&self) -> u64 {
        self.rank.load(Relaxed)
    }

    /// Ends the job after the current partition.
    pub fn wrap_up(&self) {
        self.wrap_up.store(true, Relaxed);
    }

    /// Ends the job as soon as can be.
    pub fn abandon(&self) {
        self.wrap_up();
        self.give_up.cancel();
        self.abandoned.set(()).ok();
    }

    pub async fn abandoned(&self) {
        self.abandoned.wait().await;
    }

    fn enter(&self, rank: u64) -> bool {
        self.rank.store(rank, Relaxed);
        !self.wrap_up.load(Relaxed)
    }
}

/// Computes a polynomial, or solves at least the first partition unless the job is abandoned.
/// An error or a panic is pinned on the partition that raised it.
pub fn solve(search: &dyn Search, job: &Job, scratch: &mut Scratch, control: &Control) -> Verdict {
    control.enter(job.start);
    scratch.give_up = control.give_up.clone();
    let work = || match job.polynomial.is_empty() {
        true => solve_ranks(search, job, scratch, control),
        false => compute_polynomial(search, job),
    };
    let cause = match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(verdict)) => return verdict,
        Ok(Err(error)) => error.to_string(),
        Err(panic) => {
            *scratch = Scratch::default();
            let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            format!("the solver panicked: {}", message.unwrap_or("no reason given"))
        }
    };
    Verdict::Failed(Fault { cause, rank: Some(control.rank()) })
}

fn solve_ranks(search: &dyn Search, job: &Job, scratch: &mut Scratch, control: &Control) -> Solved {
    let (started, search) = (Instant::now(), search.as_recorded(&proto::search_of(job.order)?, None)?);
    let shard = search.solve(job, scratch, &mut |rank| control.enter(rank))?;
    Ok(Verdict::Solved(Shard { micros: started.elapsed().as_micros().try_into().unwrap_or(u64::MAX), ..shard }))
}

fn compute_polynomial(search: &dyn Search, job: &Job) -> Solved {
    let started = Instant::now();
    let point = search.algebra()?.exact_form(job.polynomial.clone())?;
    Ok(Verdict::Polynomial(Polynomial::new(&point, started.elapsed())))
}
