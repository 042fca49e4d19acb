//! The climb: the lowest minima of a wide network on one feature, from the optimum upwards.
//!
//! A local minimum is the lowest point of the closed cells around its units. So the lowest network on a set of places
//! bounds every minimum there from below, and each minimum with a unit next to each of that network's from above. Any
//! other minimum has no unit next to one of them, which gives smaller sets. `docs/method.md` has the proofs.

mod allowed;
mod ball;
mod bounded;
mod kin;
mod line;
mod pass;
mod relax;
mod residual;
mod supports;
#[cfg(test)]
mod tests;

use std::iter::successors;

use allowed::Allowed;
use ball::Ball;
pub use kin::Kin;
pub use line::{Line, Place};
use pass::{Branch, Pass};
use relax::relax;
use residual::Residual;

use crate::real::Wide;

/// The first pass reaches this share above the optimum, and each other so many times as far as the one before.
const FIRST_RISE: f64 = 1e-10;
const RISE_FACTOR: f64 = 8.0;

/// Passes to ever higher levels, which take turns. The low ones end soon, and what any of them finds lowers the ceiling.
pub struct Climb {
    line: Line,
    width: usize,
    /// Those that are not finished, from the lowest level up.
    passes: Vec<Pass>,
    turn: u64,
    /// Every minimum up to this level has been found, if it is under the ceiling.
    reached: f64,
    /// The last ceiling, and its level.
    ceiling: (f64, f64),
}

pub enum Step {
    /// Supports that may hold a minimum, with the signs of its units.
    Found(Vec<Vec<Place>>),
    /// Every minimum with independent outputs and a loss up to the ceiling is on a support that was found.
    Finished,
    /// Ties or rounding leave too much open.
    Stuck,
}

impl Climb {
    /// There is none if the optimum has more kinks than the width, since the bounds would then be weak. If the ceiling
    /// `can_fall`, low passes seek minima that lower it.
    pub fn new(line: Line, width: usize, can_fall: bool) -> Option<Self> {
        let (whole, optimum) = Branch::whole(&line);
        if whole.kinks(&line) > width {
            return None;
        }
        // No minimum is higher than the network with no units.
        let highest = Residual::<f64>::of(&line, &[]).loss().middle;
        let rises = successors(Some(FIRST_RISE * optimum).filter(|&rise| rise > 0.0), |rise| Some(rise * RISE_FACTOR));
        let levels = rises.map(|rise| optimum + rise).take_while(|&level| can_fall && level < highest);
        let passes = levels.chain([f64::INFINITY]).map(|level| Pass::new(whole.clone(), level)).collect();
        Some(Self { line, width, passes, turn: 0, reached: f64::NEG_INFINITY, ceiling: (f64::INFINITY, f64::INFINITY) })
    }

    pub fn line(&self) -> &Line {
        &self.line
    }

    /// Takes one branch of one pass. `ceiling` is a loss of the problem, and must never rise.
    pub fn step(&mut self, ceiling: f64) -> Step {
        if ceiling != self.ceiling.0 {
            self.ceiling = (ceiling, self.line.level_of(ceiling));
        }
        let ceiling = self.ceiling.1;
        if ceiling <= self.reached {
            return Step::Finished;
        }
        // The first pass that reaches the ceiling is enough.
        self.passes.truncate(self.passes.partition_point(|pass| pass.level < ceiling) + 1);
        let Some(index) = self.next_pass(ceiling) else { return Step::Stuck };
        let Ok(supports) = self.passes[index].step(&self.line, self.width, ceiling) else {
            self.passes.truncate(index);
            return Step::Found(Vec::new());
        };
        if self.passes[index].is_finished() {
            self.reached = self.passes[index].level;
            self.passes.drain(..=index);
        }
        Step::Found(supports)
    }

    /// Whether a minimum on some places could be under the ceiling of the last step.
    pub fn may_be_low(&self, support: &[Place]) -> bool {
        let allowed = Allowed::of(&self.line, support.iter().copied());
        let residual = relax::<Wide>(&self.line, &allowed, &mut Vec::new());
        Ball::new(&residual, &allowed).radius_up_to(self.ceiling.1).is_some()
    }

    /// Once there is a ceiling, the highest pass has three turns in four. Of the other turns the lowest has half, the
    /// next a quarter, and so on.
    fn next_pass(&mut self, ceiling: f64) -> Option<usize> {
        self.turn += 1;
        let (highest, period) = (self.passes.len().checked_sub(1)?, if ceiling.is_finite() { 4 } else { 1 });
        Some(match self.turn.is_multiple_of(period) {
            true => highest.min((self.turn / period).trailing_zeros() as usize),
            false => highest,
        })
    }
}
