//! Newton's equations for a network with more weights than the data has points, solved on the points.
//!
//! The Hessian is B + Jᵀ M J, where B has a block for each unit. With B = L Lᵀ and K = M^½ J L⁻ᵀ, Woodbury's identity
//! turns its inverse into L⁻ᵀ (I − Kᵀ (I + K Kᵀ)⁻¹ K) L⁻¹. J is formed afresh, so it can have any slopes.

use ndarray::Array2;

use super::{Cholesky, Matrix};
use crate::{
    data::Floats,
    vector::{add, combine, dot, products},
};

/// One unit's part in the Hessian, in white coordinates.
pub struct Part {
    /// Its columns of J.
    pub columns: Vec<Vec<f64>>,
    pub curvature: Vec<Vec<f64>>,
}

pub struct Wide<'a> {
    floats: &'a Floats,
    /// Each unit's columns of L⁻ᵀ, as plain weights.
    axes: Vec<Vec<Vec<f64>>>,
    /// Kᵀ, and the factor of I + K Kᵀ.
    columns: Array2<f64>,
    factor: Cholesky,
}

impl<'a> Wide<'a> {
    pub fn new(floats: &'a Floats, parts: Vec<Part>) -> Option<Self> {
        let (size, points) = (floats.columns.len(), floats.rows.len());
        let roots: Vec<f64> = floats.counts.iter().map(|count| count.sqrt()).collect();
        let (mut axes, mut entries) = (Vec::new(), Vec::with_capacity(parts.len() * size * points));
        for Part { columns, curvature } in parts {
            let block = Cholesky::of_entries(size, |i, j| curvature[i][j])?;
            for column in block.divided(columns) {
                entries
                    .extend(floats.beside_unpenalised(column).values.iter().zip(&roots).map(|(sum, root)| sum / root));
            }
            axes.push(block.divided(floats.whitening.axes.clone()));
        }
        let columns = Array2::from_shape_vec((axes.len() * size, points), entries).ok()?;
        Some(Self { floats, axes, factor: Cholesky::new(Matrix::identity_plus_gram(columns.view()))?, columns })
    }

    /// Each unit's step, from each unit's gradient of P / 2; and the change of the residual that J predicts for it.
    pub fn step(&self, gradients: &[Vec<f64>]) -> (Vec<Vec<f64>>, Vec<f64>) {
        let slopes: Vec<f64> = self.axes.iter().zip(gradients).flat_map(|(axes, own)| products(axes, own)).collect();
        let mut image = vec![0.0; self.floats.rows.len()];
        self.lines().zip(&slopes).for_each(|(column, &slope)| add(&mut image, slope, column));
        let change = self.factor.solve(&image);
        let mut step = self.pulled(&change);
        add(&mut step, -1.0, &slopes);
        (self.in_weights(&step), change.iter().zip(&self.floats.counts).map(|(r, count)| r * count.sqrt()).collect())
    }

    /// The step that takes an unforeseen part of the residual out again.
    pub fn correction(&self, surplus: &[f64]) -> Vec<Vec<f64>> {
        let scaled: Vec<f64> = surplus.iter().zip(&self.floats.counts).map(|(r, count)| r / count.sqrt()).collect();
        self.in_weights(&self.pulled(&self.factor.solve(&scaled)))
    }

    fn lines(&self) -> impl Iterator<Item = &[f64]> {
        self.columns.as_slice().expect("the array is contiguous").chunks(self.floats.rows.len())
    }

    /// Kᵀ `values`.
    fn pulled(&self, values: &[f64]) -> Vec<f64> {
        self.lines().map(|column| dot(column, values)).collect()
    }

    fn in_weights(&self, step: &[f64]) -> Vec<Vec<f64>> {
        let size = self.floats.columns.len();
        self.axes.iter().zip(step.chunks(size)).map(|(axes, own)| combine(size, own, axes)).collect()
    }
}
