//! Seeded problems of every model, and what must hold of their explorations.

mod parts;
mod results;

use landscape::{Enumeration, HiddenBias, Loss, Meter, OutputBias, Problem};
use num_rational::BigRational;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// λ in hundredths, and the change to the paper's model.
pub type Model = (i64, fn(Problem) -> Problem);

pub const MODELS: [Model; 10] = [
    (10, |problem| problem),
    (10, |problem| problem.with_output_bias(OutputBias::Free)),
    (1, |problem| problem.with_output_bias(OutputBias::Penalized).with_loss(Loss::Mean)),
    (10, |problem| problem.without_hidden_bias().unwrap().uncentered()),
    (10, |problem| problem.with_output_bias(OutputBias::Free).with_hidden_bias(HiddenBias::Free).unwrap()),
    (0, |problem| problem.with_output_bias(OutputBias::Free)),
    (10, |problem| problem.with_output_bias(OutputBias::Free).with_skip()),
    (0, |problem| problem.with_output_bias(OutputBias::Free).with_skip()),
    (10, |problem| problem.with_leak(fraction(1, 10)).unwrap()),
    (400, |problem| problem),
];

fn fraction(top: i64, bottom: i64) -> BigRational {
    BigRational::new(top.into(), bottom.into())
}

pub fn problem(seed: u64, rows: usize, features: usize, width: usize, (lambda, change): Model) -> Problem {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut numbers = |count: usize| Vec::from_iter((0..count).map(|_| fraction(rng.random_range(-200..=200), 100)));
    let x = (0..rows).map(|_| numbers(features)).collect();
    change(Problem::new(x, numbers(rows), width, fraction(lambda, 100)).unwrap())
}

fn explored(problem: &Problem, starts: u64, seed: u64) -> Enumeration {
    crate::explore(problem.clone(), starts, seed, &Meter::default()).unwrap()
}

fn rounds() -> u64 {
    std::env::var("FUZZ_ROUNDS").map_or(20, |rounds| rounds.parse().unwrap())
}
