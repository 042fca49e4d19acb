//! Data whose outliers stay loose, so that the rounding bounds leave them out of the moments.

use num_rational::BigRational;
use rand::{Rng, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::{
    Search, compare_orders,
    samples::{by_fit, power_of_ten},
    seeds, sum,
};
use crate::{OutputBias, Problem};

/// One or two entries of x are from 10⁴ to 10¹⁷, which is past what pairs of doubles can do.
fn with_outliers(seed: u64) -> Problem {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (features, rows, width) = *[(1, 6, 3), (1, 7, 2), (1, 12, 2), (2, 6, 2), (2, 7, 1)].choose(&mut rng).unwrap();
    let mut draw = || BigRational::new(rng.random_range(-99..=99).into(), 50.into());
    let mut x: Vec<Vec<BigRational>> = (0..rows).map(|_| (0..features).map(|_| draw()).collect()).collect();
    let y = (0..rows).map(|_| draw()).collect();
    for point in &mut x[..rng.random_range(1..=2)] {
        point[rng.random_range(0..features)] *= power_of_ten(rng.random_range(4..=17));
    }
    let biases = [OutputBias::None, OutputBias::Mean, OutputBias::Free, OutputBias::Penalized];
    let problem = Problem::new(x, y, width, power_of_ten(rng.random_range(-12..=0))).unwrap();
    problem.with_output_bias(*biases.choose(&mut rng).unwrap())
}

#[test]
fn their_discards_hold_in_exact_rationals() {
    let recheck = |seed: u64| {
        let problem = with_outliers(seed);
        let search = Search::new(if seed.is_multiple_of(3) { by_fit(&problem, seed) } else { problem });
        let (checked, unproved) = search.recheck(4);
        assert_eq!(unproved, 0, "seed {seed}");
        if search.tables.outliers.is_some() { checked } else { 0 }
    };
    assert!(seeds(90).map(recheck).sum::<u64>() > 150);
}

#[test]
fn they_lose_no_candidate() {
    let (discarded, kept) = seeds(24).map(|seed| compare_orders(seed, &with_outliers(seed))).reduce(|| (0, 0), sum);
    assert!(discarded > 1000 && kept > 50, "{discarded} {kept}");
}

#[test]
fn the_check_notices_an_outlier_that_is_let_into_the_moments() {
    let broken = |seed| {
        Search::new(with_outliers(seed))
            .broken(|tables| tables.outliers.iter_mut().for_each(|of| of.is_outlier.fill(false)))
    };
    assert!((0..100).any(|seed| broken(seed).recheck(20).1 > 0));
}

#[test]
fn boxes_stay_at_work_beside_an_outlier_at_a_tiny_lambda() {
    let left = |last: BigRational| {
        let integer = |value: i64| BigRational::from_integer(value.into());
        let x = (0..15).map(integer).chain([last]).map(|x| vec![x]).collect();
        let y = (0..16).map(|row: i64| integer((row - 6).abs() + row * row % 3)).collect();
        Search::new(Problem::new(x, y, 3, power_of_ten(-9)).unwrap().with_output_bias(OutputBias::Free)).left().len()
    };
    let [plain, outlier] = [2, 12].map(|exponent| left(power_of_ten(exponent)));
    assert!(outlier < 3 * plain, "{outlier} {plain}");
}
