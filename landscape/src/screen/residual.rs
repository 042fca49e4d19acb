//! A ball that holds the optimal residual r*, from any trial point u and with rounding bounded.
//!
//! `docs/method.md` derives the two bounds on its radius. A NaN anywhere leaves a radius that proves nothing.

use super::{
    dense::factor_symmetric,
    gram::{Context, Gram},
};
use crate::real::{Real, above, inner};

/// Trial points with a larger reach are not used, so that no bound overflows.
const LARGEST_REACH: f64 = 1e60;

/// Smaller entries of a trial point are set to zero, so that no length underflows.
const SMALLEST_ENTRY: f64 = 1e-100;

/// A ball that holds r*.
#[derive(Default)]
pub struct ResidualBall<R> {
    /// The trial point, whose residual is the centre.
    pub u: Vec<R>,
    /// Bᵀr at the centre, as computed.
    pub gradient: Vec<R>,
    /// The length of each unit's part of it.
    pub lengths: Vec<f64>,
    /// ‖y‖ + Σ weight · |u|. It bounds ‖r‖ and every term of it.
    pub reach: f64,
    pub radius: f64,
    /// A bound on the length of Δ = u − u* in the norm of H + K, once [`ResidualBall::sharpen`] has found one.
    distance: f64,
    /// Each unit's N u, end to end, and the Xᵀr of one unit's `+` rows.
    pub weights: Vec<R>,
    pub pull: Vec<R>,
    /// For [`ResidualBall::sharpen`]: a bound on Σ ‖u_l‖, the matrix, and bounds on each entry of δ.
    total: f64,
    matrix: Vec<R>,
    defects: Vec<f64>,
    /// For [`ResidualBall::along`]: the entries of w, each with a bound on its error.
    solved: Vec<(f64, f64)>,
}

/// The error of a computed r·(D X e) is at most this times the weight of e times the reach.
pub fn rounding<R: Real>(context: Context, size: usize) -> f64 {
    R::UNIT * context.tables.terms * (4 * context.tables.rank + 2 * size + 16) as f64 + context.tables.moment_error()
}

impl<R: Real> ResidualBall<R> {
    /// Centres the ball on u = t q. The duality gap bounds the square of its radius.
    pub fn set(&mut self, context: Context, gram: &Gram<R>, t: &[R], q: &[R]) {
        self.u.clear();
        let flushed = |u: R| if u.rounded().abs() < SMALLEST_ENTRY { R::default() } else { u };
        self.u.extend(gram.owners.iter().zip(q).map(|(&unit, &q)| flushed(t[unit] * q)));
        self.gradient.clear();
        self.gradient.extend(gram.fit.iter().enumerate().map(|(a, &fit)| fit - inner(gram.row(a), &self.u)));
        let spread: f64 = self.u.iter().zip(&gram.weights).map(|(u, weight)| u.rounded().abs() * weight).sum();
        self.reach = above(context.tables.y_norm + spread);
        let (lambda, unit_error) = (R::from_wide(context.tables.lambda), rounding::<R>(context, gram.size()));
        let (mut mismatch, mut total, mut excess) = (0.0, 0.0, 0.0_f64);
        self.lengths.clear();
        for range in (0..gram.units()).map(|unit| gram.coordinates(unit)) {
            let (u, gradient) = (&self.u[range.clone()], &self.gradient[range.clone()]);
            let (size, length) = (inner(u, u).root(), inner(gradient, gradient).root());
            let weight: f64 = gram.weights[range].iter().sum();
            let error = unit_error * (weight * self.reach + lambda.rounded() + length.rounded());
            mismatch += (lambda * size - inner(u, gradient)).rounded().abs() + size.rounded() * error;
            excess = excess.max(above((length - lambda).rounded().max(0.0) + error));
            total += size.rounded();
            self.lengths.push(length.rounded());
        }
        (self.total, self.distance) = (above(total), f64::NAN);
        let infeasibility = excess / lambda.rounded() * self.reach;
        let gap = infeasibility * infeasibility + 2.0 * (mismatch + total * excess);
        self.radius = if self.reach < LARGEST_REACH { above(gap.sqrt()) } else { f64::NAN };
    }

    /// Tries a bound that is linear in the defect δ of the optimality conditions, where the gap gives its square
    /// root: ‖r − r*‖² ≤ δᵀ (H + K)⁻¹ δ, with K the curvature of the penalty. Returns whether it holds.
    pub fn sharpen(&mut self, context: Context, gram: &Gram<R>) -> bool {
        let size = gram.size();
        self.matrix.clear();
        (0..size).for_each(|a| self.matrix.extend(gram.row(a)));
        self.defects.clear();
        (0..gram.units()).for_each(|unit| self.add_penalty(context, gram, unit));
        // The diagonal was lowered by more than all rounding, so positive pivots prove H + K ⪰ L D Lᵀ.
        factor_symmetric(&mut self.matrix, size);
        let mut square = 0.0;
        for a in 0..size {
            let row = &self.matrix[a * size..][..=a];
            let carried: f64 = row[..a].iter().zip(&self.defects).map(|(l, defect)| l.rounded().abs() * defect).sum();
            self.defects[a] = above(self.defects[a] + carried);
            let pivot = if row[a].rounded() > 0.0 { row[a].rounded() } else { f64::NAN };
            square += self.defects[a] * (self.defects[a] / pivot);
        }
        // K rests on the first radius, so without that there is no bound.
        self.distance = if self.radius.is_finite() { above((square + f64::MIN_POSITIVE).sqrt()) } else { f64::NAN };
        self.radius = if self.distance < self.radius { self.distance } else { self.radius };
        self.distance.is_finite()
    }

    /// ω·u for one unit, and a bound on its distance from ω·u*, which is NaN until the ball has been sharpened.
    ///
    /// By Cauchy–Schwarz, |ω·Δ|² ≤ ωᵀ (H + K)⁻¹ ω · Δᵀ (H + K) Δ. The first factor is at most Σ w² / D, where L w = ω.
    pub fn along(&mut self, gram: &Gram<R>, unit: usize, normal: &[f64]) -> (f64, f64) {
        if self.distance.is_nan() {
            return (0.0, f64::NAN);
        }
        // This covers the rounding of ω, L and u to f64, and of one sum of products.
        let (size, first, unit_error) =
            (gram.size(), gram.coordinates(unit).start, f64::EPSILON * (gram.size() + 4) as f64);
        let mut square = 0.0;
        self.solved.clear();
        for a in first..size {
            let (row, own) = (&self.matrix[a * size..][first..=a], normal.get(a - first).copied().unwrap_or(0.0));
            let (mut w, mut error) = (own, unit_error * own.abs());
            for (l, (earlier, earlier_error)) in row.iter().zip(&self.solved) {
                w -= l.rounded() * earlier;
                error += l.rounded().abs() * (earlier_error + unit_error * earlier.abs());
            }
            self.solved.push((w, above(error)));
            square += (w.abs() + error) * ((w.abs() + error) / row[a - first].rounded());
        }
        let terms = || normal.iter().zip(&self.u[first..]).map(|(normal, u)| normal * u.rounded());
        let rounding = unit_error * terms().map(f64::abs).sum::<f64>();
        (terms().sum(), above((square + f64::MIN_POSITIVE).sqrt() * self.distance + rounding + f64::MIN_POSITIVE))
    }

    /// Adds one unit's block of K to the matrix, lowers its diagonal, and appends its part of δ.
    fn add_penalty(&mut self, context: Context, gram: &Gram<R>, unit: usize) {
        let (range, size, tables) = (gram.coordinates(unit), gram.size(), context.tables);
        let (lambda, unit_error) = (R::from_wide(tables.lambda), rounding::<R>(context, size));
        // This bounds Σ ‖u*_l‖, since the optimum's loss is no greater than the trial point's.
        let largest = above(self.total + self.radius * (tables.y_norm + self.radius) / lambda.rounded());
        let error = |a: usize| unit_error * (gram.weights[a] * self.reach + lambda.rounded() + self.lengths[unit]);
        let (u, gradient) = (&self.u[range.clone()], &self.gradient[range.clone()]);
        let length = inner(u, u).root();
        let active = length.rounded() > 0.0;
        let slack = (lambda - inner(gradient, gradient).root()).rounded() - range.clone().map(error).sum::<f64>();
        let curvature = if active { lambda.rounded() / 2.0 } else { slack.max(0.0) } / above(largest);
        let direction = |a: usize| if active { self.u[a] / length } else { R::default() };
        for a in range.clone() {
            let shift = 4.0 * size as f64 * unit_error * (gram.weights[a].powi(2) + curvature);
            for b in range.clone() {
                let identity = if a == b { R::of(curvature) - R::of(shift) } else { R::default() };
                let entry = &mut self.matrix[a * size + b];
                *entry = *entry + (identity - R::of(curvature) * direction(a) * direction(b));
            }
            let defect = (self.gradient[a] - lambda * direction(a)).rounded().abs() + error(a);
            self.defects.push(if active { defect } else { (-slack).max(0.0) });
        }
    }
}
