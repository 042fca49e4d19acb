//! Boxes of sets at a small λ, where outputs are often dependent, against the sweep of the partitions.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use relu_minima_landscape::{
    Candidate, HiddenBias, Landscape, MaxDegree, Model, Order, OutputBias, Problem, ProblemBuilder, Scratch,
};

use super::{
    super::{landscape, problem, rounds, sharded},
    fraction, in_order, summary,
};

/// By turns: noise, even spacing with no noise, repeated points and ties, an outlier, and two features.
fn awkward(seed: u64) -> ProblemBuilder {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut draw = |reach: i64| fraction(rng.random_range(-reach..=reach), reach);
    let row = |index: i64| match seed % 5 {
        1 => (vec![fraction(index, 4)], fraction((index - 2).pow(2), 9)),
        2 => (vec![draw(3)], draw(1)),
        3 => (vec![draw(99) + fraction(i64::from(index == 0) * 1000, 1)], draw(99)),
        4 => (vec![fraction(index % 2, 1), fraction(index / 2 % 2, 1)], draw(99)),
        _ => (vec![draw(99)], draw(99)),
    };
    let (x, y) = (0..6).map(row).unzip();
    let free = Model { output_bias: OutputBias::Free, ..Model::default() };
    let model = match seed % 6 {
        0 => Model { output_bias: OutputBias::None, ..free },
        1 => Model { hidden_bias: HiddenBias::Free, ..free },
        2 => Model { leak: fraction(1, 5), ..Model::default() },
        3 => Model { skip: true, ..free },
        4 => Model { hidden_bias: HiddenBias::None, ..free },
        _ => free,
    };
    ProblemBuilder { x, y, names: None, width: 3, lambda: fraction(1, 50), model, standardize: false }
}

/// The sweep has no boxes, so it uses neither the edge tests of touching points nor the rule of one sign to a cell.
#[test]
fn sets_keep_every_fit_of_the_sweep() {
    for seed in 0..rounds(10) {
        let of_width = awkward(seed).build().unwrap().by_fit();
        let mut fits = summary(&sharded(&landscape(&of_width.clone().at_every_width(), true, false), 1));
        fits.retain(|&(_, units)| units <= of_width.width());
        assert_eq!(fits, summary(&in_order(&of_width, Order::Sweep)), "seed {seed}");
    }
}

fn candidates(landscape: &Landscape, mut next_end: impl FnMut(u64) -> u64, goes_on: bool) -> Vec<Vec<String>> {
    let (mut start, mut scratch, mut found) = (0, Scratch::default(), Vec::new());
    while start < landscape.partitions() {
        let ranks = start..next_end(start).min(landscape.partitions());
        let shard = landscape.solve(ranks, MaxDegree::NONE, &mut scratch, &mut |_| goes_on).unwrap();
        found.extend(shard.candidates.iter().map(Candidate::faces));
        start = shard.end;
    }
    found.sort();
    found
}

#[test]
fn a_small_box_is_searched_once_wherever_the_jobs_end() {
    let wave: Problem = problem("-3 -2 -1 0 1 2 7/2 4", "1 -1/2 -4/3 0 5/4 1/3 -1 -6/5", 1, "1/4").at_every_width();
    let (sets, mut rng) = (landscape(&wave, true, false), ChaCha8Rng::seed_from_u64(0));
    let whole = candidates(&sets, |_| u64::MAX, true);
    assert!(whole.len() > 5, "{whole:?}");
    assert_eq!(candidates(&sets, |_| u64::MAX, false), whole);
    let rest = |start: u64| sets.partitions() - start;
    assert_eq!(candidates(&sets, |start| start + 1 + rng.random_range(0..=rest(start) / 8), true), whole);
}
