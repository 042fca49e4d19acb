//! From a seed and the number of a start to trained weights, in single precision as PyTorch would train them.
//!
//! Only +, −, ×, ÷ and √ are used, in a fixed order, so every processor gives the same bits.

mod adam;
mod gradient;
mod layout;
mod tile;
mod vector;

use adam::Adam;
use gradient::{Points, Sums};
use landscape::{Meter, Problem, network::Weights};
use layout::Layout;
use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;
use vector::{Kernel, Vector};

const STEPS: u32 = 1000;
const LEARNING_RATE: f32 = 0.03;

/// The distribution of the initial weights, in words.
pub const INITIAL: &str = "PyTorch's default for Linear: each weight and bias is uniform in ±1/√(its layer's inputs)";

/// The optimiser, in words.
pub fn optimizer() -> String {
    format!(
        "{STEPS} full-batch steps of Adam in single precision, with a learning rate that falls linearly from \
         {LEARNING_RATE} to 0; then Newton's method to the minimum beside it"
    )
}

pub struct Trainer {
    layout: Layout,
    points: Points,
    /// The factor of each weight in the gradient of the penalty: 2λ or 0.
    decays: Vec<f32>,
}

impl Trainer {
    pub fn new(problem: &Problem) -> Self {
        let layout = Layout::of(problem);
        Self { points: Points::new(problem), decays: layout.decays(problem), layout }
    }

    /// The hidden units after training, unless some weight is not finite. Settling finds the best bias and skip itself.
    pub fn train(&self, seed: u64, start: u64, meter: &Meter) -> Option<Weights> {
        let weights = self.descend(self.initial(seed, start), STEPS, meter);
        weights.iter().all(|weight| weight.is_finite()).then(|| self.layout.network(&weights))
    }

    /// The weights of the first start after two steps, which tell one way of training from another.
    pub fn sample(&self, seed: u64) -> Vec<f32> {
        self.descend(self.initial(seed, 0), 2, &Meter::default())
    }

    /// Each start has a stream of ChaCha8 to itself.
    fn initial(&self, seed: u64, start: u64) -> Vec<f32> {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(start);
        // The odd multiples of 2⁻²⁴ between −1 and 1 are all floats.
        let mut uniform = || ((rng.next_u32() as i32 >> 7) | 1) as f32 / (1 << 24) as f32;
        self.layout.bounds().map(|bound| bound * uniform()).collect()
    }

    fn descend(&self, mut weights: Vec<f32>, steps: u32, meter: &Meter) -> Vec<f32> {
        vector::dispatch(Descent { trainer: self, weights: &mut weights, steps, meter });
        weights
    }
}

/// The training loop.
struct Descent<'a> {
    trainer: &'a Trainer,
    weights: &'a mut [f32],
    steps: u32,
    meter: &'a Meter,
}

impl Kernel for Descent<'_> {
    #[inline(always)]
    fn run<V: Vector>(self) {
        let Self { trainer: Trainer { layout, points, decays }, weights, steps, meter } = self;
        let (mut adam, mut sums, mut gradient) =
            (Adam::new(weights.len()), Sums::new(layout), vec![0.0; weights.len()]);
        for step in (0..steps).take_while(|_| !meter.is_cancelled()) {
            points.gradient::<V>(layout, weights, &mut sums, &mut gradient);
            adam.step(weights, &gradient, decays, LEARNING_RATE * (steps - step) as f32 / steps as f32);
        }
    }
}

#[cfg(test)]
mod tests {
    use landscape::network::Scorer;

    use super::*;
    use crate::tests::{MODELS, problem};

    #[test]
    fn the_gradient_is_that_of_each_models_loss() {
        for (seed, model) in (0..).zip(MODELS) {
            let problem = problem(seed, 40, 1 + seed as usize % 3, 3, model);
            let (trainer, scorer) = (Trainer::new(&problem), Scorer::new(&problem));
            let (weights, layout) = (trainer.initial(seed, 0), &trainer.layout);
            let mut gradient = vec![0.0; weights.len()];
            trainer.points.gradient::<vector::Lanes>(layout, &weights, &mut Sums::new(layout), &mut gradient);
            for index in (0..weights.len()).filter(|&index| weights[index] != 0.0) {
                let loss_at = |change: f32| {
                    let mut moved = weights.clone();
                    moved[index] += change;
                    let mut network = layout.network(&moved);
                    network.bias = scorer.fixed_bias.unwrap_or(network.bias);
                    (f64::from(moved[index]), scorer.loss(&network))
                };
                let ((left, low), (right, high)) = (loss_at(-1e-6), loss_at(1e-6));
                let (slope, ours) =
                    ((high - low) / (right - left), gradient[index] + trainer.decays[index] * weights[index]);
                assert!((slope - f64::from(ours)).abs() < 1e-3, "model {seed}, weight {index}: {slope} against {ours}");
            }
        }
    }

    #[test]
    fn initial_weights_are_uniform_within_their_layers_bounds() {
        let trainer = Trainer::new(&problem(0, 5, 4, 9, MODELS[1]));
        let networks = Vec::from_iter((0..2000).map(|start| trainer.layout.network(&trainer.initial(7, start))));
        let weights: [fn(&Weights) -> f64; 4] = [|w| w.b[2][3], |w| w.c[8], |w| w.a[0], |w| w.bias];
        for (weight, root) in weights.into_iter().zip([2.0, 2.0, 3.0, 3.0]) {
            let mut shares = Vec::from_iter(networks.iter().map(|network| (weight(network) * root + 1.0) / 2.0));
            shares.sort_by(f64::total_cmp);
            assert!(shares.iter().zip(0..).all(|(share, rank)| (share - f64::from(rank) / 2000.0).abs() < 0.04));
            assert!(shares[0] > 0.0 && shares[1999] < 1.0);
        }
    }
}
