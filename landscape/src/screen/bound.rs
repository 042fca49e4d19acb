//! The proof that a support holds no minimum: some condition fails on the whole of a ball that holds r*.
//!
//! Every bound and comparison is [`Checked`].

use super::{
    face::EdgeTable,
    gram::{Context, Gram},
    precision::{Precision, stored_inner},
    residual::{ResidualBall, rounding},
};
use crate::real::{Checked, Real, inner};

impl<R: Precision> ResidualBall<R> {
    /// Whether the newest unit of `gram` is slack, where this ball is of the support without it. The optimum is
    /// then unchanged, and has that unit at zero.
    pub fn excludes_newest(&self, context: Context<R::Stored>, gram: &Gram<R>) -> bool {
        let unit = gram.units() - 1;
        let entries = gram.coordinates(unit).map(|a| (gram.fit[a] - inner(gram.row(a), &self.u)).rounded());
        let weight: f64 = gram.weights[gram.coordinates(unit)].iter().sum();
        let error = self.reach * weight * rounding::<R>(context, gram.size());
        let greatest = Checked::length_of(entries) + error + context.face(unit).norm * self.radius;
        greatest.above().is_below(context.data.lambda.checked())
    }

    /// Whether no stationary point lies on the support or, with `edges`, none that passes its edge tests.
    pub fn excludes(&mut self, context: Context<R::Stored>, gram: &Gram<R>, edges: bool) -> bool {
        let units = 0..gram.units();
        if units.clone().any(|unit| self.is_slack(context, unit)) {
            return true;
        }
        let is_zero = |unit| self.u[gram.coordinates(unit)].iter().all(|entry| entry.rounded() == 0.0);
        self.has_doubt = units.clone().any(is_zero);
        self.sides.clear();
        for unit in units {
            match self.sides(context, gram, unit) {
                [true, true] => return true,
                sides => self.sides.push(sides),
            }
        }
        edges && self.fails_an_edge(context, gram)
    }

    fn is_slack(&self, context: Context<R::Stored>, unit: usize) -> bool {
        let [slack, error] = self.slacks[unit];
        (error + context.face(unit).norm * self.radius).above().is_below(slack)
    }

    /// Whether the unit, unless it is zero, is surely on the positive side of some wall, and whether on the negative of
    /// some. It points along its gradient, so either of the two can show that. On data with a large offset the
    /// gradient is known far less well.
    fn sides(&mut self, context: Context<R::Stored>, gram: &Gram<R>, unit: usize) -> [bool; 2] {
        let (face, unit_error) = (context.face(unit), rounding::<R>(context, gram.size()));
        face.walls().fold([false; 2], |[positive, negative], (norm, normal)| {
            let gradient = &self.gradient[gram.coordinates(unit)];
            let value = stored_inner(normal, gradient).checked();
            let weight: f64 = normal.iter().zip(face.weights()).map(|(n, weight)| n.rounded().abs() * weight).sum();
            let doubt = ((self.reach * weight + self.lengths[unit]) * unit_error + self.radius * *norm).above();
            let (value, doubt) =
                if doubt.is_below(value.abs()) { (value, doubt) } else { self.along(gram, unit, normal) };
            self.has_doubt |= !doubt.is_below(value.abs());
            [positive || doubt.is_below(value), negative || value.is_below(-doubt)]
        })
    }

    /// Whether some unit fails an edge test with each sign that its walls leave it.
    fn fails_an_edge(&mut self, context: Context<R::Stored>, gram: &Gram<R>) -> bool {
        let (rank, units) = (context.data.rank, 0..gram.units());
        self.weights.clear();
        for unit in units.clone() {
            let (basis, u) = (context.face(unit).basis(), &self.u[gram.coordinates(unit)]);
            let entry =
                |j| u.iter().enumerate().fold(R::default(), |sum, (a, &u)| sum + R::of_stored(basis[a * rank + j]) * u);
            self.weights.extend((0..rank).map(entry));
        }
        let bias = R::of_stored(context.data.y_mean) - inner(&gram.means, &self.u);
        units.filter(|&unit| !context.face(unit).edges.is_empty()).any(|unit| {
            self.find_pull(context, unit);
            let [positive, negative] = self.sides[unit];
            let mut fails = [negative, positive];
            context.face(unit).edges.iter().any(|edge| {
                let slope = Checked::of(self.slope(context, edge, bias));
                // An edge can fail only with the sign of its slope.
                let (sign, failed) = if slope.is_positive() { (1.0, &mut fails[0]) } else { (-1.0, &mut fails[1]) };
                *failed = *failed || self.is_sure(context, gram, unit, edge, slope.abs(), sign);
                self.has_doubt |= !*failed;
                fails == [true; 2]
            })
        })
    }

    /// Whether an edge's slope at r* has the sign of that at the centre, if its unit is live and has this `sign`.
    ///
    /// They differ by (r* − r)·o. That is at most ‖o‖ times the radius, which is too much if o is mostly an outlier's.
    /// But with o = B α + o′ it is also α·(ρ* − ρ) + (r* − r)·o′, and a live unit has ‖ρ*‖ = λ.
    fn is_sure(
        &self,
        context: Context<R::Stored>,
        gram: &Gram<R>,
        unit: usize,
        edge: &EdgeTable<R::Stored>,
        size: Checked,
        sign: f64,
    ) -> bool {
        let unit_error = rounding::<R>(context, gram.size() + gram.units() + edge.gained.len());
        let exceeds = |doubt: Checked| (edge.weight * self.reach * unit_error + doubt).above().is_below(size);
        exceeds(edge.norm * self.radius)
            || exceeds(edge.lever * self.gradient_drift(context, gram, unit, sign) + edge.rest * self.radius)
    }

    /// A bound on ‖ρ* − ρ‖ for a live unit of some sign. With one vector in its basis, the sign gives ρ* exactly.
    fn gradient_drift(&self, context: Context<R::Stored>, gram: &Gram<R>, unit: usize, sign: f64) -> Checked {
        let (face, lambda) = (context.face(unit), R::of_stored(context.data.lambda));
        let weight: f64 = face.weights().iter().sum();
        let error = (self.reach * weight + lambda.checked()) * rounding::<R>(context, gram.size());
        match (face.walls().next(), &self.gradient[gram.coordinates(unit)]) {
            (Some((_, &[normal])), &[gradient]) => {
                (lambda * R::of(sign * normal.rounded().signum()) - gradient).checked().abs() + error
            }
            _ => lambda.checked() + self.lengths[unit] + error,
        }
    }

    fn find_pull(&mut self, context: Context<R::Stored>, unit: usize) {
        let rank = context.data.rank;
        self.pull.clear();
        self.pull.extend(context.face(unit).correlation().iter().map(|&entry| R::of_stored(entry)));
        for (other, weights) in self.weights.chunks_exact(rank).enumerate() {
            let rows = context.moment(unit, other).chunks_exact(rank);
            self.pull.iter_mut().zip(rows).for_each(|(pull, row)| *pull = *pull - stored_inner(row, weights));
        }
    }

    /// rᵀ M D X e at the centre, where D keeps the rows that are positive along the edge, and `bias` is √μ 1ᵀr.
    fn slope(&self, context: Context<R::Stored>, edge: &EdgeTable<R::Stored>, bias: R) -> f64 {
        let residual = |row: usize| {
            let units = self.weights.chunks_exact(context.data.rank).zip(context.support);
            let active = units.filter(|(_, face)| context.data.arrangement.plus(**face).contains(row));
            active.fold(R::of_stored(context.data.y[row]), |rest, (w, _)| rest - stored_inner(context.data.row(row), w))
        };
        let gain = |sum: R, &(row, value): &(usize, _)| sum + R::of_stored(value) * residual(row);
        (edge.gained.iter().fold(stored_inner(&edge.direction, &self.pull), gain) - bias * R::of_stored(edge.mean))
            .rounded()
    }
}
