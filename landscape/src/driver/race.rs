//! In a cut list, a climb takes turns with the boxes of sets. If it finishes first, it answers for every rank.
//!
//! Either way a shard has the candidates of its own ranks. So processes need not agree on who won, and time may decide.

use std::{
    sync::{Mutex, OnceLock},
    time::{Duration, Instant},
};

use super::{
    Landscape,
    climber::{Climber, Low, Progress},
};
use crate::arrangement::Order;

/// A climb cannot be sampled, but often ends sooner than a sample of the boxes would. So it leads for this long, and
/// then until it has had this share of the boxes' estimate.
const FIRST_LEAD: Duration = Duration::from_millis(100);
const LEAD_SHARE: f64 = 0.1;

/// The climb has a turn whenever the boxes of one thread have had theirs. It is long while the climb leads.
const BOXES_TURN: Duration = Duration::from_millis(20);
const LONG_TURN: Duration = Duration::from_millis(200);
const SHORT_TURN: Duration = Duration::from_millis(5);

/// What the threads of a process share.
#[derive(Default)]
pub(super) struct Race {
    runner: Mutex<Runner>,
    /// Set when the climb is over: to its supports if it finished.
    outcome: OnceLock<Option<Vec<Low>>>,
}

#[derive(Default)]
struct Runner {
    climber: Option<Climber>,
    spent: Duration,
    /// For how many seconds it leads, once the boxes have been sampled.
    lead: Option<f64>,
}

/// The seconds that one thread's boxes have had of their turn. They are negative after a climb has run over its own.
#[derive(Default)]
pub(super) struct Pace(f64);

impl Runner {
    fn is_leading(&mut self, landscape: &Landscape) -> bool {
        let lead = || LEAD_SHARE * landscape.rough_seconds_of_sets();
        self.spent < FIRST_LEAD || self.spent.as_secs_f64() < *self.lead.get_or_insert_with(lead)
    }

    /// Climbs for about so long, unless it ends.
    fn run(&mut self, landscape: &Landscape, turn: Duration) {
        let started = Instant::now();
        while landscape.is_racing() && started.elapsed() < turn {
            if self.climber.is_none() {
                self.climber = Climber::new(landscape);
            }
            let outcome = match self.climber.as_mut().map(|climber| climber.step(landscape)) {
                Some(Progress::Going) => continue,
                Some(Progress::Finished(lows)) => Some(lows),
                Some(Progress::Stuck) | None => None,
            };
            landscape.race.outcome.get_or_init(|| outcome);
            self.climber = None;
        }
        self.spent += started.elapsed();
    }
}

impl Landscape {
    /// The supports that give every entry of the list, if a climb has finished.
    pub(super) fn lows(&self) -> Option<&[Low]> {
        self.race.outcome.get()?.as_deref()
    }

    fn is_racing(&self) -> bool {
        let has_one_fit = || self.fits.as_ref().is_some_and(|fits| fits.has_one_fit());
        let is_wanted = self.problem.is_cut() && self.order() == Order::Sets && self.options.screen;
        is_wanted && self.race.outcome.get().is_none() && !has_one_fit()
    }

    /// Counts some time of the boxes, and gives the climb its turn if that is due and no other thread is climbing.
    pub(super) fn keep_pace(&self, pace: &mut Pace, on_boxes: Duration) {
        pace.0 += on_boxes.as_secs_f64();
        if pace.0 < BOXES_TURN.as_secs_f64() || !self.is_racing() {
            return;
        }
        pace.0 = 0.0;
        let Ok(mut runner) = self.race.runner.try_lock() else { return };
        let (turn, before) = (if runner.is_leading(self) { LONG_TURN } else { SHORT_TURN }, runner.spent);
        runner.run(self, turn);
        let turns = (runner.spent - before).div_duration_f64(turn);
        pace.0 = (1.0 - turns) * BOXES_TURN.as_secs_f64();
    }

    /// Climbs while the climb leads, until it has had `longest` in all. Returns its time if it has finished.
    pub(super) fn climb_ahead(&self, longest: Duration) -> Option<Duration> {
        let mut runner = self.race.runner.lock().ok()?;
        while self.is_racing() && runner.spent < longest && runner.is_leading(self) {
            runner.run(self, SHORT_TURN);
        }
        self.lows().map(|_| runner.spent)
    }

    /// Climbs to the end. Returns whether the climb has finished.
    #[cfg(test)]
    pub(crate) fn climb(&self) -> bool {
        self.race.runner.lock().unwrap().run(self, Duration::MAX);
        self.lows().is_some()
    }
}
