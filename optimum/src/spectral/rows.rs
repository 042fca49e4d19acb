//! The rows of X with their reaches, and their heights along a mixture of directions.

use crate::{
    data::Floats,
    linear::{add, dot, norm},
};

/// No width is below this share of its reach.
pub const LEAST_WIDTH: f64 = 0.01;
/// Above what a norm loses by rounding, as a share of it, and by underflow.
const NORM_ERROR: (f64, f64) = (1e-12, 1e-100);

pub struct Rows {
    pub rows: Vec<Vec<f64>>,
    /// Each is at least the length of its row, and is positive.
    pub reaches: Vec<f64>,
    /// No gain is above this multiple of the greatest with these rows and the whole of v penalised.
    pub stretch: f64,
    pub leak: f64,
}

impl Rows {
    /// A free c need not be above ρ ‖b‖, for the greatest reach ρ, since 1ᵀθ = 0 makes the gain constant beyond that.
    /// So with ρ for the column of ones, the whole of v is at most √2 ‖b‖ long.
    pub fn new(floats: &Floats) -> Self {
        let reach = |row: &[f64]| norm(row) * (1.0 + NORM_ERROR.0) + NORM_ERROR.1;
        let row = |point: usize| floats.columns.iter().map(|column| column[point]).collect();
        let mut rows: Vec<Vec<f64>> = (0..floats.points()).map(row).collect();
        if floats.has_free_c {
            let greatest = rows.iter().map(|row| reach(&row[1..])).fold(0.0, f64::max);
            rows.iter_mut().for_each(|row| row[0] = greatest);
        }
        let stretch = if floats.has_free_c { std::f64::consts::SQRT_2 } else { 1.0 };
        Self { reaches: rows.iter().map(|row| reach(row)).collect(), rows, stretch, leak: floats.leak }
    }

    pub fn size(&self) -> usize {
        self.rows[0].len()
    }

    /// The mixture of all axes, of size 1.
    pub fn even_mixture(&self) -> Vec<f64> {
        let size = self.size();
        (0..size * size).map(|index| f64::from(index % (size + 1) == 0) / (size as f64).sqrt()).collect()
    }
}

/// Some vectors u_k, one after another. They stand for the atoms of the sizes ‖u_k‖² along them.
pub struct Mixture<'a> {
    rows: &'a Rows,
    vectors: &'a [f64],
    /// Σ ‖u_k‖².
    pub size: f64,
    /// x·u_k for each point.
    heights: Vec<Vec<f64>>,
    /// For each point, the root of the mean of p² over the atoms, kept from 0. It is the best width for them.
    pub widths: Vec<f64>,
}

impl<'a> Mixture<'a> {
    pub fn new(rows: &'a Rows, vectors: &'a [f64]) -> Self {
        let size = dot(vectors, vectors).max(f64::MIN_POSITIVE);
        let heights = |row: &Vec<f64>| vectors.chunks(row.len()).map(|vector| dot(row, vector)).collect();
        let heights: Vec<Vec<f64>> = rows.rows.iter().map(heights).collect();
        let width = |(own, reach): (&Vec<f64>, &f64)| (dot(own, own) / size + floor(*reach)).sqrt();
        Self { rows, vectors, size, widths: heights.iter().zip(&rows.reaches).map(width).collect(), heights }
    }

    /// The most that Σ size · |p| can be at a point.
    pub fn most(&self, point: usize) -> f64 {
        self.size * self.widths[point]
    }

    /// The least that it can be.
    pub fn least(&self, point: usize) -> f64 {
        dot(&self.heights[point], &self.heights[point]) / self.rows.reaches[point]
    }

    /// The gradient of Σ pull_i · (`most` where the pull is positive, and `least` elsewhere) − `cost` · `size`.
    pub fn gradient(&self, pulls: impl Iterator<Item = f64>, cost: f64) -> Vec<f64> {
        let (mut gradient, mut by_size) = (vec![0.0; self.vectors.len()], -cost);
        for (point, pull) in pulls.enumerate().filter(|&(_, pull)| pull != 0.0) {
            let (row, reach, width) = (&self.rows.rows[point], self.rows.reaches[point], self.widths[point]);
            let by_square = if pull > 0.0 { pull / (2.0 * width) } else { pull / reach };
            by_size += pull.max(0.0) * (width + floor(reach) / width) / 2.0;
            for (own, height) in gradient.chunks_mut(row.len()).zip(&self.heights[point]) {
                add(own, 2.0 * by_square * height, row);
            }
        }
        add(&mut gradient, 2.0 * by_size, self.vectors);
        gradient
    }
}

/// What is added to the square of a width.
fn floor(reach: f64) -> f64 {
    (LEAST_WIDTH * reach) * (LEAST_WIDTH * reach)
}
