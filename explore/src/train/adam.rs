//! Adam, with PyTorch's default constants and its `weight_decay`.

const BETAS: [f32; 2] = [0.9, 0.999];
const EPSILON: f32 = 1e-8;

/// Decay takes a dead unit towards zero for ever. Anything smaller is set to zero, since subnormal numbers are a hundred
/// times slower on some processors.
const TINY: f32 = 1e-15;

pub struct Adam {
    /// The running means of the gradient and of its square.
    means: Vec<f32>,
    squares: Vec<f32>,
    /// Each β to the power of the steps so far.
    powers: [f32; 2],
}

impl Adam {
    pub fn new(weights: usize) -> Self {
        Self { means: vec![0.0; weights], squares: vec![0.0; weights], powers: [1.0; 2] }
    }

    /// `gradient` is that of the squared error alone.
    #[inline(always)]
    pub fn step(&mut self, weights: &mut [f32], gradient: &[f32], decays: &[f32], rate: f32) {
        self.powers = [flushed(self.powers[0] * BETAS[0]), self.powers[1] * BETAS[1]];
        let (length, unbiasing) = (rate / (1.0 - self.powers[0]), (1.0 - self.powers[1]).sqrt().recip());
        let moments = self.means.iter_mut().zip(&mut self.squares);
        for ((weight, (mean, square)), (slope, decay)) in
            weights.iter_mut().zip(moments).zip(gradient.iter().zip(decays))
        {
            let slope = flushed(slope + decay * *weight);
            *mean = flushed(BETAS[0] * *mean + (1.0 - BETAS[0]) * slope);
            *square = BETAS[1] * *square + (1.0 - BETAS[1]) * slope * slope;
            *weight = flushed(*weight - length * *mean / (square.sqrt() * unbiasing + EPSILON));
        }
    }
}

#[inline(always)]
fn flushed(value: f32) -> f32 {
    if value.abs() < TINY { 0.0 } else { value }
}
