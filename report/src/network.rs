//! Concrete networks, and the terms of a minimum's loss.

pub use landscape::network::{Scorer, Weights, dot};
use landscape::{Minimum, Parts, Problem, numbers::float};

/// A minimum's bias and the parts of its loss. A file of the first release lacks them, and has a fixed bias.
pub fn parts(problem: &Problem, minimum: &Minimum) -> Parts {
    minimum.parts.unwrap_or_else(|| {
        let penalty = 2.0 * float(problem.lambda()) * minimum.units.iter().fold(0.0, |sum, unit| sum + unit.a * unit.a);
        Parts::new(float(problem.mean()), minimum.loss - penalty, penalty)
    })
}
