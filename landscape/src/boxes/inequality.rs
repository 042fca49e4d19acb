//! The proof that a box with given signs holds no local minimum. `docs/method.md` derives it.
//!
//! It takes any [`Witness`], trusts nothing about how that was found, and inverts nothing. With
//! f = Σ s_l D_l X z_l + ζ e, the box is empty if θ is admissible and
//!
//! ```text
//! ¼ max_D ‖y + θ − f‖² + λ Σ σ_l(z_l) < y·θ.
//! ```
//!
//! The columns of X, and e, have length 1. So by Cauchy–Schwarz the terms of a computed θ·(D X v) add up in magnitude
//! to at most Σ |v_j| times θ's **reach**, and its error is at most γ times that.
//!
//! Those sums are plain floats. The reach is checked first, and with it bounded they cannot overflow or be NaN. The
//! reach is at least 1/2, so what they lose to underflow is far below their errors. All else is [`Checked`].

use super::{
    dense::{absolute_sum, dot},
    lanes::{Columns, Lanes, row_sum},
    pattern::Pattern,
    view::View,
};
use crate::real::Checked;

/// A witness with a larger reach is not used, so that nothing overflows.
const LARGEST_REACH: f64 = 1e60;

/// The terms of T z count as at least this large, which covers the entries of T and their products that underflow.
const SMALLEST_MAGNITUDE: f64 = 1e-150;

/// The numbers that the inequality is evaluated at. Vectors have an entry for each column of A but y.
#[derive(Debug, Clone, Default)]
pub struct Witness {
    /// g, for θ = y − A g on the firm points.
    pub fit: Vec<f64>,
    /// One column: θ on the loose points.
    pub theta: Columns,
    /// For each unit and loose point, relu(p) ≥ δ p is used with δ = 1 where this is positive, and δ = 0 elsewhere.
    pub leanings: Columns,
    /// For each unit a vector w of length at most 1, in orthonormal coordinates, for ‖v‖ ≥ w·v.
    pub tangents: Vec<f64>,
    /// Each unit's s z, and ζ.
    pub directions: Vec<f64>,
}

impl Witness {
    /// A bound on ‖θ‖, and on the length of the vector of the magnitudes of its terms.
    #[inline(always)]
    pub fn reach<const RANK: usize>(&self, view: View<RANK>) -> Checked {
        Checked::of(row_sum(&self.theta[0], &self.theta[0])).sqrt() + view.tables.y_norm + absolute_sum(&self.fit)
    }

    /// y·θ, from Aᵀθ on the firm points.
    #[inline(always)]
    pub fn goal<const RANK: usize>(&self, view: View<RANK>, firm_pull: &[f64]) -> f64 {
        firm_pull[view.bias() + 1] + row_sum(&view.loose.data[view.rank() + 1], &self.theta[0])
    }
}

/// A bound on the rounding error of both sides of the test of admissibility on one ray.
#[inline(always)]
pub fn ray_error<const RANK: usize>(view: View<RANK>, unit: usize, ray: usize, reach: Checked) -> Checked {
    let cone = view.cones[unit];
    (reach * absolute_sum(cone.whitened(ray, view.rank())) + view.tables.lambda * cone.lengths[ray])
        * view.tables.rounding
}

/// Buffers for evaluating the inequality.
#[derive(Default)]
pub struct Inequality {
    /// Aᵀθ on the firm points.
    pull: Vec<f64>,
    vector: Vec<f64>,
}

impl Inequality {
    /// Whether the witness proves that the box holds no local minimum with the pattern's signs.
    pub fn proves<const RANK: usize>(&mut self, view: View<RANK>, pattern: &Pattern, witness: &Witness) -> bool {
        let reach = witness.reach(view);
        // It bounds the terms of y + θ − f in the same way. Being finite, it also shows that no witness is NaN.
        let full_reach = reach + view.tables.y_norm + absolute_sum(&witness.directions);
        let is_short = |unit| {
            let tangent = view.part(&witness.tangents, unit).iter().copied();
            Checked::length_of(tangent).is_below(Checked::of(1.0 + 5.0 * f64::EPSILON))
        };
        if !(full_reach.is_below(Checked::of(LARGEST_REACH)) && (0..view.units()).all(is_short)) {
            return false;
        }
        view.firm_pull(&witness.fit, &mut self.pull);
        let (drift, penalty) = (self.drift(view, witness, reach), self.penalty(view, pattern, witness));
        let (square, goal) = (self.greatest_square(view, witness), witness.goal(view, &self.pull));
        // Moving θ by `drift` moves y·θ and ¼ ‖y + θ − f‖² by at most drift · (‖y‖ + ½ ‖y + θ − f‖ + ¼ drift).
        let error = full_reach.squared() * view.tables.rounding + drift * (full_reach * 2.0 + drift);
        (penalty + square / 4.0 + error).is_below(Checked::of(goal))
            && (0..view.units()).all(|unit| self.is_admissible(view, pattern, witness, unit, reach, drift))
    }

    /// A bound on |e·θ|. A trained bias needs θ ⟂ e, so the proof is about the vector this near to θ that is.
    #[inline(always)]
    fn drift<const RANK: usize>(&self, view: View<RANK>, witness: &Witness, reach: Checked) -> Checked {
        if !view.tables.has_bias {
            return Checked::ZERO;
        }
        let along_e = self.pull[view.bias()] + row_sum(&view.loose.data[view.rank()], &witness.theta[0]);
        reach * view.tables.rounding + along_e.abs()
    }

    /// Whether s θᵀ relu(X v) ≤ λ w·v on the whole cone.
    ///
    /// On an open point with s θ ≤ 0, relu(p) ≥ δ p replaces the term by a larger, linear one. The left side is then
    /// convex and the right side linear, so it is enough to compare them on the rays.
    fn is_admissible<const RANK: usize>(
        &self,
        view: View<RANK>,
        pattern: &Pattern,
        witness: &Witness,
        unit: usize,
        reach: Checked,
        drift: Checked,
    ) -> bool {
        let (cone, loose, sign) = (view.cones[unit], view.loose, pattern.sign(unit));
        (0..cone.rays()).all(|ray| {
            let v = cone.whitened(ray, view.rank());
            let mut on_loose = Lanes::ZERO;
            for block in view.blocks() {
                let (input, gain) = (loose.data.times(v, block), witness.theta[(0, block)] * sign);
                let (loss, delta) = (gain - gain.relu(), witness.leanings[(unit, block)].step());
                let on_open = gain.relu() * input.relu() + loss * delta * input;
                on_loose += loose.plus[(unit, block)] * gain * input + loose.open[(unit, block)] * on_open;
            }
            let value = sign * dot(view.part(&self.pull, unit), v) + on_loose.sum();
            let cosine = dot(view.part(&witness.tangents, unit), cone.unit(ray, view.rank()));
            let cost = view.tables.lambda * cone.lengths[ray] * cosine;
            // ‖X v‖ = 1, so the drift adds at most itself.
            (ray_error(view, unit, ray, reach) + drift + value).is_below(Checked::of(cost))
        })
    }

    /// The greatest ‖y + θ − f‖², as each D ranges over [0, 1] on the unit's open and touching points.
    ///
    /// On a loose point that is (|y + θ − f̄| + ½ Σ |x·z_l|)², where f̄ takes ½ for those D.
    fn greatest_square<const RANK: usize>(&mut self, view: View<RANK>, witness: &Witness) -> f64 {
        let (loose, rank, mut on_loose) = (view.loose, view.rank(), Lanes::ZERO);
        for block in view.blocks() {
            let bias = loose.data[(rank, block)] * witness.directions[view.bias()];
            let (mut middle, mut radius) =
                (loose.data[(rank + 1, block)] + witness.theta[(0, block)] - bias, Lanes::ZERO);
            for unit in 0..view.units() {
                let output = loose.data.times(view.part(&witness.directions, unit), block);
                let half = loose.unsure[(unit, block)] * output * 0.5;
                middle = middle - (loose.plus[(unit, block)] * output + half);
                radius += half.abs();
            }
            let greatest = middle.abs() + radius;
            on_loose += greatest * greatest;
        }
        self.firm_square(view, witness) + on_loose.sum()
    }

    /// ‖y + θ − f‖² on the firm points, where it is ‖2y − A (g + z)‖².
    pub fn firm_square<const RANK: usize>(&mut self, view: View<RANK>, witness: &Witness) -> f64 {
        self.vector.clear();
        self.vector.extend(witness.fit.iter().zip(&witness.directions).map(|(g, z)| -(g + z)).chain([2.0]));
        view.firm_square(&self.vector)
    }

    /// A bound on λ Σ σ_l(z_l).
    pub fn penalty<const RANK: usize>(&mut self, view: View<RANK>, pattern: &Pattern, witness: &Witness) -> Checked {
        (0..view.units()).map(|unit| self.support(view, pattern, witness, unit)).sum::<Checked>() * view.tables.lambda
    }

    /// A bound on σ(z), the greatest v·z over the cone's unit vectors v.
    fn support<const RANK: usize>(
        &mut self,
        view: View<RANK>,
        pattern: &Pattern,
        witness: &Witness,
        unit: usize,
    ) -> Checked {
        let (cone, rank, rounding) = (view.cones[unit], view.rank(), view.tables.rounding);
        let (direction, tangent) = (view.part(&witness.directions, unit), view.part(&witness.tangents, unit));
        // z in orthonormal coordinates, and a bound on the error of its product with any unit vector.
        let mut magnitude = SMALLEST_MAGNITUDE;
        self.vector.clear();
        for row in view.tables.unwhitening.chunks_exact(rank) {
            self.vector.push(pattern.sign(unit) * dot(row, direction));
            magnitude += row.iter().zip(direction).map(|(entry, z)| (entry * z).abs()).sum::<f64>();
        }
        let (z, error) = (&self.vector[..rank], Checked::of(magnitude) * rounding);
        let along = |ray: usize| error + dot(z, cone.unit(ray, rank));
        let on_rays = (1..cone.rays()).map(along).fold(along(0), Checked::max);
        let bound = if on_rays.is_positive() {
            // Always z·v ≤ ‖z‖ ‖v‖. And if z·v ≤ c w·v on the rays with c ≥ 0, then z·v ≤ c ‖v‖ on the cone.
            let length = Checked::length_of(z.iter().copied());
            let over_tangent = |ray: usize| match Checked::of(dot(tangent, cone.unit(ray, rank))) - rounding {
                least_cosine if least_cosine.is_positive() => along(ray) / least_cosine,
                _ => length,
            };
            (0..cone.rays()).map(over_tangent).fold(Checked::ZERO, Checked::max).min(length)
        } else {
            // If z·v ≤ c ‖v‖ on the rays with c ≤ 0, the triangle inequality extends it to the cone.
            on_rays
        };
        // Once for ‖z‖, and once for the quotients and for the sum that this goes into.
        bound + error * 2.0
    }
}
