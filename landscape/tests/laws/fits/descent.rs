//! The true loss of any model in the network's own weights, written from its definition, and a descent on it.

use rand::Rng;
use relu_minima_landscape::{HiddenBias, Loss, Minimum, OutputBias, Problem, network::dot, numbers::float};

/// A point is each unit's (a, b, c), and then the skip and the output bias.
pub struct Landscape {
    /// The rows (x, 1).
    x: Vec<Vec<f64>>,
    y: Vec<f64>,
    leak: f64,
    error_weight: f64,
    width: usize,
    /// For each weight, the factor of its square in the penalty, or nothing if it is fixed.
    decays: Vec<Option<f64>>,
    fixed_bias: f64,
    has_dead_units: bool,
}

impl Landscape {
    pub fn new(problem: &Problem) -> Self {
        let (lambda, features) = (float(problem.lambda()), problem.features());
        let of_c =
            problem.has_hidden_bias().then_some(if problem.hidden_bias() == HiddenBias::Free { 0.0 } else { lambda });
        let of_bias = if problem.output_bias() == OutputBias::Penalized { lambda } else { 0.0 };
        let units = [vec![Some(lambda); features + 1], vec![of_c]].concat().repeat(problem.width());
        let linear = [
            vec![problem.has_skip().then_some(0.0); features],
            vec![problem.output_bias().is_trained().then_some(of_bias)],
        ];
        Self {
            x: problem.x().iter().map(|row| row.iter().map(float).chain([1.0]).collect()).collect(),
            y: problem.y().iter().map(float).collect(),
            leak: float(problem.leak()),
            error_weight: if problem.loss() == Loss::Mean { 1.0 / problem.rows() as f64 } else { 1.0 },
            width: problem.width(),
            decays: [units, linear.concat()].concat(),
            fixed_bias: float(problem.mean()),
            has_dead_units: of_c == Some(0.0) && (lambda > 0.0 || !problem.model().is_leaky()),
        }
    }

    /// A network of an entry, whose first unit is split to fill the slots. With no units at λ = 0 and no dead cell,
    /// the entry does not say where they rest.
    pub fn point_of(&self, minimum: &Minimum) -> Option<Vec<f64>> {
        let (size, spare, mut point) = (self.x[0].len(), self.width - minimum.units.len(), Vec::new());
        for (index, unit) in minimum.units.iter().enumerate() {
            let copies = if index == 0 { spare + 1 } else { 1 };
            let weights = [&[unit.a], &unit.b[..], &[unit.c]].concat().into_iter().map(|w| w / (copies as f64).sqrt());
            point.extend(Vec::from_iter(weights).repeat(copies));
        }
        if minimum.units.is_empty() {
            (self.has_dead_units || self.decays[0] > Some(0.0)).then_some(())?;
            point = [vec![0.0; size], vec![-f64::from(self.has_dead_units)]].concat().repeat(spare);
        }
        point.extend(&minimum.skip);
        point.resize(self.decays.len() - 1, 0.0);
        point.push(minimum.parts?.bias);
        Some(point)
    }

    pub fn at(&self, point: &[f64]) -> f64 {
        self.with_gradient(point).0
    }

    fn with_gradient(&self, point: &[f64]) -> (f64, Vec<f64>) {
        let size = self.x[0].len() + 1;
        let (units, linear) = point.split_at(size * self.width);
        let (mut loss, mut gradient) = (0.0, vec![0.0; point.len()]);
        for (x, y) in self.x.iter().zip(&self.y) {
            let slope = |unit: &[f64]| if dot(&unit[1..], x) > 0.0 { 1.0 } else { self.leak };
            let error = units.chunks(size).map(|u| u[0] * slope(u) * dot(&u[1..], x)).sum::<f64>() + dot(linear, x) - y;
            let of_units = units
                .chunks(size)
                .flat_map(|u| [dot(&u[1..], x)].into_iter().chain(x.iter().map(|x| u[0] * x)).map(|d| d * slope(u)));
            let derivatives = of_units.chain(x.iter().copied());
            gradient.iter_mut().zip(derivatives).for_each(|(sum, own)| *sum += 2.0 * self.error_weight * error * own);
            loss += self.error_weight * error * error;
        }
        for ((slope, weight), decay) in gradient.iter_mut().zip(point).zip(&self.decays) {
            *slope = decay.map_or(0.0, |decay| *slope + 2.0 * decay * weight);
            loss += decay.unwrap_or(0.0) * weight * weight;
        }
        (loss, gradient)
    }

    /// Moves each trained weight with some chance.
    fn shaken(&self, point: &[f64], size: f64, chance: f64, rng: &mut impl Rng) -> Vec<f64> {
        let mut step =
            |is_trained: bool| if is_trained && rng.random_bool(chance) { rng.random_range(-size..size) } else { 0.0 };
        point.iter().zip(&self.decays).map(|(weight, decay)| weight + step(decay.is_some())).collect()
    }

    /// The lowest loss of many small steps.
    pub fn lowest_nearby(&self, point: &[f64], rng: &mut impl Rng) -> f64 {
        let steps = (0..300).map(|step| self.at(&self.shaken(point, 1e-5, [0.15, 0.4, 1.0][step % 3], rng)));
        steps.fold(f64::INFINITY, f64::min)
    }

    /// The loss at which a descent from a random start rests, even when it is shaken. Absent if it does not rest.
    pub fn descend(&self, rng: &mut impl Rng) -> Option<f64> {
        let mut start = vec![0.0; self.decays.len()];
        start[self.decays.len() - 1] = self.fixed_bias;
        let (mut point, mut rests) = (self.quasi_newton(self.shaken(&start, 2.0, 1.0, rng)), 0);
        for _ in 0..40 {
            let next = self.quasi_newton(self.shaken(&point, 1e-3, 1.0, rng));
            let gain = self.at(&point) - self.at(&next);
            rests = if gain < 1e-10 { rests + 1 } else { 0 };
            if gain > -1e-10 {
                point = next;
            }
            if rests == 8 {
                // Where c is free it can run off along a level valley, until doubles no longer resolve the loss.
                return point.iter().all(|weight| weight.abs() < 1e3).then(|| self.at(&point));
            }
        }
        None
    }

    /// BFGS with a weak Wolfe line search, which also converges on kinks.
    fn quasi_newton(&self, mut point: Vec<f64>) -> Vec<f64> {
        let size = point.len();
        let mut inverse = Vec::from_iter((0..size).map(|i| Vec::from_iter((0..size).map(|j| 0.1 * f64::from(i == j)))));
        let times = |matrix: &[Vec<f64>], vector: &[f64]| Vec::from_iter(matrix.iter().map(|row| dot(row, vector)));
        let minus = |a: &[f64], b: &[f64]| Vec::from_iter(a.iter().zip(b).map(|(a, b)| a - b));
        for _ in 0..400 {
            let gradient = self.with_gradient(&point).1;
            let Some(next) = self.line_search(&point, &times(&inverse, &gradient)) else { break };
            let (step, change) = (minus(&next, &point), minus(&self.with_gradient(&next).1, &gradient));
            let (image, curvature) = (times(&inverse, &change), dot(&step, &change));
            let stretch = 1.0 + dot(&change, &image) / curvature;
            for (i, j) in (0..size).flat_map(|i| (0..size).map(move |j| (i, j))) {
                inverse[i][j] += (stretch * step[i] * step[j] - image[i] * step[j] - step[i] * image[j]) / curvature;
            }
            point = next;
        }
        point
    }

    fn line_search(&self, point: &[f64], uphill: &[f64]) -> Option<Vec<f64>> {
        let (loss, gradient) = self.with_gradient(point);
        let (slope, mut short, mut long, mut length) = (dot(&gradient, uphill), 0.0, f64::INFINITY, 1.0);
        for _ in (0..50).take_while(|_| slope > 1e-18) {
            let next = Vec::from_iter(point.iter().zip(uphill).map(|(weight, step)| weight - length * step));
            match self.with_gradient(&next) {
                (own, _) if own > loss - 1e-4 * length * slope => long = length,
                (_, gradient) if dot(&gradient, uphill) > 0.9 * slope => short = length,
                _ => return Some(next),
            }
            length = if long.is_finite() { short.midpoint(long) } else { 2.0 * length };
        }
        None
    }
}
