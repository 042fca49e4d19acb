//! One pass over all cones at one level, depth first and on all threads. What it proves does not depend on the threads.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::{
    Field,
    cone::Cone,
    test::{Verdict, test},
};
use crate::{
    clock::Clock,
    linear::Bounded,
    price::{Peak, sort},
};

/// Cones above this depth are tasks of their own, and are counted by the meter.
const TASK_DEPTH: u32 = 9;
const MOST_PEAKS: usize = 1024;
/// The limit is looked at after so many coordinates of points have been visited. A cone counts as some more points.
const VISITS_BETWEEN_LOOKS: usize = 60_000;
const VISITS_OF_A_CONE: usize = 50;
/// A pass is given up after this share of its time if, at its pace, it would need that many times all of it.
const TRIAL: f64 = 0.15;
const HOPELESS: f64 = 1.5;

/// What a pass that ended has proved and found.
#[derive(Default)]
pub struct Pass {
    /// No direction gains more, in the field's scale. It may be infinite.
    pub gain: f64,
    pub cones: u64,
    /// The best atoms of the cones whose bounds stayed above the level, highest first.
    pub peaks: Vec<Peak>,
}

pub struct Limit<'a> {
    pub clock: Clock<'a>,
    pub cones: u64,
    /// How long it is expected to take, for the meter.
    pub seconds: f64,
}

struct Walk<'a> {
    field: &'a Field<'a>,
    level: f64,
    limit: Limit<'a>,
    cones: AtomicU64,
    /// The share of the facets that is done, in units of 2^−`TASK_DEPTH` of one, and all of them.
    done: AtomicU64,
    all: f64,
    is_stopped: AtomicBool,
}

/// Bounds every cone at a multiple of λ, unless the limit comes first.
pub fn pass(field: &Field, level: f64, limit: Limit) -> Option<Pass> {
    let facets = Cone::facets(field);
    limit.clock.meter.begin_uncounted("bounding what another unit could gain", &[limit.seconds], 1);
    let (cones, done, is_stopped) = Default::default();
    let all = (facets.len() << TASK_DEPTH) as f64;
    let walk = Walk { field, level: level * field.lambda, limit, cones, done, all, is_stopped };
    let facet = |facet| walk.may_go_on(0).then(|| walk.shared(Cone::whole(field, facet), 0))?;
    let passes: Option<Vec<Pass>> = facets.into_par_iter().with_max_len(1).map(facet).collect();
    // A test that the clock has cut short could not be repeated.
    walk.limit.clock.in_time()?;
    let mut pass = passes?.into_iter().fold(Pass::default(), Pass::joined);
    sort(&mut pass.peaks);
    Some(pass)
}

impl Pass {
    fn joined(mut self, other: Self) -> Self {
        self.cones += other.cones;
        self.record(other.gain, other.peaks);
        self
    }

    fn record(&mut self, gain: f64, peaks: impl IntoIterator<Item = Peak>) {
        self.gain = self.gain.max(gain);
        self.peaks.extend(peaks);
        if self.peaks.len() > 2 * MOST_PEAKS {
            sort(&mut self.peaks);
            self.peaks.truncate(MOST_PEAKS);
        }
    }
}

impl Walk<'_> {
    fn shared(&self, mut cone: Cone, depth: u32) -> Option<Pass> {
        let mut pass = Pass::default();
        if depth == TASK_DEPTH {
            pass = self.alone(cone)?;
        } else {
            pass.cones = self.may_go_on(1).then_some(1)?;
            match test(self.field, &mut cone, self.level, &mut Bounded::default(), &self.limit.clock) {
                Verdict::Bounded(gain, peak) => pass.record(gain, peak),
                Verdict::Divide(cut) => {
                    let [one, other] = cone.halves(self.field, cut);
                    let (one, other) = rayon::join(|| self.shared(one, depth + 1), || self.shared(other, depth + 1));
                    return Some(pass.joined(one?).joined(other?));
                }
            }
        }
        let parts = 1 << (TASK_DEPTH - depth);
        self.done.fetch_add(parts, Relaxed);
        self.limit.clock.meter.advance_timed(self.limit.seconds * parts as f64 / self.all);
        Some(pass)
    }

    fn alone(&self, cone: Cone) -> Option<Pass> {
        let (mut pass, mut solver, mut stack) = (Pass::default(), Bounded::default(), vec![cone]);
        let (mut visits, mut counted) = (0, 0);
        while let Some(mut cone) = stack.pop() {
            pass.cones += 1;
            visits += (cone.open.len() + VISITS_OF_A_CONE) * self.field.size();
            match test(self.field, &mut cone, self.level, &mut solver, &self.limit.clock) {
                Verdict::Bounded(gain, peak) => pass.record(gain, peak),
                Verdict::Divide(cut) => stack.extend(cone.halves(self.field, cut)),
            }
            if visits > VISITS_BETWEEN_LOOKS || stack.is_empty() {
                self.may_go_on(pass.cones - counted).then_some(())?;
                (visits, counted) = (0, pass.cones);
            }
        }
        Some(pass)
    }

    /// Counts some more cones, and looks at the limit.
    fn may_go_on(&self, cones: u64) -> bool {
        let clock = &self.limit.clock;
        let spent = clock.elapsed() / (clock.elapsed() + clock.left());
        let is_hopeless = spent > TRIAL && spent > HOPELESS * self.done.load(Relaxed) as f64 / self.all;
        if self.cones.fetch_add(cones, Relaxed) + cones > self.limit.cones || is_hopeless || clock.is_over() {
            self.is_stopped.store(true, Relaxed);
        }
        !self.is_stopped.load(Relaxed)
    }
}
