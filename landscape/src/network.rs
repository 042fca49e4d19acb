//! Concrete networks, and their loss in floating point.

use serde::Serialize;

use crate::{
    numbers::float,
    problem::{HiddenBias, Loss, OutputBias, Problem},
};

/// The network x ↦ `bias` + `skip`·x + Σ a_l relu(b_l·x + c_l), where the problem says whether relu leaks.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct Weights {
    /// The output weights.
    pub a: Vec<f64>,
    /// A row for each unit.
    #[serde(rename = "B")]
    pub b: Vec<Vec<f64>>,
    /// The hidden biases.
    pub c: Vec<f64>,
    /// The output bias.
    pub bias: f64,
    /// The weights of the skip connection, one for each feature. Empty if there is none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub skip: Vec<f64>,
}

impl Weights {
    /// The output without the bias.
    fn output(&self, x: &[f64], leak: f64) -> f64 {
        let units = self.a.iter().zip(&self.b).zip(&self.c);
        units.map(|((a, b), c)| a * activation(dot(b, x) + c, leak)).sum::<f64>() + dot(&self.skip, x)
    }
}

/// max(p, α p) for the leak α.
pub fn activation(height: f64, leak: f64) -> f64 {
    if height > 0.0 || leak == 0.0 { height.max(0.0) } else { leak * height }
}

/// The inner product, in plain floats.
pub fn dot(u: &[f64], v: &[f64]) -> f64 {
    u.iter().zip(v).map(|(u, v)| u * v).sum()
}

/// A problem in floats.
pub struct Scorer {
    /// The features, a row for each point.
    pub x: Vec<Vec<f64>>,
    /// The responses as given.
    pub y: Vec<f64>,
    /// The slope of the activation below zero.
    pub leak: f64,
    lambda: f64,
    penalises_c: bool,
    /// The factors of the summed squared error, and of the bias's square.
    error_weight: f64,
    bias_decay: f64,
    /// Absent if the bias is trained.
    pub fixed_bias: Option<f64>,
}

impl Scorer {
    /// Rounds the data to floats.
    pub fn new(problem: &Problem) -> Self {
        let (lambda, output_bias) = (float(problem.lambda()), problem.output_bias());
        Self {
            x: problem.x().iter().map(|row| row.iter().map(float).collect()).collect(),
            y: problem.y().iter().map(float).collect(),
            leak: float(problem.leak()),
            lambda,
            penalises_c: problem.hidden_bias() != HiddenBias::Free,
            error_weight: if problem.loss() == Loss::Mean { 1.0 / problem.rows() as f64 } else { 1.0 },
            bias_decay: if output_bias == OutputBias::Penalized { lambda } else { 0.0 },
            fixed_bias: (!output_bias.is_trained()).then(|| float(problem.mean())),
        }
    }

    fn residuals(&self, network: &Weights) -> impl Iterator<Item = f64> {
        self.x.iter().zip(&self.y).map(|(x, y)| y - network.output(x, self.leak))
    }

    /// The bias that the model gives a network with these units.
    pub fn best_bias(&self, network: &Weights) -> f64 {
        let divisor = self.y.len() as f64 + self.bias_decay / self.error_weight;
        self.fixed_bias.unwrap_or_else(|| self.residuals(network).sum::<f64>() / divisor)
    }

    /// The squared error plus the penalty.
    pub fn loss(&self, network: &Weights) -> f64 {
        let errors: f64 = self.residuals(network).map(|residual| (residual - network.bias).powi(2)).sum();
        let penalised = [&network.a].into_iter().chain(self.penalises_c.then_some(&network.c)).chain(&network.b);
        let squares: f64 = penalised.map(|row| dot(row, row)).sum();
        self.error_weight * errors + self.lambda * squares + self.bias_decay * network.bias.powi(2)
    }
}
