//! Training from random starts, beside the list: `cargo bench --bench restarts [-- NAME...]`.
//!
//! It counts the minima that descents reach in the time that the list took, and then checks that many more descents all
//! end on the list.

use std::{
    collections::BTreeSet,
    time::{Duration, Instant},
};

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use relu_minima::{Enumeration, solve_up_to_degree};
use testbed::Training;

mod example;

const RUNS: [(&str, usize); 6] =
    [("wave-100", 3), ("sine-300", 3), ("sine-1000", 3), ("wave-100", 4), ("ridge-32", 3), ("wave-20", 6)];
const DESCENTS: u64 = 2000;

/// A descent is at a minimum if their losses agree to this share.
const TOLERANCE: f64 = 1e-8;

fn main() {
    let names: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    println!(
        "| Run | Minima | Time | Descents in that time | Minima they reach | Minima that {DESCENTS} reach | Unlisted ends |"
    );
    println!("|---|---|---|---|---|---|---|");
    for (name, width) in RUNS.into_iter().filter(|run| names.is_empty() || names.iter().any(|name| name == run.0)) {
        let (result, time) = list(name, width);
        let training = example::training(&result.problem);
        let (started, mut quick) = (Instant::now(), Vec::new());
        while started.elapsed() < time {
            quick.push(reach(&training, &result, quick.len() as u64, &[0]));
        }
        let patient = |seed| reach(&training, &result, seed, &[0, 300, 200_000]);
        let ends: Vec<Option<usize>> = (0..DESCENTS).into_par_iter().map(patient).collect();
        let distinct = |ends: &[Option<usize>]| ends.iter().flatten().collect::<BTreeSet<_>>().len();
        println!(
            "| {name}, L = {width} | {} | {time:.1?} | {} | {} | {} | {} |",
            result.minima.len(),
            quick.len(),
            distinct(&quick),
            distinct(&ends),
            ends.iter().filter(|end| end.is_none()).count()
        );
    }
}

/// The list, and the time that it took on one thread.
fn list(name: &str, width: usize) -> (Enumeration, Duration) {
    let problem = example::problem(name, width);
    let (pool, started) = (rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap(), Instant::now());
    (pool.install(|| solve_up_to_degree(problem, 0)).unwrap(), started.elapsed())
}

/// The minimum that a descent ends on. While it is on none, it goes on with each of `patiences` in turn.
fn reach(training: &Training, result: &Enumeration, seed: u64, patiences: &[usize]) -> Option<usize> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut weights = training.random_start(result.problem.width(), 1.0, &mut rng);
    patiences.iter().find_map(|&patience| {
        let loss;
        (weights, loss) = training.descend(std::mem::take(&mut weights), patience, &mut rng);
        result.minima.iter().position(|minimum| (minimum.loss - loss).abs() < TOLERANCE * loss)
    })
}
