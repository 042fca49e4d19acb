//! Enclosures against the Gröbner pipeline, on the data where they are most likely to differ.

use num_rational::BigRational;
use rand::{Rng, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use relu_minima_landscape::{Enumeration, Exact, MaxDegree, Problem};

use super::{landscape, numbers, paper_five, problem, rounds, solve, verify, whole};

fn integer(value: i64) -> BigRational {
    BigRational::from_integer(value.into())
}

fn enclosed(problem: &Problem) -> Enumeration {
    landscape(problem, true, false).solve_all(MaxDegree::NONE).unwrap()
}

/// Asserts that enclosures give what `expected` has, down to the last bit, and that they can be verified.
fn assert_enclosed_as(mut expected: Enumeration, seed: u64) -> Enumeration {
    let result = enclosed(&expected.problem);
    expected.minima.iter_mut().for_each(|minimum| MaxDegree::NONE.impose_on(minimum));
    assert_eq!(result.minima, expected.minima, "seed {seed}");
    assert_eq!(verify(&result), Ok(()), "seed {seed}");
    result
}

fn assert_same_by_algebra(problem: &Problem, seed: u64) -> Enumeration {
    assert_enclosed_as(landscape(problem, false, false).solve_all(MaxDegree::ALL).unwrap(), seed)
}

/// A few points of a small grid, which with `mirrored` come in pairs x and −x of equal target.
fn on_grid(rng: &mut ChaCha8Rng, mirrored: bool, lambda: BigRational) -> Problem {
    let (features, rows, width) = *[(1, 2, 3), (1, 3, 3), (1, 4, 2), (2, 3, 2), (2, 4, 1)].choose(rng).unwrap();
    let mut draw = || integer(rng.random_range(-2..=2));
    let mut x: Vec<Vec<BigRational>> = (0..rows).map(|_| (0..features).map(|_| draw()).collect()).collect();
    let mut y: Vec<BigRational> = (0..rows).map(|_| draw()).collect();
    for row in (0..rows / 2).filter(|_| mirrored) {
        (x[rows - 1 - row], y[rows - 1 - row]) = (x[row].iter().map(|x| -x).collect(), y[row].clone());
    }
    let problem = Problem::new(x, y, width, lambda).unwrap();
    if rng.random_bool(0.5) { problem.uncentered() } else { problem }
}

#[test]
fn the_list_is_the_same_on_data_rich_in_ties() {
    let ties = |seed: u64| {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let lambda = numbers("1/10 1/2 1 2").choose(&mut rng).unwrap().clone();
        let result = assert_same_by_algebra(&on_grid(&mut rng, seed.is_multiple_of(2), lambda), seed);
        result.minima.windows(2).filter(|pair| pair[0].loss == pair[1].loss).count()
    };
    assert!((0..rounds(150)).into_par_iter().map(ties).sum::<usize>() > 20);
}

/// Bisects on λ, between two values that give different lists, until they are within 10⁻³⁰ of each other.
#[test]
fn the_list_is_the_same_on_either_side_of_a_threshold() {
    let straddles = |&seed: &u64| {
        let with = |lambda: &BigRational| on_grid(&mut ChaCha8Rng::seed_from_u64(seed), false, lambda.clone());
        let supports = |lambda: &BigRational| {
            let mut supports: Vec<_> = enclosed(&with(lambda)).minima.iter().map(|minimum| minimum.faces()).collect();
            supports.sort();
            supports
        };
        let [mut low, mut high] = ["1/7", "3"].map(|end| end.parse::<BigRational>().unwrap());
        let below = supports(&low);
        if below == supports(&high) {
            return false;
        }
        while &high - &low > integer(10).pow(-30) {
            let middle = (&low + &high) / integer(2);
            (low, high) = if supports(&middle) == below { (middle, high) } else { (low, middle) };
        }
        assert_same_by_algebra(&with(&low), seed);
        assert_same_by_algebra(&with(&high), seed);
        true
    };
    assert!((0..rounds(12)).into_par_iter().filter(straddles).count() >= 6);
}

/// Symmetric zigzags. A unit and its mirror image differ by a linear function, so the kinks on either side of the
/// middle can be traded against each other.
fn zigzag(seed: u64) -> Problem {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut draw = |low: i64, high: i64| BigRational::new(rng.random_range(low..=high).into(), 10.into());
    let (near, far, [end, peak, middle]) = (draw(4, 6), draw(9, 12), [draw(-12, -8), draw(8, 12), draw(-24, -16)]);
    let x = [-&far, -&near, integer(0), near, far].map(|x| vec![x]);
    Problem::new(x.into(), vec![end.clone(), peak.clone(), middle, peak, end], 6, draw(1, 1)).unwrap()
}

#[test]
fn flat_minima_are_found_with_no_polynomials() {
    let flats = |seed| {
        let result = assert_enclosed_as(solve(&zigzag(seed), false), seed);
        for flat in &result.minima {
            let Exact::Flat { vertices } = &flat.exact else { continue };
            let at = |x: f64| flat.units.iter().map(|unit| unit.a * (unit.b[0] * x + unit.c).max(0.0)).sum::<f64>();
            let float = |value: &BigRational| num_traits::ToPrimitive::to_f64(value).unwrap();
            let errors =
                result.problem.x().iter().zip(result.problem.targets()).map(|(x, y)| at(float(&x[0])) - float(&y));
            let penalty: f64 = flat.units.iter().map(|unit| unit.a.powi(2) + unit.b[0].powi(2) + unit.c.powi(2)).sum();
            assert!((errors.map(|error| error * error).sum::<f64>() + penalty / 10.0 - flat.loss).abs() < 1e-12);
            assert!(vertices.len() > 1 && vertices.iter().all(|&vertex| result.minima[vertex].loss == flat.loss));
        }
        result.minima.iter().filter(|minimum| minimum.flat).count()
    };
    assert!((0..rounds(8)).into_par_iter().map(flats).filter(|&flats| flats > 0).count() >= 6);
}

#[test]
fn only_the_polynomials_depend_on_the_degree() {
    let (all, landscape) = (solve(&paper_five(3), false), landscape(&paper_five(3), true, false));
    let counts = [0, 8, 16, 64].map(|degree| {
        let (result, mut expected) = (landscape.solve_all(MaxDegree(degree)).unwrap(), all.minima.clone());
        expected.iter_mut().for_each(|minimum| MaxDegree(degree).impose_on(minimum));
        assert_eq!((&result.minima, result.format), (&expected, if degree == 64 { 1 } else { 2 }));
        result.minima.iter().filter(|minimum| matches!(minimum.exact, Exact::Point(_))).count()
    });
    assert!(counts[0] == 0 && counts.is_sorted() && counts[3] == all.minima.len(), "{counts:?}");
}

#[test]
fn what_the_screen_leaves_of_ill_conditioned_data_seldom_needs_algebra() {
    let seconds = "1700000000 1700003611 1700007003 1700010850 1700014927";
    let stages = whole(&landscape(&problem(seconds, "11 37 23 59 41", 2, "1/1000000000"), true, false)).stages;
    assert!(stages.by_enclosure > 10 * stages.by_algebra, "{stages:?}");
}

#[test]
fn a_complete_result_with_no_minimum_is_refused() {
    let mut result = enclosed(&paper_five(2));
    (result.minima, result.format) = (Vec::new(), 1);
    assert!(verify(&result).unwrap_err().contains("has no minimum"));
}
