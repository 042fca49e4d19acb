//! The distinct points in floats.

use landscape::{Problem, alone::Objective, numbers::float};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

use super::{Integers, Whitening, skip::Skip};
use crate::vector::{combine, dot, norm, products, unit};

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
    /// α.
    pub leak: f64,
    /// How many of a unit's weights, from the first, make up its size t. A free c does only if nothing is penalised.
    pub penalised: usize,
    /// Whether Newton's steps are damped. In a model that is listed by fit, some directions have no curvature at all.
    pub is_damped: bool,
    pub skip: Skip,
    pub whitening: Whitening,
    /// The rows of X in white coordinates.
    pub white_rows: Vec<Vec<f64>>,
}

/// What the units, the best bias and the best skip leave of y.
pub struct Residual {
    /// M (y − f), summed over each point's rows.
    pub values: Vec<f64>,
    /// The best bias, less the objective's offset.
    pub bias: f64,
    /// The best weights of the skip, if there is one.
    pub skip: Vec<f64>,
    /// (y − f)ᵀ M (y − f), but for the scatter of y within repeated points.
    pub square: f64,
}

pub fn transposed(matrix: &[Vec<f64>]) -> Vec<Vec<f64>> {
    (0..matrix[0].len()).map(|place| matrix.iter().map(|line| line[place]).collect()).collect()
}

impl Floats {
    pub fn new(problem: &Problem, integers: &Integers, objective: &Objective) -> Self {
        let over = |top: &BigInt, bottom: BigInt| float(&BigRational::new_raw(top.clone(), bottom));
        let row = |row: &Vec<BigInt>| row.iter().map(|entry| over(entry, integers.scale.clone())).collect();
        let rows: Vec<Vec<f64>> = integers.rows.iter().map(row).collect();
        let y = integers.y_sums.iter().zip(&integers.counts).map(|(sum, &count)| over(sum, &integers.y_scale * count));
        let columns = transposed(&rows);
        let whitening = Whitening::new(&columns);
        let counts: Vec<f64> = integers.counts.iter().map(|&count| count as f64).collect();
        Self {
            skip: Skip::new(problem, objective, &columns, &counts),
            counts,
            leak: float(&objective.leak),
            penalised: columns.len() - usize::from(objective.has_free_c && !objective.lambda.is_zero()),
            is_damped: problem.is_listed_by_fit(),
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

    /// Whether the penalty leaves out c.
    pub fn has_free_c(&self) -> bool {
        self.penalised < self.columns.len()
    }

    /// The inner product of the penalised parts of two vectors of weights.
    pub fn inner(&self, a: &[f64], b: &[f64]) -> f64 {
        dot(&a[..self.penalised], &b[..self.penalised])
    }

    /// A unit's t.
    pub fn size(&self, weights: &[f64]) -> f64 {
        norm(&weights[..self.penalised])
    }

    /// The gradient of that.
    pub fn direction(&self, weights: &[f64]) -> Vec<f64> {
        let mut direction = unit(&weights[..self.penalised]);
        direction.resize(weights.len(), 0.0);
        direction
    }

    /// The activation φ(p) = max(p, α p).
    pub fn activation(&self, height: f64) -> f64 {
        if height < 0.0 { self.leak * height + 0.0 } else { height }
    }

    /// The output Σ s φ(p), where each unit comes as its s and p.
    pub fn output<'a>(&self, units: impl IntoIterator<Item = (f64, &'a [f64])>) -> Vec<f64> {
        let mut output = vec![0.0; self.y.len()];
        for (sign, heights) in units {
            output.iter_mut().zip(heights).for_each(|(sum, &p)| *sum += sign * self.activation(p));
        }
        output
    }

    pub fn residual(&self, output: &[f64]) -> Residual {
        self.beside_unpenalised(self.y.iter().zip(output).map(|(y, f)| y - f).collect())
    }

    /// What the best bias and skip leave of some errors on the points.
    pub fn beside_unpenalised(&self, mut errors: Vec<f64>) -> Residual {
        let (mut bias, shares) = (self.mu * dot(&self.counts, &errors), products(&self.skip.levels, &errors));
        errors.iter_mut().for_each(|error| *error -= bias);
        for (level, share) in self.skip.levels.iter().zip(&shares) {
            let terms = level.iter().zip(&self.counts).map(|(entry, count)| share * entry / count);
            errors.iter_mut().zip(terms).for_each(|(error, term)| *error -= term);
        }
        let mut skip = self.skip.weights(&shares);
        bias += skip.remove(0);
        let values: Vec<f64> = errors.iter().zip(&self.counts).map(|(error, count)| error * count).collect();
        Residual { square: dot(&values, &errors) + self.bias_decay * bias * bias, values, bias, skip }
    }

    /// ‖y‖, which is the natural size of a residual, an output, and a gradient in white coordinates.
    pub fn y_norm(&self) -> f64 {
        self.y.iter().zip(&self.counts).map(|(y, count)| count * y * y).sum::<f64>().sqrt()
    }
}
