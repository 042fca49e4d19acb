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
    columns::{Columns, row_sum},
    dense::{absolute_sum, rounded_inner},
    lanes::{Four, Lanes, Precision},
    pattern::Pattern,
    view::View,
};
use crate::real::{Checked, inner};

/// A witness with a larger reach is not used, so that nothing overflows.
const LARGEST_REACH: f64 = 1e60;

/// The terms of T z count as at least this large, which covers the entries of T and their products that underflow.
const SMALLEST_MAGNITUDE: f64 = 1e-150;

/// The numbers that the inequality is evaluated at. Vectors have an entry for each column of A but y.
#[derive(Default)]
pub struct Witness<R: Precision> {
    /// g, for θ = y − A g on the firm points.
    pub fit: Vec<R>,
    /// One column: θ on the loose points.
    pub theta: Columns<R::Lanes>,
    /// For each unit and loose point, relu(p) ≥ δ p is used with δ = 1 where this is positive, and δ = 0 elsewhere.
    pub leanings: Columns<Four>,
    /// For each unit a vector w of length at most 1, in orthonormal coordinates, for ‖v‖ ≥ w·v.
    pub tangents: Vec<f64>,
    /// Each unit's s z, and ζ.
    pub directions: Vec<R>,
}

impl<R: Precision> Witness<R> {
    /// A bound on ‖θ‖, and on the length of the vector of the magnitudes of its terms.
    #[inline(always)]
    pub fn reach<const RANK: usize>(&self, view: View<R, RANK>) -> Checked {
        self.loose_square().sqrt() + view.tables.y_norm + absolute_sum(&self.fit)
    }

    /// The same for y + θ − f.
    #[inline(always)]
    pub fn full_reach<const RANK: usize>(&self, view: View<R, RANK>) -> Checked {
        self.reach(view) + view.tables.y_norm + absolute_sum(&self.directions)
    }

    /// ‖θ‖² on the loose points, in doubles.
    #[inline(always)]
    pub fn loose_square(&self) -> Checked {
        let mut sum = Four::default();
        for theta in &self.theta[0] {
            sum = sum + theta.rounded() * theta.rounded();
        }
        Checked::of(sum.sum())
    }

    /// On a block of loose points, the test of admissibility takes a unit's input p as a p + b relu(p). These are a and
    /// b. An open point has relu(p) itself if s θ > 0, and δ p otherwise.
    #[inline(always)]
    pub fn slopes<const RANK: usize>(&self, view: View<R, RANK>, unit: usize, sign: f64, block: usize) -> [Four; 2] {
        let open = view.loose.open[(unit, block)];
        let bent = open * (self.theta[(0, block)].rounded() * sign).step();
        [view.loose.plus[(unit, block)] + (open - bent) * self.leanings[(unit, block)].step(), bent]
    }

    /// y·θ, from Aᵀθ on the firm points.
    #[inline(always)]
    pub fn goal<const RANK: usize>(&self, view: View<R, RANK>, firm_pull: &[R]) -> R {
        firm_pull[view.bias() + 1] + row_sum(&view.loose.data[view.rank() + 1], &self.theta[0])
    }
}

/// The right side λ w·v of the test of admissibility on one ray, less a bound on its rounding and on what a w that is
/// longer than 1 by rounding adds. It is in doubles in either precision.
///
/// With a large offset in x the widest cones are nearly half-spaces, and w·v is far below the rounding of ‖v‖. So the
/// bound follows the terms of the product.
#[inline(always)]
pub fn least_cost<R: Precision, const RANK: usize>(
    view: View<R, RANK>,
    tangent: &[f64],
    unit: usize,
    ray: usize,
) -> f64 {
    let cone = view.cones[unit];
    let terms = tangent.iter().zip(cone.unit(ray, view.rank())).map(|(w, v)| w * v);
    let cosine = terms.fold(0.0, |sum, term| sum + term - view.tables.rounding * term.abs());
    view.tables.lambda * cone.lengths[ray] * cosine
}

/// A bound on the rounding error of the left side.
#[inline(always)]
pub fn ray_error<R: Precision, const RANK: usize>(
    view: View<R, RANK>,
    unit: usize,
    ray: usize,
    reach: Checked,
) -> Checked {
    reach * (view.rounding() * absolute_sum(view.ray(unit, ray)))
}

/// Buffers for evaluating the inequality.
#[derive(Default)]
pub struct Inequality<R: Precision> {
    /// Aᵀθ on the firm points.
    pull: Vec<R>,
    vector: Vec<R>,
    /// One unit's z, in orthonormal coordinates.
    plain: Vec<f64>,
}

impl<R: Precision> Inequality<R> {
    /// Whether the witness proves that the box holds no local minimum with the pattern's signs.
    #[inline(always)]
    pub fn proves<const RANK: usize>(&mut self, view: View<R, RANK>, pattern: &Pattern, witness: &Witness<R>) -> bool {
        let reach = witness.reach(view);
        // It bounds the terms of y + θ − f in the same way. Being finite, it also shows that no witness is NaN.
        let full_reach = witness.full_reach(view);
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
        let error = full_reach.squared() * view.rounding() + drift * (full_reach * 2.0 + drift);
        let mut holds = (penalty + error).is_below((goal - square * R::of(0.25)).checked());
        for unit in 0..view.units() {
            holds = holds && self.is_admissible(view, pattern, witness, unit, reach, drift);
        }
        holds
    }

    /// A bound on |e·θ|. A trained bias needs θ ⟂ e, so the proof is about the vector this near to θ that is.
    #[inline(always)]
    fn drift<const RANK: usize>(&self, view: View<R, RANK>, witness: &Witness<R>, reach: Checked) -> Checked {
        if !view.tables.has_bias {
            return Checked::ZERO;
        }
        let along_e = self.pull[view.bias()] + row_sum(&view.loose.data[view.rank()], &witness.theta[0]);
        reach * view.rounding() + along_e.checked().abs()
    }

    /// Whether s θᵀ relu(X v) ≤ λ w·v on the whole cone.
    ///
    /// On an open point with s θ ≤ 0, relu(p) ≥ δ p replaces the term by a larger, linear one. The left side is then
    /// convex and the right side linear, so it is enough to compare them on the rays.
    #[inline(always)]
    fn is_admissible<const RANK: usize>(
        &self,
        view: View<R, RANK>,
        pattern: &Pattern,
        witness: &Witness<R>,
        unit: usize,
        reach: Checked,
        drift: Checked,
    ) -> bool {
        let (cone, loose, sign) = (view.cones[unit], view.loose, pattern.sign(unit));
        for ray in 0..cone.rays() {
            let (v, mut on_loose) = (view.ray(unit, ray), R::Lanes::default());
            for block in view.blocks() {
                let input = loose.data.times(v, block);
                let [linear, bent] = witness.slopes(view, unit, sign, block);
                on_loose = on_loose + (input * witness.theta[(0, block)]).masked(linear + bent * input.step());
            }
            let value = (inner(view.part(&self.pull, unit), v) + on_loose.sum()).signed(sign);
            let cost = least_cost(view, view.part(&witness.tangents, unit), unit, ray);
            // ‖X v‖ = 1, so the drift adds at most itself.
            if !(value.checked() + ray_error(view, unit, ray, reach) + drift).is_below(Checked::of(cost)) {
                return false;
            }
        }
        true
    }

    /// The greatest ‖y + θ − f‖², as each D ranges over [0, 1] on the unit's open and touching points.
    ///
    /// On a loose point that is (|y + θ − f̄| + ½ Σ |x·z_l|)², where f̄ takes ½ for those D.
    #[inline(always)]
    fn greatest_square<const RANK: usize>(&mut self, view: View<R, RANK>, witness: &Witness<R>) -> R {
        let (loose, rank, mut on_loose) = (view.loose, view.rank(), R::Lanes::default());
        for block in view.blocks() {
            let bias = loose.data[(rank, block)].times(witness.directions[view.bias()]);
            let (mut middle, mut radius) =
                (loose.data[(rank + 1, block)] + witness.theta[(0, block)] - bias, R::Lanes::default());
            for unit in 0..view.units() {
                let output = loose.data.times(view.part(&witness.directions, unit), block);
                let half = output.masked(loose.unsure[(unit, block)] * 0.5);
                middle = middle - output.masked(loose.plus[(unit, block)] + loose.unsure[(unit, block)] * 0.5);
                radius = radius + half.abs();
            }
            let greatest = middle.abs() + radius;
            on_loose = on_loose + greatest * greatest;
        }
        self.firm_square(view, witness) + on_loose.sum()
    }

    /// ‖y + θ − f‖² on the firm points, where it is ‖2y − A (g + z)‖².
    #[inline(always)]
    pub fn firm_square<const RANK: usize>(&mut self, view: View<R, RANK>, witness: &Witness<R>) -> R {
        self.vector.clear();
        self.vector.extend(
            witness.fit.iter().zip(&witness.directions).map(|(&g, &z)| (g + z).signed(-1.0)).chain([R::of(2.0)]),
        );
        view.firm_square(&self.vector)
    }

    /// A bound on λ Σ σ_l(z_l).
    #[inline(always)]
    pub fn penalty<const RANK: usize>(
        &mut self,
        view: View<R, RANK>,
        pattern: &Pattern,
        witness: &Witness<R>,
    ) -> Checked {
        let mut sum = Checked::ZERO;
        for unit in 0..view.units() {
            sum += self.support(view, pattern, witness, unit);
        }
        sum * view.tables.lambda
    }

    /// A bound on σ(z), the greatest v·z over the cone's unit vectors v. Doubles do for it in either precision.
    #[inline(always)]
    fn support<const RANK: usize>(
        &mut self,
        view: View<R, RANK>,
        pattern: &Pattern,
        witness: &Witness<R>,
        unit: usize,
    ) -> Checked {
        let (cone, rank, rounding) = (view.cones[unit], view.rank(), view.tables.rounding);
        let (direction, tangent) = (view.part(&witness.directions, unit), view.part(&witness.tangents, unit));
        // z in orthonormal coordinates, and a bound on the error of its product with any unit vector.
        let mut magnitude = SMALLEST_MAGNITUDE;
        self.plain.clear();
        for row in view.tables.unwhitening.chunks_exact(rank) {
            self.plain.push(pattern.sign(unit) * rounded_inner(row, direction));
            magnitude += row.iter().zip(direction).map(|(entry, z)| (entry * z.rounded()).abs()).sum::<f64>();
        }
        let (z, error) = (&self.plain[..rank], Checked::of(magnitude) * rounding);
        let along = |ray: usize| error + inner(z, cone.unit(ray, rank));
        let mut on_rays = along(0);
        for ray in 1..cone.rays() {
            on_rays = on_rays.max(along(ray));
        }
        let bound = if on_rays.is_positive() {
            // Always z·v ≤ ‖z‖ ‖v‖. And if z·v ≤ c w·v on the rays with c ≥ 0, then z·v ≤ c ‖v‖ on the cone.
            let length = Checked::length_of(z.iter().copied());
            let over_tangent = |ray: usize| match Checked::of(inner(tangent, cone.unit(ray, rank))) - rounding {
                least_cosine if least_cosine.is_positive() => along(ray) / least_cosine,
                _ => length,
            };
            let mut greatest = Checked::ZERO;
            for ray in 0..cone.rays() {
                greatest = greatest.max(over_tangent(ray));
            }
            greatest.min(length)
        } else {
            // If z·v ≤ c ‖v‖ on the rays with c ≤ 0, the triangle inequality extends it to the cone.
            on_rays
        };
        // Once for ‖z‖, and once for the quotients and for the sum that this goes into.
        bound + error * 2.0
    }
}
