//! Seeded tests against the sweep, which shares no arithmetic with this crate. `FUZZ_ROUNDS` sets the number of seeds.

mod growth;
mod models;
mod proofs;
mod verdicts;

use std::sync::LazyLock;

use landscape::{
    Enumeration, Exact, HiddenBias, Landscape, Loss, MaxDegree, Minimum, Model, Options, OutputBias, Problem,
    ProblemBuilder, Unit, network::Weights,
};
use num_rational::BigRational;
use rand::{Rng, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use crate::{data::Data, face::Face, proof::Claim, vector::times};

/// Small problems of every model, each with its seed and with all its stationary points.
pub static SWEPT: LazyLock<Vec<(u64, Enumeration)>> =
    LazyLock::new(|| (0..rounds()).filter_map(|seed| Some((seed, swept(small_problem(seed)?)))).collect());

fn rounds() -> u64 {
    std::env::var("FUZZ_ROUNDS").map_or(120, |count| count.parse().unwrap())
}

fn swept(problem: Problem) -> Enumeration {
    let mut options = Options::default();
    options.stationary = true;
    Landscape::new(problem, options).unwrap().solve_all(MaxDegree::NONE).unwrap()
}

fn fraction(top: i64, bottom: i64) -> BigRational {
    BigRational::new(top.into(), bottom.into())
}

fn problem(
    x: Vec<Vec<BigRational>>,
    y: Vec<BigRational>,
    width: usize,
    lambda: BigRational,
    model: Model,
) -> Option<Problem> {
    ProblemBuilder { x, y, names: None, width, lambda, model, standardize: false }.build().ok()
}

/// Odd seeds have features of a few small integers, where repeats, dependent `0` rows and ties are the rule.
fn small_problem(seed: u64) -> Option<Problem> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let &(features, rows, width) =
        [(1, 4, 4), (1, 6, 3), (1, 9, 2), (2, 5, 2), (2, 8, 1), (3, 4, 2), (3, 7, 1)].choose(&mut rng)?;
    let steps = if seed % 2 == 1 { 1 } else { 97 };
    let mut value = |reach: i64| fraction(rng.random_range(-reach * steps..=reach * steps), steps);
    let x = (0..rows).map(|_| (0..features).map(|_| value(if features == 1 { 3 } else { 1 })).collect()).collect();
    let y = (0..rows).map(|_| value(3)).collect();
    let output_bias =
        *[OutputBias::Mean, OutputBias::None, OutputBias::Free, OutputBias::Penalized].choose(&mut rng)?;
    let model = Model {
        output_bias,
        hidden_bias: if rng.random_bool(0.8) { HiddenBias::Penalized } else { HiddenBias::None },
        loss: *[Loss::Sum, Loss::Mean].choose(&mut rng)?,
        ..Model::default()
    };
    problem(x, y, width, fraction(1, *[1, 4, 10, 100].choose(&mut rng)?), model)
}

/// A noisy wave on so many points, whose features are multiples of 1 / `steps`, with a free bias.
fn wave(rows: usize, features: usize, steps: i64, width: usize, lambda: BigRational) -> Problem {
    let mut rng = ChaCha8Rng::seed_from_u64(rows as u64);
    let x: Vec<Vec<i64>> =
        (0..rows).map(|_| (0..features).map(|_| rng.random_range(-2 * steps..=2 * steps)).collect()).collect();
    let mut y = |x: &Vec<i64>| {
        let along = x.iter().zip(1..).map(|(&x, place)| x as f64 / f64::from(place)).sum::<f64>() / steps as f64;
        fraction((1000.0 * ((2.5 * along).sin() + rng.random_range(-0.3..0.3))) as i64, 1000)
    };
    let y = x.iter().map(&mut y).collect();
    let x = x.iter().map(|row| row.iter().map(|&x| fraction(x, steps)).collect()).collect();
    problem(x, y, width, lambda, Model { output_bias: OutputBias::Free, ..Model::default() }).unwrap()
}

fn random_network(problem: &Problem, rng: &mut impl Rng) -> Weights {
    let mut random = |count: usize| Vec::from_iter((0..count).map(|_| rng.random_range(-1.0..1.0)));
    let (a, b) = (random(problem.width()), (0..problem.width()).map(|_| random(problem.features())).collect());
    Weights { a, b, c: times(problem.has_hidden_bias().into(), &random(problem.width())), bias: 0.0, skip: Vec::new() }
}

pub fn claims(data: &Data, units: &[Unit]) -> Option<Vec<Claim>> {
    let claim = |unit: &Unit| {
        let face = Face::new(data, unit.a.signum() as i8, data.signs(&unit.face)?)?;
        Some(Claim { face, weights: times(unit.a.abs(), &data.joined(&unit.b, unit.c)), held: None, c: unit.c })
    };
    units.iter().map(claim).collect()
}

/// Two entries are the same but for what only a whole list can say. A flat one's point is chosen in floats.
#[track_caller]
fn assert_same(seed: u64, found: &Minimum, listed: &Minimum) {
    let mut expected = listed.clone();
    (expected.global, expected.unimprovable) = (found.global, found.unimprovable);
    if let Exact::Free { .. } = found.exact {
        let near = |a: f64, b: f64| (a - b).abs() < 1e-9;
        assert!(
            found.units.iter().zip(&listed.units).all(|(a, b)| a.face == b.face && near(a.a, b.a) && near(a.c, b.c)),
            "{seed}"
        );
        (expected.units, expected.exact) = (found.units.clone(), found.exact.clone());
        expected
            .parts
            .iter_mut()
            .zip(found.parts)
            .filter(|(own, found)| near(own.bias, found.bias))
            .for_each(|(own, found)| own.bias = found.bias);
    }
    assert_eq!(found, &expected, "seed {seed}");
}
