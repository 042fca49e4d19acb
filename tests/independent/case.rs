//! Random problems on small integers, where repeated points, collinear points and ties are the rule.

use landscape::{Enumeration, Landscape, MaxDegree, Options, Problem};
use num_rational::BigRational;
use rand::{Rng, SeedableRng, seq::IndexedRandom};
use rand_chacha::ChaCha8Rng;
use testbed::Training;

use super::loss::Slot;

#[derive(Debug, Clone)]
pub struct Case {
    pub seed: u64,
    pub x: Vec<Vec<i64>>,
    pub y: Vec<i64>,
    /// Numerator and denominator.
    pub lambda: (i64, i64),
    pub width: usize,
    pub centered: bool,
}

impl Case {
    pub fn random(seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        // Features, the greatest |x|, rows and the greatest width.
        let shapes = [
            (1, 2, 1, 2),
            (1, 1, 3, 5),
            (1, 2, 4, 3),
            (1, 2, 5, 3),
            (1, 3, 6, 2),
            (2, 1, 2, 3),
            (2, 1, 4, 2),
            (2, 1, 5, 2),
            (3, 1, 3, 2),
        ];
        let &(features, reach, rows, width) = shapes.choose(&mut rng).unwrap();
        let mut x: Vec<Vec<i64>> =
            (0..rows).map(|_| (0..features).map(|_| rng.random_range(-reach..=reach)).collect()).collect();
        let mut y: Vec<i64> = (0..rows).map(|_| rng.random_range(-2..=2)).collect();
        if let Some(parity) = [Some(1), Some(-1), None, None].choose(&mut rng).unwrap() {
            for row in 0..rows / 2 {
                (x[rows - 1 - row], y[rows - 1 - row]) = (x[row].iter().map(|x| -x).collect(), parity * y[row]);
            }
        }
        let lambda = *[(1, 10), (1, 10), (1, 4), (1, 2), (1, 1), (2, 1)].choose(&mut rng).unwrap();
        Self { seed, x, y, lambda, width: width - rng.random_range(0..2), centered: rng.random_bool(0.7) }
    }

    pub fn rng(&self) -> ChaCha8Rng {
        ChaCha8Rng::seed_from_u64(!self.seed)
    }

    /// The number of weights in a slot: a, b and c.
    pub fn slot_length(&self) -> usize {
        self.x[0].len() + 2
    }

    pub fn slots(&self, weights: &[f64]) -> Vec<Slot> {
        weights.chunks_exact(self.slot_length()).map(<[f64]>::to_vec).collect()
    }

    pub fn training(&self) -> Training {
        Training {
            inputs: self.x.iter().map(|x| x.iter().chain(&[1]).map(|&x| x as f64).collect()).collect(),
            targets: self.scaled_targets().iter().map(|&y| y as f64 / self.y.len() as f64).collect(),
            lambda: self.lambda.0 as f64 / self.lambda.1 as f64,
            error_weight: 1.0,
            bias_decay: None,
        }
    }

    /// The values to fit, times the number of rows, which makes them integers.
    pub fn scaled_targets(&self) -> Vec<i64> {
        let sum = if self.centered { self.y.iter().sum() } else { 0 };
        self.y.iter().map(|y| self.y.len() as i64 * y - sum).collect()
    }

    pub fn problem(&self) -> Problem {
        let exact = |values: &Vec<i64>| values.iter().map(|&value| BigRational::from_integer(value.into())).collect();
        let lambda = BigRational::new(self.lambda.0.into(), self.lambda.1.into());
        let problem = Problem::new(self.x.iter().map(exact).collect(), exact(&self.y), self.width, lambda).unwrap();
        if self.centered { problem } else { problem.uncentered() }
    }

    pub fn solve(&self, stationary: bool) -> Enumeration {
        let mut options = Options::default();
        options.stationary = stationary;
        let landscape = Landscape::new(self.problem(), options).unwrap();
        landscape.solve_all(MaxDegree::NONE).unwrap_or_else(|error| panic!("{self:?}: {error}"))
    }
}
