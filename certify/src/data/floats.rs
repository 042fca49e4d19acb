//! The distinct points in floats.

use landscape::{alone::Objective, numbers::float};
use num_bigint::BigInt;
use num_rational::BigRational;

use super::{Integers, Whitening};
use crate::vector::{combine, dot, products};

/// Each number is the float nearest to its exact value.
pub struct Floats {
    /// X, by rows and by columns.
    pub rows: Vec<Vec<f64>>,
    pub columns: Vec<Vec<f64>>,
    pub counts: Vec<f64>,
    /// The mean of each point's responses, less the objective's offset.
    pub y: Vec<f64>,
    pub lambda: f64,
    pub mu: f64,
    bias_decay: f64,
    pub whitening: Whitening,
    /// The rows of X in white coordinates.
    pub white_rows: Vec<Vec<f64>>,
}

/// What the units and the best bias leave of y.
pub struct Residual {
    /// M (y − f), summed over each point's rows.
    pub values: Vec<f64>,
    /// The best bias, less the objective's offset.
    pub bias: f64,
    /// (y − f)ᵀ M (y − f), but for the scatter of y within repeated points.
    pub square: f64,
}

pub fn transposed(matrix: &[Vec<f64>]) -> Vec<Vec<f64>> {
    (0..matrix[0].len()).map(|place| matrix.iter().map(|line| line[place]).collect()).collect()
}

impl Floats {
    pub fn new(integers: &Integers, objective: &Objective) -> Self {
        let over = |top: &BigInt, bottom: BigInt| float(&BigRational::new_raw(top.clone(), bottom));
        let row = |row: &Vec<BigInt>| row.iter().map(|entry| over(entry, integers.scale.clone())).collect();
        let rows: Vec<Vec<f64>> = integers.rows.iter().map(row).collect();
        let y = integers.y_sums.iter().zip(&integers.counts).map(|(sum, &count)| over(sum, &integers.y_scale * count));
        let columns = transposed(&rows);
        let whitening = Whitening::new(&columns);
        Self {
            counts: integers.counts.iter().map(|&count| count as f64).collect(),
            y: y.collect(),
            lambda: float(&objective.lambda),
            mu: float(&objective.mu),
            bias_decay: float(&objective.bias_decay),
            white_rows: transposed(&whitening.columns),
            whitening,
            rows,
            columns,
        }
    }

    /// X u.
    pub fn heights(&self, weights: &[f64]) -> Vec<f64> {
        combine(self.rows.len(), weights, &self.columns)
    }

    /// Xᵀ `values`.
    pub fn pull(&self, values: &[f64]) -> Vec<f64> {
        products(&self.columns, values)
    }

    /// The residual of the output Σ s relu(p), where each unit comes as its s and p.
    pub fn residual_of<'a>(&self, units: impl IntoIterator<Item = (f64, &'a [f64])>) -> Residual {
        let mut output = vec![0.0; self.y.len()];
        for (sign, heights) in units {
            output.iter_mut().zip(heights).for_each(|(sum, &p)| *sum += sign * if p < 0.0 { 0.0 } else { p });
        }
        self.residual(&output)
    }

    pub fn residual(&self, output: &[f64]) -> Residual {
        let mut errors: Vec<f64> = self.y.iter().zip(output).map(|(y, f)| y - f).collect();
        let bias = self.mu * dot(&self.counts, &errors);
        errors.iter_mut().for_each(|error| *error -= bias);
        let values: Vec<f64> = errors.iter().zip(&self.counts).map(|(error, count)| error * count).collect();
        Residual { square: dot(&values, &errors) + self.bias_decay * bias * bias, values, bias }
    }

    /// ‖y‖, which is the natural size of a residual, an output, and a gradient in white coordinates.
    pub fn y_norm(&self) -> f64 {
        self.y.iter().zip(&self.counts).map(|(y, count)| count * y * y).sum::<f64>().sqrt()
    }
}
