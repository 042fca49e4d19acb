//! The screen against the proofs, on data that needs its finest precision or is past even that.

use std::sync::Arc;

use num_rational::BigRational;
use rand::{Rng, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::{Screen, SupportFate, Tables};
use crate::{
    Meter, OutputBias, Problem,
    arrangement::{Arrangement, FaceId, Points},
    problem::Objective,
    proof::{Data, Prover},
};

fn power_of_ten(exponent: i32) -> BigRational {
    BigRational::from_integer(10.into()).pow(exponent)
}

/// By turns: an outlier in x of 10 to this power, two of them, and an offset of that size.
fn problem(seed: u64, exponent: i32) -> Problem {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (features, rows) = *[(1, 4), (1, 5), (1, 6), (2, 4)].choose(&mut rng).unwrap();
    let mut draw = || BigRational::new(rng.random_range(-999..=999).into(), 500.into());
    let mut x: Vec<Vec<BigRational>> = (0..rows).map(|_| (0..features).map(|_| draw()).collect()).collect();
    let y = (0..rows).map(|_| draw()).collect();
    match seed % 3 {
        2 => x.iter_mut().for_each(|point| point[0] = (&point[0] + power_of_ten(5)) * power_of_ten(exponent - 5)),
        last => x[..=last as usize].iter_mut().for_each(|point| point[0] *= power_of_ten(exponent)),
    }
    let biases = [OutputBias::None, OutputBias::Free, OutputBias::Penalized];
    let problem = Problem::new(x, y, 2, power_of_ten(rng.random_range(-12..=-6))).unwrap();
    problem.with_output_bias(*biases.choose(&mut rng).unwrap())
}

/// How many supports the finest precision discarded, and how many with no minimum were left.
fn judge_some(seed: u64, exponent: i32) -> [usize; 2] {
    let problem = problem(seed, exponent);
    let arrangement = Arc::new(Arrangement::new(Points::new(&problem), &Meter::default()));
    let tables = Tables::new(&arrangement, &Objective::of(&problem)).unwrap();
    let data = Arc::new(Data::new(&arrangement, Objective::of(&problem), true));
    let (mut rng, faces) = (ChaCha8Rng::seed_from_u64(seed), Vec::from_iter((0..arrangement.face_count()).map(FaceId)));
    let (mut prover, edges, [mut by_finest, mut missed]) = (Prover::default(), seed.is_multiple_of(2), [0; 2]);
    for _ in 0..40 {
        let mut support: Vec<FaceId> = faces.choose_multiple(&mut rng, 2).copied().collect();
        support.sort_unstable();
        let mut screen = Screen::default();
        let fate = screen.judge(&tables, &support, edges);
        let has_point = prover.settle(&data, &support, edges).unwrap().point.is_some();
        assert!(fate == SupportFate::Undecided || !has_point, "seed {seed}");
        by_finest += usize::from(fate != SupportFate::Undecided && screen.finest.gram.size() > 0);
        missed += usize::from(fate == SupportFate::Undecided && !has_point);
    }
    [by_finest, missed]
}

fn totals(exponents: std::ops::Range<u64>) -> [usize; 2] {
    let seeds = 0..std::env::var("FUZZ_ROUNDS").map_or(48, |count| count.parse().unwrap());
    let exponent = |seed: u64| (exponents.start + seed / 3 % (exponents.end - exponents.start)) as i32;
    let counts = seeds.into_par_iter().map(|seed| judge_some(seed, exponent(seed)));
    counts.reduce(|| [0; 2], |a, b| [a[0] + b[0], a[1] + b[1]])
}

#[test]
fn the_finest_precision_discards_nearly_all_that_pairs_of_doubles_cannot() {
    let [by_finest, missed] = totals(10..18);
    assert!(by_finest > 100 && missed < by_finest / 10, "{by_finest} {missed}");
}

#[test]
fn it_discards_no_stationary_point_where_its_own_digits_run_out() {
    let [by_finest, missed] = totals(24..40);
    assert!(by_finest > 100 && missed > 10, "{by_finest} {missed}");
}
