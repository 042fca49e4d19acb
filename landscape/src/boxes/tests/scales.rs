//! The list at every scale that a double has, and past those at which its squares leave the range.

use num_rational::BigRational;
use rand::{Rng, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::{compare_orders, samples::power_of_ten, search, seeds, sum, supports};
use crate::{Landscape, Options, Order, OutputBias, Problem, ProblemError};

/// Small integers, with each column, y and λ times its own power of ten from 10⁻³⁰⁰ to 10³⁰⁰. Each is left alone half of
/// the time, since one extreme among ordinary numbers is what passes a guard. Zeros make rays along the axes.
pub fn scaled(seed: u64, sizes: &[(usize, usize, usize)]) -> Problem {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (features, rows, width) = *sizes.choose(&mut rng).unwrap();
    let mut scale = || power_of_ten(if rng.random_bool(0.5) { rng.random_range(-300..=300) } else { 0 });
    let (of_x, of_y, lambda) = (Vec::from_iter((0..features).map(|_| scale())), scale(), scale());
    // An independent λ mostly leaves the origin alone or fits every point, so some follow y.
    let lambda = if seed.is_multiple_of(4) { &of_y * power_of_ten(rng.random_range(-1..=2)) } else { lambda };
    let mut draw = |scale: &BigRational| {
        let value = if rng.random_ratio(1, 4) { 0 } else { rng.random_range(-99..=99) };
        scale * BigRational::from_integer(value.into())
    };
    let x = (0..rows).map(|_| of_x.iter().map(&mut draw).collect()).collect();
    let y = (0..rows).map(|_| draw(&of_y)).collect();
    let biases = [OutputBias::None, OutputBias::Mean, OutputBias::Free, OutputBias::Penalized];
    Problem::new(x, y, width, lambda).unwrap().with_output_bias(*biases.choose(&mut rng).unwrap())
}

/// Whether the problem is within the limits. If not, the refusal must name the number that is past them.
fn is_admitted(problem: &Problem) -> bool {
    let is_past = |number: &BigRational| number * number >= power_of_ten(300);
    let past = if problem.y().iter().any(is_past) {
        Some("digits before the point in y")
    } else {
        is_past(&problem.lambda().recip()).then_some("digits before the point in 1/lambda")
    };
    let refusal = Landscape::upper_counts(problem, Default::default()).err().map(|error| match error {
        ProblemError::TooLarge { what, .. } => what,
        other => panic!("{other}"),
    });
    assert_eq!(refusal, past);
    past.is_none()
}

#[test]
fn boxes_keep_every_candidate_of_the_sweep_at_any_scale() {
    let problems = seeds(400).map(|seed| (seed, scaled(seed, &[(1, 3, 2), (1, 6, 1), (2, 4, 1), (2, 6, 1)])));
    let admitted = problems.filter(|(_, problem)| is_admitted(problem));
    let (discarded, kept) = admitted.map(|(seed, problem)| compare_orders(seed, &problem)).reduce(|| (0, 0), sum);
    assert!(discarded > 1000 && kept > 300, "{discarded} {kept}");
}

/// Two points with a zero in a huge column make a ray along that column's axis, whose squared length underflows.
#[test]
fn so_they_do_with_a_ray_along_a_huge_column() {
    let compare = |seed: u64| {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let (huge, lambda) = (power_of_ten(rng.random_range(160..=300)), power_of_ten(rng.random_range(1..=4)));
        let mut draw = || BigRational::from_integer(rng.random_range(-99..=99).into());
        let point = |row| vec![draw(), if row < 2 { BigRational::default() } else { draw() * &huge }];
        let x = (0..5).map(point).collect();
        compare_orders(seed, &Problem::new(x, (0..5).map(|_| draw()).collect(), 1, lambda).unwrap().uncentered())
    };
    let (discarded, kept) = seeds(40).map(compare).reduce(|| (0, 0), sum);
    assert!(discarded > 0 && kept > 0, "{discarded} {kept}");
}

#[test]
fn the_screen_and_enclosures_agree_with_algebra_at_any_scale() {
    let compare = |(seed, problem): (u64, Problem)| {
        let [exact, screened] = [false, true].map(|screen| Options { screen, stationary: seed % 3 == 0 });
        let [exact, screened] = [exact, screened].map(|options| search(&problem, options, Order::Sweep));
        assert_eq!(supports(&exact), supports(&screened), "seed {seed}");
        (screened.tally.by_screen + screened.tally.by_wide_screen, screened.stages.by_enclosure as usize)
    };
    let problems = seeds(150).map(|seed| (seed, scaled(seed, &[(1, 2, 2), (1, 4, 1), (2, 3, 1)])));
    let (screened, enclosed) = problems.filter(|(_, problem)| is_admitted(problem)).map(compare).reduce(|| (0, 0), sum);
    assert!(screened > 500 && enclosed > 50, "{screened} {enclosed}");
}

/// Scaling y and λ together scales every weight, and keeps every face.
#[test]
fn a_common_scale_of_y_and_lambda_changes_no_face_and_leaves_the_boxes_at_work() {
    let compare = |seed: u64| {
        let plain = super::samples::problem(seed);
        let scale = power_of_ten(ChaCha8Rng::seed_from_u64(seed).random_range(-135..=145));
        let y = plain.targets().iter().map(|y| y * &scale).collect();
        let scaled = Problem::new(plain.x().to_vec(), y, plain.width(), plain.lambda() * scale).unwrap().uncentered();
        let [plain, scaled] = [plain, scaled].map(|problem| search(&problem, Options::default(), Order::Boxes));
        assert_eq!(supports(&plain), supports(&scaled), "seed {seed}");
        (plain.stages.by_boxes, scaled.stages.by_boxes as usize)
    };
    let (plain, scaled) = seeds(100).map(compare).reduce(|| (0, 0), sum);
    assert!(scaled as u64 > plain * 9 / 10, "{plain} {scaled}");
}
