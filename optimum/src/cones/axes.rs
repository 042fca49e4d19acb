//! The matrix T, in whose coordinates a step along any axis moves the heights about equally.

use crate::{
    data::Floats,
    linear::{Qr, Split, add, dot, magnitude, norm, times},
};

/// The columns of an upper triangular T, with no zero on its diagonal and no entry above 1.
pub struct Axes(pub Vec<Vec<f64>>);

impl Axes {
    /// Whitens the points with these weights. An axis that moves no height is about 1 / `ridge` long.
    ///
    /// With a free c, the first axis moves c alone, and is so long that at either end every point has one sign.
    pub fn new(floats: &Floats, weights: &[f64], ridge: f64) -> Self {
        let whitened = Self(whitened(floats, weights, ridge)).reaching(floats);
        if whitened.is_regular() { whitened } else { Self(identity(floats.size())).reaching(floats) }
    }

    fn reaching(mut self, floats: &Floats) -> Self {
        if floats.has_free_c {
            let reach = |point: usize| {
                let row: Vec<f64> = floats.columns.iter().map(|column| column[point]).collect();
                self.0[1..].iter().map(|axis| magnitude(&row, axis)).sum::<f64>()
            };
            // The margin is far above the rounding here and in the scaling below.
            self.0[0][0] = 1.01 * (0..floats.points()).map(reach).fold(0.0, f64::max) + 1e-70 * self.largest();
        }
        let factor = 0.5 / self.largest();
        Self(self.0.iter().map(|axis| times(factor, axis)).collect())
    }

    fn largest(&self) -> f64 {
        self.0.iter().flatten().fold(0.0, |largest, entry| entry.abs().max(largest))
    }

    fn is_regular(&self) -> bool {
        let is_sound = |(index, axis): (usize, &Vec<f64>)| {
            axis[index].abs() > 1e-100
                && axis.iter().all(|entry| entry.abs() <= 1.0)
                && axis[index + 1..].iter().all(|&entry| entry == 0.0)
        };
        self.0.iter().enumerate().all(is_sound)
    }

    /// T c.
    pub fn direction(&self, coordinates: &[f64]) -> Vec<f64> {
        let mut direction = vec![0.0; self.0.len()];
        self.0.iter().zip(coordinates).for_each(|(axis, &factor)| add(&mut direction, factor, axis));
        direction
    }

    /// T⁻¹ v.
    pub fn coordinates(&self, direction: &[f64]) -> Vec<f64> {
        let mut rest = direction.to_vec();
        for (index, axis) in self.0.iter().enumerate().rev() {
            rest[index] /= axis[index];
            let factor = -rest[index];
            add(&mut rest[..index], factor, axis);
        }
        rest
    }

    /// T⁻ᵀ g: a linear form in c, as one in v.
    pub fn form(&self, mut form: Vec<f64>) -> Vec<f64> {
        for (index, axis) in self.0.iter().enumerate() {
            form[index] = (form[index] - dot(&form[..index], axis)) / axis[index];
        }
        form
    }
}

pub fn identity(size: usize) -> Vec<Vec<f64>> {
    (0..size).map(|own| (0..size).map(|other| f64::from(own == other)).collect()).collect()
}

/// R⁻¹ for the weighted points, stacked on the ridge.
fn whitened(floats: &Floats, weights: &[f64], ridge: f64) -> Vec<Vec<f64>> {
    let (mut qr, mut split, mut axes) = (Qr::default(), Split::default(), identity(floats.size()));
    let total: f64 = weights.iter().map(|weight| weight.abs()).sum();
    qr.reset(floats.points() + floats.size());
    for (column, axis) in floats.columns.iter().zip(&axes) {
        let mut stacked: Vec<f64> =
            column.iter().zip(weights).map(|(x, weight)| x * (weight.abs() / total).sqrt()).collect();
        let ridge = (ridge / total).clamp(1e-60, 1.0).max(1e-7 * norm(&stacked));
        stacked.extend(times(ridge, axis));
        qr.split(&stacked, &mut split);
        qr.push(&split);
    }
    axes.iter_mut().for_each(|axis| qr.solve(axis));
    axes
}
