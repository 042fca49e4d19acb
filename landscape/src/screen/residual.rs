//! A ball that holds the optimal residual r*, from any trial point u and with rounding bounded.
//!
//! `docs/method.md` derives the two bounds on its radius. They are [`Checked`], so a radius that is lost proves nothing.

use super::{
    gram::{Context, Gram},
    precision::{Precision, stored_inner},
};
use crate::real::{
    Checked, Real,
    dense::{factor_symmetric, specialised},
    inner,
};

/// Trial points with a larger reach are not used, so that no sum of products overflows.
const LARGEST_REACH: f64 = 1e60;

/// Smaller entries of a trial point are set to zero, so that no length underflows.
const SMALLEST_ENTRY: f64 = 1e-100;

/// More than underflow takes from the product of a unit vector with a trial point, whose entries are below 10¹⁰⁰.
const UNDERFLOW: f64 = 1e-200;

/// A ball that holds r*.
#[derive(Default)]
pub struct ResidualBall<R> {
    /// The trial point, whose residual is the centre.
    pub u: Vec<R>,
    /// Bᵀr at the centre, as computed.
    pub gradient: Vec<R>,
    /// The length of each unit's part of it.
    pub lengths: Vec<Checked>,
    /// λ less that length, and a bound on the error of either.
    pub slacks: Vec<[Checked; 2]>,
    /// ‖y‖ + Σ weight · |u|. It bounds ‖r‖ and every term of it.
    pub reach: Checked,
    pub radius: Checked,
    /// A bound on the length of Δ = u − u* in the norm of H + K, once [`ResidualBall::sharpen`] has found one.
    distance: Checked,
    /// Each unit's N u, end to end, and the Xᵀr of one unit's `+` rows.
    pub weights: Vec<R>,
    pub pull: Vec<R>,
    /// For each unit, whether it is surely on the positive side of a wall, and whether on the negative side of one.
    pub sides: Vec<[bool; 2]>,
    /// Whether the last tests failed for the size of the ball, and not because the point seems to be a minimum.
    pub has_doubt: bool,
    /// For [`ResidualBall::sharpen`]: a bound on Σ ‖u_l‖, the matrix, and bounds on each entry of δ.
    total: Checked,
    matrix: Vec<R>,
    defects: Vec<Checked>,
    /// For [`ResidualBall::along`]: the entries of w, each with a bound on its error.
    solved: Vec<(Checked, Checked)>,
}

/// The error of a computed r·(D X e) is at most this times the weight of e times the reach.
pub fn rounding<R: Precision>(context: Context<R::Stored>, size: usize) -> f64 {
    R::UNIT * context.data.terms * (4 * context.data.rank + 2 * size + 16) as f64 + context.data.moment_error()
}

impl<R: Precision> ResidualBall<R> {
    /// Centres the ball on u = t q. The duality gap bounds the square of its radius.
    pub fn set(&mut self, context: Context<R::Stored>, gram: &Gram<R>, t: &[R], q: &[R]) {
        self.u.clear();
        let flushed = |u: R| if u.rounded().abs() < SMALLEST_ENTRY { R::default() } else { u };
        self.u.extend(gram.owners.iter().zip(q).map(|(&unit, &q)| flushed(t[unit] * q)));
        self.gradient.clear();
        self.gradient.extend(gram.fit.iter().enumerate().map(|(a, &fit)| fit - inner(gram.row(a), &self.u)));
        let spread: f64 = self.u.iter().zip(&gram.weights).map(|(u, weight)| u.rounded().abs() * weight).sum();
        self.reach = (context.data.y_norm + spread).above();
        let (lambda, unit_error) = (R::of_stored(context.data.lambda), rounding::<R>(context, gram.size()));
        let [mut mismatch, mut total, mut excess] = [Checked::ZERO; 3];
        self.lengths.clear();
        self.slacks.clear();
        for range in (0..gram.units()).map(|unit| gram.coordinates(unit)) {
            let (u, gradient) = (&self.u[range.clone()], &self.gradient[range.clone()]);
            let (size, length) = (inner(u, u).root(), inner(gradient, gradient).root());
            let weight: f64 = gram.weights[range].iter().sum();
            let error = (self.reach * weight + lambda.checked() + length.checked()) * unit_error;
            mismatch += (lambda * size - inner(u, gradient)).checked().abs() + size.checked() * error;
            let slack = (lambda - length).checked();
            excess = excess.max(((-slack).max(Checked::ZERO) + error).above());
            total += size.checked();
            self.lengths.push(length.checked());
            self.slacks.push([slack, error]);
        }
        (self.total, self.distance) = (total.above(), Checked::LOST);
        let infeasibility = excess / lambda.checked() * self.residual_length(context, gram, unit_error);
        let gap = infeasibility.squared() + (mismatch + total * excess) * 2.0;
        self.radius = if self.reach.is_below(Checked::of(LARGEST_REACH)) { gap.sqrt().above() } else { Checked::LOST };
    }

    /// A bound on ‖r‖ at the centre, from ‖r‖² = ‖y‖² − u·(c + Bᵀr). Where units cancel, it is far below the reach.
    fn residual_length(&self, context: Context<R::Stored>, gram: &Gram<R>, unit_error: f64) -> Checked {
        let explained = inner(&self.u, &gram.fit) + inner(&self.u, &self.gradient);
        let error = self.reach.squared() * (4.0 * unit_error);
        let square =
            (context.data.y_norm.squared() - explained.checked()).abs() + context.data.y_norm.squared() * 1e-11;
        (square + error).sqrt().above()
    }

    /// Tries a bound that is linear in the defect δ of the optimality conditions, where the gap gives its square
    /// root: ‖r − r*‖² ≤ δᵀ (H + K)⁻¹ δ, with K the curvature of the penalty. Returns whether it holds.
    pub fn sharpen(&mut self, context: Context<R::Stored>, gram: &Gram<R>) -> bool {
        let size = gram.size();
        self.matrix.clear();
        (0..size).for_each(|a| self.matrix.extend(gram.row(a)));
        self.defects.clear();
        if !(0..gram.units()).all(|unit| self.add_penalty(context, gram, unit)) {
            self.distance = Checked::LOST;
            return false;
        }
        // The diagonal was lowered by more than all rounding, so positive pivots prove H + K ⪰ L D Lᵀ.
        specialised!(size => factor_symmetric(&mut self.matrix, size, |_, pivot| pivot));
        let mut square = Checked::ZERO;
        for a in 0..size {
            let row = &self.matrix[a * size..][..=a];
            let carried: Checked =
                row[..a].iter().zip(&self.defects).map(|(l, &defect)| l.checked().abs() * defect).sum();
            self.defects[a] = (self.defects[a] + carried).above();
            let over_pivot = if row[a].checked().is_positive() { row[a].checked() } else { Checked::LOST };
            square += self.defects[a] * (self.defects[a] * over_pivot);
        }
        self.distance = square.sqrt().above();
        if self.distance.is_below(self.radius) {
            self.radius = self.distance;
        }
        !self.distance.is_lost()
    }

    /// ω·u for one unit, and a bound on its distance from ω·u*, which is lost until the ball has been sharpened.
    ///
    /// By Cauchy–Schwarz, |ω·Δ|² ≤ ωᵀ (H + K)⁻¹ ω · Δᵀ (H + K) Δ. The first factor is at most Σ w² / D, where L w = ω.
    pub fn along(&mut self, gram: &Gram<R>, unit: usize, normal: &[R::Stored]) -> (Checked, Checked) {
        if self.distance.is_lost() {
            return (Checked::LOST, Checked::LOST);
        }
        // This covers the rounding of ω and L to f64, and of one sum of products.
        let (size, first, unit_error) =
            (gram.size(), gram.coordinates(unit).start, f64::EPSILON * (gram.size() + 4) as f64);
        let mut square = Checked::ZERO;
        self.solved.clear();
        for a in first..size {
            let row = &self.matrix[a * size..][first..=a];
            let mut w = normal.get(a - first).map_or(Checked::ZERO, |entry| entry.checked());
            let mut error = w.abs() * unit_error;
            for (l, &(earlier, earlier_error)) in row.iter().zip(&self.solved) {
                w = w - l.checked() * earlier;
                error += l.checked().abs() * (earlier_error + earlier.abs() * unit_error);
            }
            self.solved.push((w, error.above()));
            square += (w.abs() + error) * ((w.abs() + error) * row[a - first].checked());
        }
        let terms = normal.iter().zip(&self.u[first..]).map(|(normal, u)| (u.checked() * normal.checked()).abs());
        let rounding = terms.sum::<Checked>() * (R::UNIT * (size + 4) as f64) + UNDERFLOW;
        (stored_inner(normal, &self.u[first..]).checked(), (square.sqrt() * self.distance + rounding).above())
    }

    /// Adds one unit's block of K to the matrix, lowers its diagonal, and appends its part of δ. Returns false if a bound
    /// is lost, as it is without the first radius.
    fn add_penalty(&mut self, context: Context<R::Stored>, gram: &Gram<R>, unit: usize) -> bool {
        let (range, size, data) = (gram.coordinates(unit), gram.size(), context.data);
        let (lambda, unit_error) = (R::of_stored(data.lambda), rounding::<R>(context, size));
        // This bounds Σ ‖u*_l‖, since the optimum's loss is no greater than the trial point's.
        let largest = (self.total + self.radius * (data.y_norm + self.radius) / lambda.checked()).above();
        let error = |a: usize| (self.reach * gram.weights[a] + lambda.checked() + self.lengths[unit]) * unit_error;
        let u = &self.u[range.clone()];
        let length = inner(u, u).root();
        let active = length.rounded() > 0.0;
        let slack = self.slacks[unit][0] - range.clone().map(error).sum::<Checked>();
        let curvature = if active { lambda.checked() / 2.0 } else { slack.max(Checked::ZERO) } / largest.above();
        let over_length = if active { R::of(1.0) / length } else { R::default() };
        let direction = |a: usize| self.u[a] * over_length;
        for a in range.clone() {
            let shift = (Checked::of(gram.weights[a]).squared() + curvature) * (4.0 * size as f64 * unit_error);
            if shift.is_lost() {
                return false;
            }
            let [curvature, shift] = [curvature, shift].map(|term| R::of(term.unchecked()));
            for b in range.clone() {
                let identity = if a == b { curvature - shift } else { R::default() };
                let entry = &mut self.matrix[a * size + b];
                *entry = *entry + (identity - curvature * direction(a) * direction(b));
            }
            let defect = (self.gradient[a] - lambda * direction(a)).checked().abs() + error(a);
            self.defects.push(if active { defect } else { (-slack).max(Checked::ZERO) });
        }
        true
    }
}
