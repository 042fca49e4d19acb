//! Numerical descent on the true loss.
//!
//! BFGS with a weak Wolfe line search converges on kinks as well as between them (Lewis and Overton, 2013). It can stop
//! on a saddle with a zero unit, so random steps restart it until none gains.

use rand::Rng;

/// A network's loss in floats, straight from its definition.
///
/// The weights are each unit's a and hidden weights in turn, and then the output bias if that is trained.
#[derive(Debug, Clone)]
pub struct Training {
    /// The inputs of a unit: each point's features, and 1 if there is a hidden bias.
    pub inputs: Vec<Vec<f64>>,
    pub targets: Vec<f64>,
    pub lambda: f64,
    /// The factor of the sum of squared errors.
    pub error_weight: f64,
    /// The factor of the output bias's square, if it is trained.
    pub bias_decay: Option<f64>,
}

impl Training {
    /// The number of weights of one unit.
    pub fn slot_length(&self) -> usize {
        self.inputs[0].len() + 1
    }

    /// Weights for `width` units, uniform up to `reach` in magnitude.
    pub fn random_start(&self, width: usize, reach: f64, rng: &mut impl Rng) -> Vec<f64> {
        let count = width * self.slot_length() + usize::from(self.bias_decay.is_some());
        (0..count).map(|_| rng.random_range(-reach..reach)).collect()
    }

    /// The loss, with a gradient.
    pub fn loss_and_gradient(&self, weights: &[f64]) -> (f64, Vec<f64>) {
        let (units, bias) = weights.split_at(weights.len() - usize::from(self.bias_decay.is_some()));
        let (bias, decay, length) = (bias.iter().sum::<f64>(), self.bias_decay.unwrap_or(0.0), self.slot_length());
        let (mut loss, mut bias_slope) = (self.lambda * dot(units, units) + decay * bias * bias, 2.0 * decay * bias);
        let mut gradient: Vec<f64> = units.iter().map(|weight| 2.0 * self.lambda * weight).collect();
        for (x, target) in self.inputs.iter().zip(&self.targets) {
            let output = |slot: &[f64]| dot(&slot[1..], x).max(0.0);
            let error = bias + units.chunks(length).map(|slot| slot[0] * output(slot)).sum::<f64>() - target;
            let slope = 2.0 * self.error_weight * error;
            loss += self.error_weight * error * error;
            bias_slope += slope;
            for (slot, gradient) in units.chunks(length).zip(gradient.chunks_mut(length)) {
                if output(slot) > 0.0 {
                    gradient[0] += slope * output(slot);
                    gradient[1..].iter_mut().zip(x).for_each(|(entry, x)| *entry += slope * slot[0] * x);
                }
            }
        }
        gradient.extend(self.bias_decay.map(|_| bias_slope));
        (loss, gradient)
    }

    /// Where a descent ends, and the loss there. It gives up after `patience` random steps that gain nothing.
    pub fn descend(&self, mut weights: Vec<f64>, patience: usize, rng: &mut impl Rng) -> (Vec<f64>, f64) {
        loop {
            let end = bfgs(self, weights);
            let mut steps = (0..patience).map(|round| self.nearby(&end.weights, [1e-3, 1e-5][round % 2], rng));
            match steps.find(|moved| self.loss_and_gradient(moved).0 < end.loss - 1e-11) {
                Some(lower) => weights = lower,
                None => return (end.weights, end.loss),
            }
        }
    }

    /// The network after a small step. A step of all weights at once nearly always climbs some kink, so most steps move
    /// one slot, and half of those by small integers, which can slide along the kinks of integer data.
    pub fn nearby(&self, weights: &[f64], step: f64, rng: &mut impl Rng) -> Vec<f64> {
        let (mut moved, length) = (weights.to_vec(), self.slot_length());
        let chosen = rng.random_range(0..weights.len() / length);
        let (all, integers) = (rng.random_bool(0.1), rng.random_bool(0.5));
        for (_, slot) in moved.chunks_exact_mut(length).enumerate().filter(|(index, _)| all || *index == chosen) {
            let entry = |_| if integers { f64::from(rng.random_range(-2..=2)) } else { rng.random_range(-1.0..1.0) };
            let mut direction: Vec<f64> = (0..length).map(entry).collect();
            // A zero unit gains most when its two layers grow alike.
            direction[0] = dot(&direction[1..], &direction[1..]).sqrt() * if rng.random() { 1.0 } else { -1.0 };
            slot.iter_mut().zip(direction).for_each(|(weight, slope)| *weight += step * slope);
        }
        moved
    }
}

fn dot(u: &[f64], v: &[f64]) -> f64 {
    u.iter().zip(v).map(|(u, v)| u * v).sum()
}

struct Point {
    weights: Vec<f64>,
    loss: f64,
    gradient: Vec<f64>,
}

impl Point {
    fn new(training: &Training, weights: Vec<f64>) -> Self {
        let (loss, gradient) = training.loss_and_gradient(&weights);
        Self { weights, loss, gradient }
    }
}

fn bfgs(training: &Training, start: Vec<f64>) -> Point {
    let size = start.len();
    let mut inverse: Vec<Vec<f64>> =
        (0..size).map(|i| (0..size).map(|j| if i == j { 0.1 } else { 0.0 }).collect()).collect();
    let mut here = Point::new(training, start);
    for _ in 0..1000 {
        let direction: Vec<f64> = inverse.iter().map(|row| -dot(row, &here.gradient)).collect();
        let Some(next) = line_search(training, &here, &direction) else { break };
        update(&mut inverse, &difference(&next.weights, &here.weights), &difference(&next.gradient, &here.gradient));
        here = next;
    }
    here
}

fn difference(u: &[f64], v: &[f64]) -> Vec<f64> {
    u.iter().zip(v).map(|(u, v)| u - v).collect()
}

/// Updates the inverse Hessian after a step `s` that changed the gradient by `y`.
fn update(inverse: &mut [Vec<f64>], s: &[f64], y: &[f64]) {
    let (curvature, hy) = (dot(s, y), inverse.iter().map(|row| dot(row, y)).collect::<Vec<_>>());
    let stretch = 1.0 + dot(y, &hy) / curvature;
    for (i, row) in inverse.iter_mut().enumerate() {
        for (j, entry) in row.iter_mut().enumerate() {
            *entry += (stretch * s[i] * s[j] - s[i] * hy[j] - hy[i] * s[j]) / curvature;
        }
    }
}

fn line_search(training: &Training, here: &Point, direction: &[f64]) -> Option<Point> {
    let slope = Some(dot(&here.gradient, direction)).filter(|&slope| slope < 0.0)?;
    let (mut short, mut long, mut step) = (0.0, f64::INFINITY, 1.0);
    for _ in 0..50 {
        let there =
            Point::new(training, here.weights.iter().zip(direction).map(|(weight, d)| weight + step * d).collect());
        if there.loss >= here.loss + 1e-4 * step * slope {
            long = step;
        } else if dot(&there.gradient, direction) < 0.9 * slope {
            short = step;
        } else {
            return Some(there);
        }
        step = if long.is_finite() { (short + long) / 2.0 } else { 2.0 * short };
    }
    None
}
