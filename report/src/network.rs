//! Concrete networks, and a minimum's function and the terms of its loss.

pub use landscape::network::{Scorer, Weights, dot};
use landscape::{Minimum, Parts, Problem, network::activation, numbers::float};

/// A minimum's function.
pub fn fitted<'a>(problem: &Problem, minimum: &'a Minimum) -> impl Fn(&[f64]) -> f64 + use<'a> {
    let (bias, leak) = (parts(problem, minimum).bias, float(problem.leak()));
    move |x| {
        let units = minimum.units.iter().map(|unit| unit.a * activation(dot(&unit.b, x) + unit.c, leak));
        bias + units.sum::<f64>() + dot(&minimum.skip, x)
    }
}

/// A minimum's bias and the parts of its loss. A file of the first release lacks them, and has a fixed bias.
pub fn parts(problem: &Problem, minimum: &Minimum) -> Parts {
    minimum.parts.unwrap_or_else(|| {
        let penalty = 2.0 * float(problem.lambda()) * minimum.units.iter().fold(0.0, |sum, unit| sum + unit.a * unit.a);
        Parts::new(float(problem.mean()), minimum.loss - penalty, penalty)
    })
}
