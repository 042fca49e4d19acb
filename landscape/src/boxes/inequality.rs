//! The proof that a box with given signs holds no local minimum. `docs/method.md` derives it.
//!
//! It takes any [`Witness`], trusts nothing about how that was found, and inverts nothing. With
//! f = Σ s_l D_l X z_l + E ζ, the box is empty if θ is admissible and
//!
//! ```text
//! ¼ max_D ‖y + θ − f‖² + λ Σ σ_l(z_l) < y·θ.
//! ```
//!
//! In a cut list it also holds nothing low enough if θ is admissible and ‖y − θ‖² is below the least gain.
//!
//! The columns of X and E have length 1, and D is at most 1 + κ. So by Cauchy–Schwarz the terms of a computed θ·(D X v)
//! add up in magnitude to at most (1 + κ) Σ |v_j| times θ's **reach**, and its error is at most γ times that. Outliers are
//! never firm, so in the reach each entry of g counts only with its column's length on the other points.
//!
//! Those sums are plain floats. The reach is checked first, and with it bounded they cannot overflow or be NaN. The
//! reach is at least 1/2, so what they lose to underflow is far below their errors. All else is [`Checked`].

use super::{
    cone::{AroundC, is_short, least_cosine},
    copies::{Build, apart},
    dense::{absolute_sum, reshape, rounded_inner},
    lanes::{Lanes, Precision},
    pattern::Pattern,
    view::View,
    witness::{Extent, Witness},
};
use crate::real::{Checked, inner};

/// A witness with a larger reach is not used, so that nothing overflows.
const LARGEST_REACH: f64 = 1e60;

/// The terms of T z count as at least this large, which covers the entries of T and their products that underflow.
const SMALLEST_MAGNITUDE: f64 = 1e-150;

/// A shortfall of less than this many times its rounding error is left to the other inequality.
const CLEAR_SHORTFALL: f64 = 16.0;

/// A lower bound on the right side λ w·v of the test of admissibility on one ray. It is in doubles in either precision.
#[inline(always)]
pub fn least_cost<R: Precision, B: Build>(view: View<R, B>, tangent: &[f64], unit: usize, ray: usize) -> f64 {
    let cone = view.cones[unit];
    let cosine = match &cone.around_c {
        Some(around) => around.cosines[ray],
        None => least_cosine(tangent, cone.unit(ray, view.rank()), view.tables.rounding),
    };
    view.tables.lambda * cone.lengths[ray] * cosine
}

/// Times θ's reach, this bounds the rounding error of the left side.
#[inline(always)]
pub fn ray_rounding<R: Precision, B: Build>(view: View<R, B>, unit: usize, ray: usize) -> f64 {
    view.rounding() * view.tables.steepest * absolute_sum(view.ray(unit, ray))
}

/// By how much a computed θ falls short of being admissible.
#[derive(Clone, Copy)]
struct Defects {
    /// Its distance from a vector that is orthogonal to E.
    drift: Checked,
    /// A bound on (y − r)·(θ − r) for that vector. It is zero unless λ is.
    slack: Checked,
}

/// The least gain less ‖y − θ‖², with a bound on its error.
#[derive(Clone, Copy)]
pub struct Shortfall {
    amount: Checked,
    rounding: Checked,
    /// A bound on ‖y − θ‖.
    reach: Checked,
}

impl Shortfall {
    /// For the output o = y − r, admissibility gives ‖o‖² ≤ o·(y − θ) + slack, and so ‖o‖² ≤ ‖y − θ‖² + 2 slack.
    #[inline(always)]
    fn outweighs(self, Defects { drift, slack }: Defects) -> bool {
        // Moving θ by `drift` moves ‖y − θ‖² by at most drift · (2 ‖y − θ‖ + drift).
        (slack * 2.0 + self.rounding + drift * (self.reach * 2.0 + drift)).is_below(self.amount)
    }
}

/// Buffers for evaluating the inequality.
#[derive(Default)]
pub struct Inequality<R: Precision> {
    /// Aᵀθ on the firm points.
    pull: Vec<R>,
    vector: Vec<R>,
    image: Vec<R>,
    /// y + θ on the loose points, less the linear part of f.
    rests: Vec<R::Lanes>,
    /// One unit's z, in orthonormal coordinates.
    plain: Vec<f64>,
}

impl<R: Precision> Inequality<R> {
    /// Whether the witness proves that the box holds no local minimum with the pattern's signs; or, with a `shortfall`,
    /// none that is under the ceiling.
    #[inline(always)]
    pub fn proves<B: Build>(
        &mut self,
        view: View<R, B>,
        pattern: &Pattern,
        witness: &Witness<R>,
        shortfall: Option<Shortfall>,
    ) -> bool {
        match (apart!(view.build, self.admitted(view, pattern, witness)), shortfall) {
            (Some(defects), Some(shortfall)) => shortfall.outweighs(defects),
            (Some(defects), None) => self.refutes(view, pattern, witness, defects),
            (None, _) => false,
        }
    }

    /// By how much ‖y − θ‖² is below the least gain, if that is clear of its rounding.
    #[inline(always)]
    pub fn shortfall<B: Build>(&mut self, view: View<R, B>, witness: &Witness<R>, least_gain: R) -> Option<Shortfall> {
        // It bounds the terms of y − θ, and its square bounds the least gain.
        let reach = witness.reach(view) + view.tables.y_norm;
        let rounding = reach.squared() * view.rounding();
        let amount = (least_gain - self.greatest_gain(view, witness)).checked();
        (rounding * CLEAR_SHORTFALL).is_below(amount).then_some(Shortfall { amount, rounding, reach })
    }

    /// ‖y − θ‖², which on the firm points is ‖A g‖².
    #[inline(always)]
    fn greatest_gain<B: Build>(&mut self, view: View<R, B>, witness: &Witness<R>) -> R {
        let mut on_loose = R::Lanes::default();
        for (&y, &theta) in view.targets().iter().zip(&witness.theta[0]) {
            on_loose = on_loose + (y - theta) * (y - theta);
        }
        view.firm_square(&witness.fit, &mut self.image) + on_loose.sum()
    }

    /// Proves θ admissible, but for its defects.
    #[inline(always)]
    fn admitted<B: Build>(&mut self, view: View<R, B>, pattern: &Pattern, witness: &Witness<R>) -> Option<Defects> {
        // Being finite, it also shows that no entry of θ is NaN.
        let reach = witness.reach(view);
        let is_well_aimed = |unit: usize| {
            let leans = |around: &AroundC| witness.leanings[unit].iter().all(|block| block.is_all(around.leaning));
            is_short(view.part(&witness.tangents, unit)) && view.cones[unit].around_c.as_ref().is_none_or(leans)
        };
        if !(reach.is_below(Checked::of(LARGEST_REACH)) && (0..view.units()).all(is_well_aimed)) {
            return None;
        }
        view.firm_pull(&witness.fit, &mut self.pull);
        let drift = self.drift(view, witness, reach);
        // The greatest s θᵀ φ(X v) / |b| on a ray, if that is positive. It is needed only at λ = 0.
        let mut excess = Checked::ZERO;
        for unit in 0..view.units() {
            for ray in 0..view.cones[unit].rays() {
                // ‖X v‖ = 1, so the drift adds at most 1 + κ times itself.
                let error = reach * ray_rounding(view, unit, ray) + drift * view.tables.steepest;
                let left = self.left_side(view, pattern, witness, unit, ray).checked() + error;
                if view.tables.total_slope.is_some() {
                    excess = excess.max(left / view.cones[unit].lengths[ray]);
                } else if !left.is_below(Checked::of(least_cost(view, view.part(&witness.tangents, unit), unit, ray))) {
                    return None;
                }
            }
        }
        // (y − r)·θ ≤ excess · Σ |b|, over any rays that give the fit.
        let slack = view.tables.total_slope.map_or(Checked::ZERO, |total_slope| (excess * total_slope).above());
        Some(Defects { drift, slack })
    }

    /// The inequality itself, once θ is admitted.
    #[inline(always)]
    fn refutes<B: Build>(
        &mut self,
        view: View<R, B>,
        pattern: &Pattern,
        witness: &Witness<R>,
        Defects { drift, slack }: Defects,
    ) -> bool {
        let penalty = self.penalty(view, pattern, witness) + slack;
        let (square, goal) = (self.greatest_square(view, pattern, witness), witness.goal(view, &self.pull));
        let Extent { terms, length, rounding } = witness.extent(view, square);
        // Moving θ by `drift` moves y·θ and ¼ ‖y + θ − f‖² by at most drift · (‖y‖ + ½ ‖y + θ − f‖ + ¼ drift).
        let error = rounding + drift * (length * 2.0 + drift);
        terms.is_below(Checked::of(LARGEST_REACH))
            && (penalty + error).is_below((goal - square * R::of(0.25)).checked())
    }

    /// A bound on ‖Eᵀθ‖. The unpenalised columns need θ ⟂ E, so the proof is about the vector this near to θ that is.
    #[inline(always)]
    fn drift<B: Build>(&self, view: View<R, B>, witness: &Witness<R>, reach: Checked) -> Checked {
        let mut drift = Checked::ZERO;
        for column in 0..view.tables.free {
            drift += reach * view.rounding() + witness.along_free(view, &self.pull, column).checked().abs();
        }
        drift
    }

    /// The left side of the test of admissibility, s θᵀ φ(X v) ≤ λ w·v, on one ray.
    ///
    /// On an open point with s θ ≤ 0, relu(p) ≥ δ p replaces the term by a larger, linear one. The left side is then
    /// convex and the right side linear, so it is enough to compare them on the rays.
    #[inline(always)]
    fn left_side<B: Build>(
        &self,
        view: View<R, B>,
        pattern: &Pattern,
        witness: &Witness<R>,
        unit: usize,
        ray: usize,
    ) -> R {
        let (v, sign, mut on_loose) = (view.ray(unit, ray), pattern.sign(unit), R::Lanes::default());
        for block in view.blocks() {
            let input = view.loose.data.times(v, block);
            let ([linear, bent], term) = (witness.slopes(view, unit, sign, block), input * witness.theta[(0, block)]);
            on_loose = on_loose + term.masked(linear + bent * input.step());
            if let Some(leak) = view.leak() {
                on_loose = on_loose + term.times(leak);
            }
        }
        (inner(view.part(&self.pull, unit), v) + on_loose.sum()).signed(sign)
    }

    /// The greatest ‖y + θ − f‖², as each D ranges over κ + [0, 1] on the unit's open and touching points.
    ///
    /// It bounds r·(y + θ − f) − ‖r‖², so a point's y + θ − f counts only where it has the sign of r. A unit that passes
    /// its edge tests may take D = κ on a touching point with s r > 0. So there its D ranges on one side alone.
    #[inline(always)]
    pub fn greatest_square<B: Build>(&mut self, view: View<R, B>, pattern: &Pattern, witness: &Witness<R>) -> R {
        apart!(view.build, {
            let (loose, mut on_loose) = (view.loose, R::Lanes::default());
            witness.rests(view, &mut self.rests);
            for (block, &rest) in self.rests.iter().enumerate() {
                // The greatest y + θ − f if r > 0, and the greatest f − y − θ if r < 0. Their sum is not negative.
                let (mut above, mut below) = (rest, rest.signed(-1.0));
                for unit in 0..view.units() {
                    let output = loose.data.times(view.part(&witness.directions, unit), block);
                    let at = (unit, block);
                    let (plus, open, unsure) = (loose.plus[at], loose.open[at], loose.unsure[at]);
                    let (if_above, if_below) = if pattern.sign(unit) > 0.0 { (open, unsure) } else { (unsure, open) };
                    let is_positive = output.step();
                    above = above - output.masked(plus + if_above - if_above * is_positive);
                    below = below + output.masked(plus + if_below * is_positive);
                }
                let greatest = above + (below - above).relu();
                on_loose = on_loose + greatest * greatest;
            }
            self.firm_square(view, witness) + on_loose.sum()
        })
    }

    /// ‖y + θ − f‖² on the firm points, where it is ‖2y − A (g + z)‖².
    #[inline(always)]
    fn firm_square<B: Build>(&mut self, view: View<R, B>, witness: &Witness<R>) -> R {
        self.vector.clear();
        self.vector.extend(
            witness.fit.iter().zip(&witness.directions).map(|(&g, &z)| (g + z).signed(-1.0)).chain([R::of(2.0)]),
        );
        view.firm_square(&self.vector, &mut self.image)
    }

    /// A bound on λ Σ σ_l(z_l).
    #[inline(always)]
    pub fn penalty<B: Build>(&mut self, view: View<R, B>, pattern: &Pattern, witness: &Witness<R>) -> Checked {
        apart!(view.build, {
            let mut sum = Checked::ZERO;
            if view.tables.total_slope.is_some() {
                return sum;
            }
            for unit in 0..view.units() {
                sum += self.support(view, pattern, witness, unit);
            }
            sum * view.tables.lambda
        })
    }

    /// A bound on σ(z), the greatest v·z over the cone's unit vectors v. Doubles do for it in either precision.
    #[inline(always)]
    fn support<B: Build>(&mut self, view: View<R, B>, pattern: &Pattern, witness: &Witness<R>, unit: usize) -> Checked {
        let (cone, rank, rounding) = (view.cones[unit], view.rank(), view.tables.rounding);
        let (direction, tangent) = (view.part(&witness.directions, unit), view.part(&witness.tangents, unit));
        // z in orthonormal coordinates, and a bound on the error of its product with any unit vector.
        let mut magnitude = SMALLEST_MAGNITUDE;
        reshape(&mut self.plain, rank);
        for (entry, row) in self.plain[..rank].iter_mut().zip(view.tables.unwhitening[..rank * rank].chunks_exact(rank))
        {
            *entry = pattern.sign(unit) * rounded_inner(row, direction);
            magnitude += row.iter().zip(direction).map(|(entry, z)| (entry * z.rounded()).abs()).sum::<f64>();
        }
        let (z, error) = (&self.plain[..rank], Checked::of(magnitude) * rounding);
        let mut on_rays = error + inner(z, cone.unit(0, rank));
        for ray in 1..cone.rays() {
            on_rays = on_rays.max(error + inner(z, cone.unit(ray, rank)));
        }
        let bound = if on_rays.is_positive() {
            // Always z·v ≤ ‖z‖ ‖v‖. And if z·v ≤ c w·v on the rays with c ≥ 0, then z·v ≤ c ‖v‖ on the cone.
            let length = Checked::length_of(z.iter().copied());
            let mut greatest = Checked::ZERO;
            for ray in 0..cone.rays() {
                let (v, cosine) = (cone.unit(ray, rank), Checked::of(inner(tangent, cone.unit(ray, rank))) - rounding);
                greatest = greatest.max(if cosine.is_positive() { (error + inner(z, v)) / cosine } else { length });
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
