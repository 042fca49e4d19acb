//! Seeded property tests of solving, sharding and merging. `FUZZ_ROUNDS` lengthens those of the screen and enclosures.

mod climb;
mod cut;
mod enclosures;
mod extremes;
mod fits;
mod screen;
mod sets;
mod shape;
mod shards;
mod stationary;

use std::ops::Range;

use num_rational::BigRational;
use relu_minima_landscape::{Enumeration, Landscape, MaxDegree, Meter, Options, Problem, Scratch, Shard};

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

fn rounds(default: u64) -> u64 {
    std::env::var("FUZZ_ROUNDS").map_or(default, |count| count.parse().unwrap())
}

fn shard(landscape: &Landscape, ranks: Range<u64>) -> Shard {
    let shard = landscape.solve(ranks, MaxDegree::ALL, &mut Scratch::default(), &mut |_| true).unwrap();
    landscape.check(&shard, true).unwrap();
    shard
}

fn whole(landscape: &Landscape) -> Shard {
    shard(landscape, 0..landscape.partitions())
}

/// The result of a run in so many shards, the last first.
fn sharded(landscape: &Landscape, shards: u128) -> Enumeration {
    let ends = Vec::from_iter((0..=shards).map(|part| (u128::from(landscape.partitions()) * part / shards) as u64));
    let solve =
        |ends: &[u64]| landscape.solve(ends[0]..ends[1], MaxDegree::NONE, &mut Scratch::default(), &mut |_| true);
    let shards = ends.windows(2).rev().map(|ends| solve(ends).unwrap());
    let candidates =
        shards.inspect(|shard| _ = landscape.check(shard, true).unwrap()).flat_map(|shard| shard.candidates);
    landscape.finish(candidates.collect(), MaxDegree::NONE).unwrap()
}

fn solve(problem: &Problem, stationary: bool) -> Enumeration {
    landscape(problem, true, stationary).solve_all(MaxDegree::ALL).unwrap()
}

fn verify(result: &Enumeration) -> Result<(), String> {
    relu_minima_landscape::verify(result, &Meter::default()).map_err(|error| error.to_string())
}
