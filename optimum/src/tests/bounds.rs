//! The bounds on γ, for residuals that are far from optimal, beside an enumeration in fractions.

use std::time::Duration;

use landscape::{HiddenBias, Meter, Problem, numbers::float};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{every_model, fraction, points, power_of_ten};
use crate::{
    clock::Clock,
    cones::{Field, Limit, pass},
    data::Data,
    exact::{Theta, greatest_gain},
    spectral,
};

type Vector = Vec<BigRational>;

fn dot(u: &[BigRational], v: &[BigRational]) -> BigRational {
    u.iter().zip(v).map(|(u, v)| u * v).sum()
}

fn without(vector: &[BigRational], along: &[BigRational]) -> Vector {
    let share =
        if along.iter().all(Zero::is_zero) { BigRational::zero() } else { dot(vector, along) / dot(along, along) };
    vector.iter().zip(along).map(|(own, along)| own - &share * along).collect()
}

/// γ², for up to two features. The best direction is the gradient of some set of points, less its parts along the
/// points that its kink is on. All such directions are tried.
fn squared_gain(data: &Data, theta: &Theta) -> BigRational {
    let (bias, leak) = (data.model.hidden_bias, &data.model.leak);
    let one = (bias == HiddenBias::Penalized).then_some(&data.points.x_unit);
    let row = |x: &Vec<BigInt>| {
        x.iter().chain(one).map(|x| BigRational::new(x.clone(), data.points.x_unit.clone())).collect()
    };
    let rows: Vec<Vector> = data.points.x.iter().map(row).collect();
    let theta: Vector = theta.0.iter().cloned().map(BigRational::from_integer).collect();
    // A free c puts the kink on some point, which so becomes the origin.
    let from = |origin: &Vector| rows.iter().map(|row| row.iter().zip(origin).map(|(x, o)| x - o).collect()).collect();
    let frames: Vec<Vec<Vector>> = if bias == HiddenBias::Free { rows.iter().map(from).collect() } else { vec![rows] };
    let squared = |rows: &[Vector], v: &Vector| {
        let outputs: Vector =
            rows.iter().map(|row| dot(row, v)).map(|p| if p.is_positive() { p } else { p * leak }).collect();
        if v.iter().all(Zero::is_zero) { BigRational::zero() } else { dot(&theta, &outputs).pow(2) / dot(v, v) }
    };
    let best = |rows: &Vec<Vector>| directions(rows, &theta, leak).iter().map(|v| squared(rows, v)).max().unwrap();
    frames.iter().map(best).max().unwrap()
}

fn directions(rows: &[Vector], theta: &[BigRational], leak: &BigRational) -> Vec<Vector> {
    let mut found = Vec::new();
    for set in 0..1 << rows.len() {
        let pull = |point: usize| if set >> point & 1 == 1 { theta[point].clone() } else { &theta[point] * leak };
        let sum = |axis: usize| (0..rows.len()).map(|point| pull(point) * &rows[point][axis]).sum();
        let gradient: Vector = (0..rows[0].len()).map(sum).collect();
        found.extend(rows.iter().map(|row| without(&gradient, row)).chain([gradient.clone()]));
    }
    // Two points fix a direction in three dimensions.
    for (index, u) in rows.iter().enumerate().filter(|(_, row)| row.len() == 3) {
        let cross = |v: &Vector| {
            (0..3).map(|k| &u[(k + 1) % 3] * &v[(k + 2) % 3] - &u[(k + 2) % 3] * &v[(k + 1) % 3]).collect()
        };
        found.extend(rows[..index].iter().map(cross));
    }
    let opposite: Vec<Vector> = found.iter().map(|v| v.iter().map(|entry| -entry).collect()).collect();
    [found, opposite].concat()
}

/// Checks that no bound is below γ, and returns the square of the best one over γ².
fn check(problem: &Problem, random: &mut impl Rng) -> f64 {
    let (data, meter) = (Data::new(problem).unwrap(), Meter::default());
    let residuals: Vec<f64> = data.points.x.iter().map(|_| f64::from(random.random_range(-64..=64)) / 8.0).collect();
    let clock = Clock::new(Duration::MAX, &meter);
    let theta = Theta::new(&data, &residuals, &clock).unwrap();
    let (exact, field) = (squared_gain(&data, &theta), Field::new(&data, &theta, &residuals));
    let by_cones = |level: f64| {
        let limit = Limit { clock, cones: u64::MAX, seconds: 1.0 };
        BigRational::from_float(pass(&field, level, limit).unwrap().gain).map(|gain| gain * &field.scale)
    };
    let rough = theta.rough_gain(&data);
    let bounds = match problem.features() {
        1 => vec![greatest_gain(&data, &theta)],
        _ => {
            let level = float(&(&exact / &field.scale / &field.scale)).sqrt().max(1e-12) / field.lambda;
            [0.5, 1.0, 1.5, 100.0].into_iter().filter_map(|factor| by_cones(factor * level)).collect()
        }
    };
    let by_eigenvalues = spectral::gain_above(&data.floats, &theta, &clock).unwrap();
    let least = bounds.into_iter().chain([rough, by_eigenvalues]).min().unwrap().pow(2);
    assert!(least >= exact, "{problem:?}");
    if exact.is_zero() { 1.0 } else { float(&(least / exact)) }
}

#[test]
fn every_bound_is_above_the_greatest_gain_and_the_best_meets_it() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for (features, steps) in [(1, 2), (1, 20), (2, 1), (2, 20)] {
        let (x, y) = points(&mut random, 5, features, steps);
        for problem in every_model(&Problem::new(x, y, 1, fraction(1, 10)).unwrap()).iter().step_by(features) {
            assert!(check(problem, &mut random) < 1.0 + 1e-9, "{problem:?}");
        }
    }
}

#[test]
fn the_bounds_hold_at_scales_that_floats_cannot() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for (case, exponents) in [[-330, -330], [330, 0], [-170, 0], [17, 0], [0, -17]].into_iter().enumerate() {
        let (mut x, y) = points(&mut random, 3, 2, 20);
        for row in &mut x {
            row.iter_mut().zip(exponents).for_each(|(x, exponent)| *x *= power_of_ten(exponent));
        }
        for problem in every_model(&Problem::new(x, y, 1, fraction(1, 10)).unwrap()).iter().skip(case).step_by(13) {
            check(problem, &mut random);
        }
    }
}

#[test]
fn the_best_bound_meets_the_greatest_gain_far_from_the_origin() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let (mut x, y) = points(&mut random, 5, 2, 20);
    x.iter_mut().flatten().for_each(|x| *x += power_of_ten(6));
    for problem in every_model(&Problem::new(x, y, 1, fraction(1, 10)).unwrap()).iter().step_by(3) {
        assert!(check(problem, &mut random) < 1.0 + 1e-9, "{problem:?}");
    }
}

/// With one feature and no hidden bias, each |p| is its reach.
#[test]
fn the_spectral_bound_meets_the_greatest_gain_where_nothing_is_relaxed() {
    let (x, y) = points(&mut ChaCha8Rng::seed_from_u64(4), 9, 1, 20);
    let problem = Problem::new(x, y, 1, fraction(1, 10)).unwrap().with_hidden_bias(HiddenBias::None).unwrap();
    let (data, meter) = (Data::new(&problem).unwrap(), Meter::default());
    let clock = Clock::new(Duration::MAX, &meter);
    let theta = Theta::new(&data, &data.floats.targets, &clock).unwrap();
    let ratio = float(&(spectral::gain_above(&data.floats, &theta, &clock).unwrap() / greatest_gain(&data, &theta)));
    assert!((1.0..1.00001).contains(&ratio), "{ratio}");
}
