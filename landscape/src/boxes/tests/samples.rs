//! Small problems of every awkward kind.

use num_rational::BigRational;
use num_traits::{Signed, Zero};
use rand::{Rng, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;

use crate::{HiddenBias, OutputBias, Problem};

/// Features, rows and width, small enough for the sweep to take milliseconds.
const SIZES: [(usize, usize, usize); 10] =
    [(1, 3, 3), (1, 5, 3), (1, 7, 2), (1, 12, 2), (1, 30, 1), (2, 4, 2), (2, 5, 2), (2, 9, 1), (3, 4, 2), (3, 6, 1)];

pub fn power_of_ten(exponent: i32) -> BigRational {
    BigRational::from_integer(10.into()).pow(exponent)
}

/// By turns: generic, tied, repeated, collinear, of deficient rank, far from the origin, and unevenly scaled.
pub fn problem(seed: u64) -> Problem {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (features, rows, width) = *SIZES.choose(&mut rng).unwrap();
    let (kind, reach) = (seed % 7, if seed % 7 == 1 { 2 } else { 99 });
    let mut draw = || BigRational::new(rng.random_range(-reach..=reach).into(), (reach / 2).into());
    let mut x: Vec<Vec<BigRational>> = (0..rows).map(|_| (0..features).map(|_| draw()).collect()).collect();
    let y: Vec<BigRational> = (0..rows).map(|_| draw()).collect();
    match kind {
        2 => (0..rows / 2).for_each(|row| x[row] = x[rng.random_range(rows / 2..rows)].clone()),
        3 => {
            for row in 2..rows.min(4) {
                let share = draw();
                x[row] = x[0].iter().zip(&x[1]).map(|(from, to)| from + (to - from) * &share).collect();
            }
        }
        4 => x.iter_mut().for_each(|point| point[features - 1] = &point[0] * power_of_ten(1)),
        5 => x.iter_mut().for_each(|point| point[0] += power_of_ten(9)),
        6 => {
            let scale = power_of_ten(rng.random_range(-6..=6));
            x.iter_mut().for_each(|point| point[0] *= &scale);
        }
        _ => {}
    }
    // Most of the range would leave the origin alone or fit every point, so half of the draws stay near 1.
    let exponent = if rng.random_bool(0.5) { rng.random_range(-12..=6) } else { rng.random_range(-2..=0) };
    let problem = Problem::new(x, y, width, power_of_ten(exponent)).unwrap();
    if rng.random_ratio(1, 3) { problem.uncentered() } else { problem }
}

/// By turns: an outlier in x, two of them, timestamps, and a noiseless kink with a tiny λ.
pub fn ill_conditioned(seed: u64) -> Problem {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (features, rows, width) =
        *[(1, 4, 2), (1, 5, 2), (1, 5, 3), (1, 12, 2), (2, 5, 1), (2, 5, 2)].choose(&mut rng).unwrap();
    let (large, mut exponent) = (power_of_ten(rng.random_range(6..=13)), rng.random_range(-9..=0));
    let mut draw = || BigRational::new(rng.random_range(-99..=99).into(), 50.into());
    let mut x: Vec<Vec<BigRational>> = (0..rows).map(|_| (0..features).map(|_| draw()).collect()).collect();
    let mut y: Vec<BigRational> = (0..rows).map(|_| draw()).collect();
    match seed % 4 {
        0 => x[0][0] = large,
        1 => x[..2].iter_mut().for_each(|point| point[features - 1] = draw() * &large),
        2 => x.iter_mut().for_each(|point| point[0] = (&point[0] + power_of_ten(5)) * &large / power_of_ten(6)),
        _ => (y, exponent) = (x.iter().map(|point| point[0].abs()).collect(), -14),
    }
    Problem::new(x, y, width, power_of_ten(exponent)).unwrap()
}

/// A problem that doubles can descend: its numbers are near 1. It may have ties, repeats or a deficient rank.
pub fn moderate(seed: u64) -> Problem {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let sizes = [(1, 4, 3), (1, 7, 3), (1, 12, 2), (2, 5, 2), (2, 6, 2), (2, 9, 1), (3, 6, 1)];
    let (features, rows, width) = *sizes.choose(&mut rng).unwrap();
    let reach = if seed % 4 == 1 { 2 } else { 99 };
    let mut draw = || BigRational::new(rng.random_range(-reach..=reach).into(), (reach / 2).into());
    let mut x: Vec<Vec<BigRational>> = (0..rows).map(|_| (0..features).map(|_| draw()).collect()).collect();
    if seed % 4 == 2 {
        x.iter_mut().for_each(|point| point[features - 1] = &point[0] + power_of_ten(0));
    }
    let y = (0..rows).map(|_| draw()).collect();
    Problem::new(x, y, width, power_of_ten(rng.random_range(-2..=0))).unwrap()
}

/// The same data in a random model whose minima are listed by fit.
pub fn by_fit(problem: &Problem, seed: u64) -> Problem {
    let mut rng = ChaCha8Rng::seed_from_u64(!seed);
    loop {
        let lambda = if rng.random_ratio(1, 4) { BigRational::zero() } else { problem.lambda().clone() };
        let plain = Problem::new(problem.x().to_vec(), problem.y().to_vec(), problem.width(), lambda).unwrap();
        let leak = BigRational::new((*[0, 0, 0, 1, 30, 90].choose(&mut rng).unwrap()).into(), 100.into());
        let output = [OutputBias::Free, OutputBias::Free, OutputBias::Penalized, OutputBias::Mean, OutputBias::None];
        let hidden =
            [HiddenBias::Free, HiddenBias::Free, HiddenBias::Penalized, HiddenBias::Penalized, HiddenBias::None];
        let model = if rng.random_ratio(1, 3) { plain.with_skip() } else { plain }
            .with_output_bias(*output.choose(&mut rng).unwrap())
            .with_hidden_bias(*hidden.choose(&mut rng).unwrap())
            .and_then(|problem| problem.with_leak(leak));
        if let Some(model) = model.ok().filter(Problem::is_listed_by_fit) {
            return model;
        }
    }
}
