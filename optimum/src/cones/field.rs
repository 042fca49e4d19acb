//! θ and the points in the coordinates c, as floats, with bounds on what rounding does to them.
//!
//! Let u = 2⁻⁵³, let D be the number of coordinates, and let m_ij = Σ_k |x_ik| |T_kj|. Every number that a cone's test
//! adds up for point i and axis j is at most |θ_i| m_ij |c_j|, and is off by at most (2D + 32) u times that: 2u each for
//! θ and x, D u for the product with T, D u for the one with c, and the rest for the few products and compensated sums
//! between them. No θ, x, T or c is above 1, so nothing overflows, and all underflow together is below `TINY`.

use landscape::numbers::float;
use num_rational::BigRational;
use num_traits::One;

use super::{Axes, axes::identity};
use crate::{
    data::{Data, Floats},
    exact::Theta,
    linear::{Sum, accumulate, add, dot, magnitude},
};

/// Above the sum of all errors that are not relative: 2⁻⁹⁰⁰ for each θ and x, and 2⁻¹⁰⁷⁴ for each product.
pub const TINY: f64 = 1e-250;

pub struct Field<'a> {
    pub data: &'a Data,
    pub theta: &'a Theta,
    pub floats: &'a Floats,
    pub axes: Axes,
    /// Whether v and −v have one gain.
    pub is_even: bool,
    /// (1 − α) θ_i, since the activation is α p + (1 − α) relu(p).
    pub pulls: Vec<f64>,
    /// α Tᵀ Xᵀ θ.
    pub leaked: Vec<f64>,
    /// The rows of X T, one after another.
    rows: Vec<f64>,
    /// A bound on the error of each point's range of heights on a box.
    pub slacks: Vec<f64>,
    /// Σ_i |θ_i| m_ij for each axis.
    pub masses: Vec<f64>,
    /// (2D + 32) u.
    pub rounding: f64,
    /// The rows of X, and each coordinate c_j, as forms in v for least squares. No proof uses them.
    forms: Vec<f64>,
    pub coordinate_forms: Vec<Vec<f64>>,
    /// What a gain of 1 here is for the exact θ and x.
    pub scale: BigRational,
    /// λ for this θ, if the residuals that it came from are scaled as it is.
    pub lambda: f64,
}

impl<'a> Field<'a> {
    /// `theta` is the projection of `residuals`.
    pub fn new(data: &'a Data, theta: &'a Theta, residuals: &[f64]) -> Self {
        let (floats, size) = (&data.floats, data.floats.size());
        let (exact, (theta, unit)) = (theta, theta.in_floats());
        let largest = |values: &[f64]| values.iter().fold(f64::MIN_POSITIVE, |largest, value| value.abs().max(largest));
        let lambda =
            (float(&(&data.lambda / &floats.x_scale)) * (largest(&theta) / largest(residuals))).clamp(1e-120, 1e120);
        let (axes, rounding) = (Axes::new(floats, &theta, lambda), (size + 16) as f64 * f64::EPSILON);

        let (mut rows, mut forms, mut slacks) = (Vec::new(), Vec::new(), Vec::new());
        let (mut masses, mut linear) = (vec![0.0; size], vec![Sum::default(); size]);
        for (point, &theta) in theta.iter().enumerate() {
            let x: Vec<f64> = floats.columns.iter().map(|column| column[point]).collect();
            let magnitudes: Vec<f64> = axes.0.iter().map(|axis| magnitude(&x, axis)).collect();
            rows.extend(axes.0.iter().map(|axis| dot(&x, axis)));
            accumulate(&mut linear, theta, &rows[point * size..]);
            add(&mut masses, theta.abs(), &magnitudes);
            slacks.push(rounding * magnitudes.iter().sum::<f64>() + TINY);
            forms.extend(x);
        }
        let rise = float(&(BigRational::one() - &data.model.leak));
        Self {
            data,
            theta: exact,
            floats,
            is_even: data.is_even(),
            pulls: theta.iter().map(|theta| rise * theta).collect(),
            leaked: linear.iter().map(|sum| floats.leak * sum.value()).collect(),
            coordinate_forms: identity(size).into_iter().map(|form| axes.form(form)).collect(),
            scale: &floats.x_scale * unit,
            axes,
            rows,
            slacks,
            masses,
            rounding,
            forms,
            lambda,
        }
    }

    pub fn size(&self) -> usize {
        self.masses.len()
    }

    pub fn row(&self, point: usize) -> &[f64] {
        &self.rows[point * self.size()..][..self.size()]
    }

    pub fn form(&self, point: usize) -> &[f64] {
        &self.forms[point * self.size()..][..self.size()]
    }
}
