//! Seeded property tests of solving, sharding and merging. `FUZZ_ROUNDS` lengthens that of the screen.

mod screen;
mod shards;
mod stationary;

use num_rational::BigRational;
use relu_minima_landscape::{Enumeration, Landscape, Options, Problem, Scratch, Shard};

fn numbers(text: &str) -> Vec<BigRational> {
    text.split(' ').map(|number| number.parse().unwrap()).collect()
}

/// A problem with one feature.
fn problem(x: &str, y: &str, width: usize, lambda: &str) -> Problem {
    Problem::new(numbers(x).into_iter().map(|x| vec![x]).collect(), numbers(y), width, lambda.parse().unwrap()).unwrap()
}

fn paper_five(width: usize) -> Problem {
    problem("-17/100 44/100 -1 -40/100 -71/100", "5/100 102/100 61/100 -36/100 -132/100", width, "1/100")
}

fn landscape(problem: &Problem, screen: bool, stationary: bool) -> Landscape {
    let mut options = Options::default();
    (options.screen, options.stationary) = (screen, stationary);
    Landscape::new(problem.clone(), options).unwrap()
}

fn whole(landscape: &Landscape) -> Shard {
    let shard = landscape.solve(0..landscape.plan().partitions, &mut Scratch::default(), &mut |_| true).unwrap();
    landscape.check(&shard).unwrap();
    shard
}

fn solve(problem: &Problem, stationary: bool) -> Enumeration {
    let landscape = landscape(problem, true, stationary);
    landscape.merge(whole(&landscape).candidates, &[]).unwrap()
}
