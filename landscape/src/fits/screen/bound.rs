//! Proves from a trial point ζ that a support's optimum ζ* fails a test.
//!
//! Let ρ = b − G ζ, and write it as γ + δ with γ a subgradient of half the penalty. With Δ = ζ − ζ*,
//!
//! ```text
//! Δᵀ (G + K) Δ ≤ ‖δ‖ ‖Δ‖,
//! ```
//!
//! where K is the penalty's curvature, as in the screen of the other models. So if G + K ⪰ m I, then ‖Δ‖ ≤ ‖δ‖ / m and
//! ‖r − r*‖ ≤ ‖δ‖ / √m. Each failing test names the m that it needs, and one factorisation proves the least of them.

use super::{
    Context,
    normal::Normal,
    projection::Projection,
    tables::{EdgeTable, UnitTable},
};
use crate::real::{Checked, Real, dense::factor_symmetric, inner, stored_inner};

/// A trial point's weights must add up to less than this, so that no product of them overflows.
const LARGEST: f64 = 1e30;
/// A unit whose penalty is below this has no accurate direction.
const SMALLEST: f64 = 1e-100;
/// The m that is asked of the unpenalised columns alone.
const LEAST_CURVATURE: f64 = 1e-12;

#[derive(Default)]
pub struct Bound<R> {
    /// ζ, which is zero on the columns that are not kept.
    pub weights: Vec<R>,
    /// ρ.
    gradient: Vec<R>,
    /// G + K on the kept columns.
    curved: Vec<R>,
    /// Each slot's weights as a direction, and √μ times the sum of y − f.
    directions: Vec<R>,
    bias: R,
    /// A bound on the rounding of an entry of G, and on that of the residual's product with an output.
    entry_error: f64,
    error: Checked,
    /// A bound on ‖δ‖.
    defect: Checked,
}

/// The least m that some failing test needs.
#[derive(Clone, Copy)]
struct Need(f64);

impl Need {
    const NO_TEST_FAILS: Self = Self(f64::INFINITY);

    /// A quantity that is `margin` from zero keeps its sign if ‖Δ‖ ≤ ‖δ‖ / m is less.
    fn in_weights(defect: Checked, margin: Checked) -> Self {
        Self::of(margin, (defect / margin).above())
    }

    /// The same for ‖r − r*‖ ≤ ‖δ‖ / √m.
    fn in_residual(defect: Checked, margin: Checked) -> Self {
        Self::of(margin, (defect / margin).squared().above())
    }

    fn of(margin: Checked, need: Checked) -> Self {
        if margin.is_positive() && !need.is_lost() { Self(need.unchecked()) } else { Self::NO_TEST_FAILS }
    }

    fn either(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    fn both(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }
}

/// What it takes to rule out a unit's negative sign, and its positive one.
type Signs = [Need; 2];

fn rule_out(signs: &mut Signs, is_positive: bool, need: Need) {
    signs[usize::from(is_positive)] = signs[usize::from(is_positive)].either(need);
}

impl<R: Real> Bound<R> {
    /// Whether the trial point in `weights` proves that the support holds no minimum.
    pub fn excludes(&mut self, context: Context, normal: &Normal<R>, projection: &Projection<R>) -> bool {
        let size = Checked::of(1.0) + self.weights.iter().map(|weight| weight.checked().abs()).sum::<Checked>();
        if !size.is_below(Checked::of(LARGEST)) {
            return false;
        }
        // The terms of a product of two outputs add up to at most the rank, and pass through so many operations.
        let (rank, slots) = (context.tables.rank as f64, context.units.len() as f64);
        let operations = (2.0 * slots + 2.0) * rank + 16.0;
        self.entry_error = 4.0 * rank * (operations * R::UNIT + context.tables.moment_error());
        self.error = size * Checked::of(self.entry_error);
        self.measure(context, normal, projection);
        self.directions.clear();

        // Below the rounding of the factorisation a smaller need gains nothing.
        let (kept, mut need) = (projection.kept.len(), Need::NO_TEST_FAILS);
        let rounding = 2.0 * kept as f64 * self.entry_error;
        for slot in (1..context.units.len()).rev() {
            let walls = self.walls_by_weights(context, normal, projection, slot);
            need = need.either(self.need_of(context, normal, projection, slot, walls));
            if need.0 < 16.0 * rounding {
                break;
            }
        }
        need.0 < 1.0 && self.is_curved_by(kept, need.0 + rounding)
            || R::UNIT < f64::EPSILON && self.excludes_by_residual(context, normal, projection, size)
    }

    /// The same where penalised outputs are dependent, so that only r* is unique. It loses half the digits.
    ///
    /// There ‖r − r*‖² ≤ ‖δ‖ ‖Δ‖ still holds. On the penalised columns ‖Δ‖₁ ≤ D = ‖ζ‖₁ + ‖1 / κ‖ / 2, as Σ ‖p*‖ ≤ 1/2.
    /// If the others have G ⪰ m I, they have ‖Δ‖ ≤ (‖r‖ + ‖r*‖ + D) / √m, and ‖r‖ + ‖r*‖ ≤ 2 `size`.
    fn excludes_by_residual(
        &mut self,
        context: Context,
        normal: &Normal<R>,
        projection: &Projection<R>,
        size: Checked,
    ) -> bool {
        let (free, mut need) = (&projection.kept[..projection.free], Need::NO_TEST_FAILS);
        if projection.pulls.is_empty() {
            return false;
        }
        for slot in 1..context.units.len() {
            let walls = self.walls_by_gradient(context, normal, slot);
            need = need.either(self.need_of(context, normal, projection, slot, walls));
        }
        let penalised = size + Checked::length_of(projection.pulls.iter().map(|pull| pull.rounded().recip()));
        let others = if free.is_empty() {
            Checked::ZERO
        } else {
            (size + size + penalised) / Checked::of(LEAST_CURVATURE).sqrt()
        };
        self.curved.clear();
        free.iter().for_each(|&column| self.curved.extend(free.iter().map(|&other| normal.row(column)[other])));
        // The radius that is needed is ‖δ‖ / √need.
        (Checked::of(need.0) * (penalised + others)).above().is_below(self.defect)
            && self.is_curved_by(free.len(), LEAST_CURVATURE + 2.0 * free.len() as f64 * self.entry_error)
    }

    /// Finds ρ, ‖δ‖ and G + K.
    fn measure(&mut self, context: Context, normal: &Normal<R>, projection: &Projection<R>) {
        let kept = &projection.kept;
        self.gradient.clear();
        self.gradient
            .extend((0..normal.size()).map(|column| normal.fit[column] - inner(normal.row(column), &self.weights)));
        self.curved.clear();
        for &column in kept {
            let row = normal.row(column);
            self.curved.extend(kept.iter().map(|&other| row[other]));
        }
        let of_free = kept[..projection.free].iter().map(|&column| self.gradient[column].rounded());
        self.defect = Checked::length_of(of_free) + self.error * Checked::of(kept.len() as f64).sqrt();
        let mut place = projection.free;
        for unit in context.units.iter().filter(|unit| !unit.pulls.is_empty()) {
            let pulls = &projection.pulls[place - projection.free..][..unit.pulls.len()];
            let defect = self.add_penalty(kept, place, pulls);
            self.defect += defect;
            place += pulls.len();
        }
        self.defect = self.defect.above();
    }

    /// Adds one unit's part of K, and returns its part of ‖δ‖. Its penalised columns start at `place` among the kept.
    ///
    /// With p = κ ζ, the optimum has Σ ‖p*‖ ≤ ‖y‖² / 2 = 1/2. So in p, K is I − p pᵀ / ‖p‖² for a live unit, and
    /// 2 (1 − ‖ρ / κ‖) I for a zero one. Any smaller multiple will do, and one keeps the entries below 1.
    fn add_penalty(&mut self, kept: &[usize], place: usize, pulls: &[R]) -> Checked {
        let columns = &kept[place..][..pulls.len()];
        let p = |j: usize| pulls[j] * self.weights[columns[j]];
        let length = (0..pulls.len()).fold(R::default(), |sum, j| sum + p(j) * p(j)).root();
        let is_zero = columns.iter().all(|&column| self.weights[column].rounded() == 0.0);
        let slack = Checked::of(1.0) - self.pull_ratio(columns, pulls, Checked::ZERO);
        let largest = pulls.iter().map(|pull| pull.rounded()).fold(1.0, f64::max);
        let (direction, share) = match () {
            () if is_zero && slack.is_positive() => (R::default(), slack.unchecked()),
            // γ is ρ shrunk until ‖γ / κ‖ ≤ 1, and K is zero.
            () if is_zero => {
                return Checked::length_of(columns.iter().map(|&column| self.gradient[column].rounded())) * slack.abs();
            }
            () if Checked::of(SMALLEST).is_below(length.checked()) => (R::of(1.0) / length, 0.5),
            () => return Checked::LOST,
        };
        let share = R::of(share / (largest * largest));
        for a in 0..pulls.len() {
            for b in 0..pulls.len() {
                let across = R::of(f64::from(a == b)) - p(a) * direction * (p(b) * direction);
                let entry = &mut self.curved[(place + a) * kept.len() + place + b];
                *entry = *entry + share * pulls[a] * pulls[b] * across;
            }
        }
        if is_zero {
            return Checked::ZERO;
        }
        // γ = κ p / ‖p‖. Each entry is found to a few roundings of its own size, or of the least normal double.
        let subgradient = |j: usize| pulls[j] * (p(j) * direction);
        let rounding =
            Checked::length_of((0..pulls.len()).map(|j| subgradient(j).rounded())) * Checked::of(self.entry_error);
        Checked::length_of((0..pulls.len()).map(|j| (self.gradient[columns[j]] - subgradient(j)).rounded())) + rounding
    }

    /// A bound on ‖ρ / κ‖, if each entry of ρ may be out by `error`.
    fn pull_ratio(&self, columns: &[usize], pulls: &[R], error: Checked) -> Checked {
        let ratio = |(&column, pull): (&usize, &R)| {
            (self.gradient[column].rounded().abs() + error.unchecked()) / pull.rounded()
        };
        Checked::length_of(columns.iter().zip(pulls).map(ratio)).above()
    }

    /// What it takes to rule out a unit's negative sign, and its positive one, by the heights of ζ on its walls.
    fn walls_by_weights(&self, context: Context, normal: &Normal<R>, projection: &Projection<R>, slot: usize) -> Signs {
        let mut signs = [Need::NO_TEST_FAILS; 2];
        for wall in context.units[slot].walls.iter().filter(|_| !projection.is_loose[slot]) {
            let height = stored_inner(wall, &self.weights[normal.columns(slot)]);
            rule_out(
                &mut signs,
                height.rounded() < 0.0,
                Need::in_weights(self.defect, height.checked().abs() - self.error),
            );
        }
        signs
    }

    /// The same from ρ. A live unit with no unpenalised column has ζ* = t ρ* / κ² for some t > 0.
    fn walls_by_gradient(&self, context: Context, normal: &Normal<R>, slot: usize) -> Signs {
        let (unit, mut signs) = (context.units[slot], [Need::NO_TEST_FAILS; 2]);
        for wall in unit.walls.iter().filter(|_| unit.free == 0) {
            let factors =
                || wall.iter().zip(&unit.pulls).map(|(&entry, &pull)| R::from_wide(entry) / R::from_wide(pull * pull));
            let height =
                factors().zip(&self.gradient[normal.columns(slot)]).fold(R::default(), |sum, (a, &b)| sum + a * b);
            // An entry of a wall may have lost its last digits to underflow, which the least length allows for.
            let reach = factors().map(|factor| factor.checked().abs()).sum::<Checked>() + Checked::of(1e-40);
            let margin = height.checked().abs() / reach.above() - self.error - self.error;
            rule_out(&mut signs, height.rounded() < 0.0, Need::in_residual(self.defect, margin));
        }
        signs
    }

    /// What it takes to rule a unit out: it is zero at the optimum, or each sign fails at a wall or an edge.
    fn need_of(
        &mut self,
        context: Context,
        normal: &Normal<R>,
        projection: &Projection<R>,
        slot: usize,
        mut signs: Signs,
    ) -> Need {
        let unit = context.units[slot];
        for edge in &unit.edges {
            let slope = self.slope(context, normal, slot, edge);
            // Each point of the edge adds one operation.
            let error = self.error * Checked::of(2.0 + edge.points.len() as f64 / 16.0);
            rule_out(&mut signs, slope.rounded() > 0.0, Need::in_residual(self.defect, slope.checked().abs() - error));
        }
        signs[0].both(signs[1]).either(self.need_of_zero(context, projection, slot))
    }

    /// A live unit has ‖ρ* / κ‖ = 1, and each entry of ρ* is within ‖r − r*‖ of ρ's.
    fn need_of_zero(&self, context: Context, projection: &Projection<R>, slot: usize) -> Need {
        let count = |units: &[&UnitTable]| units.iter().map(|unit| unit.pulls.len()).sum::<usize>();
        let own = count(&context.units[..slot])..count(&context.units[..=slot]);
        if own.is_empty() {
            return Need::NO_TEST_FAILS;
        }
        let (columns, pulls) = (&projection.kept[projection.free..][own.clone()], &projection.pulls[own]);
        let slack = Checked::of(1.0) - self.pull_ratio(columns, pulls, self.error);
        Need::in_residual(
            self.defect,
            slack / Checked::length_of(pulls.iter().map(|pull| pull.rounded().recip())).above(),
        )
    }

    /// The residual's product with an edge's output: on the unit's own rows, and on the points that turn positive.
    fn slope(&mut self, context: Context, normal: &Normal<R>, slot: usize, edge: &EdgeTable) -> R {
        let (tables, leak) = (context.tables, R::from_wide(context.tables.leak));
        if self.directions.is_empty() {
            self.find_directions(context, normal);
        }
        let directions =
            || self.directions.chunks_exact(tables.rank).enumerate().skip(usize::from(tables.skip.basis.is_empty()));
        let ((with_y, with_ones), mut slope) = (normal.sums(slot), R::default());
        for (row, &entry) in edge.direction.iter().enumerate() {
            let outputs = directions().map(|(other, z)| inner(&normal.pair(slot, other)[row * tables.rank..], z));
            let gradient = outputs.fold(with_y[row] - with_ones[row] * self.bias, |rest, output| rest - output);
            slope = slope + gradient * R::from_wide(entry);
        }
        for &index in &edge.points {
            let point = &tables.points[index];
            let output = |(other, z): (usize, &[R])| {
                let is_plus = context.units[other].plus[index / 64] >> (index % 64) & 1 == 1;
                stored_inner(&point.x, z) * if is_plus { R::of(1.0) } else { leak }
            };
            let fitted = directions().map(output).fold(R::from_wide(tables.root_mu) * self.bias, |sum, own| sum + own);
            let height = point
                .x
                .iter()
                .zip(&edge.direction)
                .fold(R::default(), |sum, (&x, &e)| sum + R::from_wide(x) * R::from_wide(e));
            slope = slope + (R::of(1.0) - leak) * height * (R::from_wide(point.y_sum) - R::of(point.repeats) * fitted);
        }
        slope
    }

    fn find_directions(&mut self, context: Context, normal: &Normal<R>) {
        for slot in 0..context.units.len() {
            for row in 0..context.tables.rank {
                let terms = normal.columns(slot).map(|column| normal.direction(column)[row] * self.weights[column]);
                self.directions.push(terms.fold(R::default(), |sum, term| sum + term));
            }
        }
        self.bias = R::from_wide(context.tables.y_mean) - inner(&normal.means, &self.weights);
    }

    /// Whether G + K less `shift` times I has positive pivots. It is then within its rounding of a definite matrix.
    fn is_curved_by(&mut self, size: usize, shift: f64) -> bool {
        self.curved.iter_mut().step_by(size + 1).for_each(|entry| *entry = *entry - R::of(shift));
        factor_symmetric(&mut self.curved, size, |_, pivot| pivot);
        self.curved.iter().step_by(size + 1).all(|inverse| inverse.checked().is_positive())
    }
}
