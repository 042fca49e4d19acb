//! The columns of a skip connection in floats, made orthonormal beside the output bias.

use landscape::{Problem, alone::Objective, numbers::float};

use super::Whitening;
use crate::vector::combine;

/// M is I − μ 1 1ᵀ, less the square of each level. With no skip there is none.
#[derive(Default)]
pub struct Skip {
    /// Each is an affine function on the points, times their counts.
    pub levels: Vec<Vec<f64>>,
    /// The output bias and then the weights of the skip that give each of those functions.
    axes: Vec<Vec<f64>>,
}

impl Skip {
    /// `columns` are those of X on the distinct points.
    pub fn new(problem: &Problem, objective: &Objective, columns: &[Vec<f64>], counts: &[f64]) -> Self {
        if !problem.has_skip() {
            return Self::default();
        }
        // A penalised bias is fitted as if there were one more row, which only it enters.
        let roots: Vec<f64> = counts.iter().map(|count| count.sqrt()).collect();
        let on_points = |column: &[f64]| Vec::from_iter(column.iter().zip(&roots).map(|(entry, root)| entry * root));
        let ones = vec![f64::from(problem.output_bias().is_trained()); counts.len()];
        let mut matrix = vec![[on_points(&ones), vec![float(&objective.bias_decay).sqrt()]].concat()];
        matrix.extend(columns[..problem.features()].iter().map(|column| [on_points(column), vec![0.0]].concat()));
        let Whitening { columns, axes, .. } = Whitening::new(&matrix);
        Self { levels: columns[1..].iter().map(|column| on_points(column)).collect(), axes: axes[1..].to_vec() }
    }

    /// The change of the output bias, and then the weights of the skip, that so much of each level stands for.
    pub fn weights(&self, shares: &[f64]) -> Vec<f64> {
        combine(self.axes.len() + 1, shares, &self.axes)
    }
}
