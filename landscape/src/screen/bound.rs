//! The proof that a support holds no minimum: some condition fails on the whole of a ball that holds r*.
//!
//! Every bound and comparison is [`Checked`].

use super::{
    face::EdgeTable,
    gram::{Context, Gram},
    residual::{ResidualBall, rounding},
};
use crate::real::{Checked, Real, inner, stored_inner};

impl<R: Real> ResidualBall<R> {
    /// Whether the newest unit of `gram` is slack, where this ball is of the support without it. The optimum is
    /// then unchanged, and has that unit at zero.
    pub fn excludes_newest(&self, context: Context, gram: &Gram<R>) -> bool {
        let unit = gram.units() - 1;
        let entries = gram.coordinates(unit).map(|a| (gram.fit[a] - inner(gram.row(a), &self.u)).rounded());
        self.is_slack(context, gram, unit, Checked::length_of(entries))
    }

    /// Whether no stationary point lies on the support or, with `edges`, none that passes its edge tests.
    pub fn excludes(&mut self, context: Context, gram: &Gram<R>, edges: bool) -> bool {
        let units = 0..gram.units();
        if units.clone().any(|unit| self.is_slack(context, gram, unit, self.lengths[unit])) {
            return true;
        }
        self.sides.clear();
        for unit in units {
            match self.sides(context, gram, unit) {
                [true, true] => return true,
                sides => self.sides.push(sides),
            }
        }
        edges && self.fails_an_edge(context, gram)
    }

    fn is_slack(&self, context: Context, gram: &Gram<R>, unit: usize, length: Checked) -> bool {
        let weight: f64 = gram.weights[gram.coordinates(unit)].iter().sum();
        let error = self.reach * weight * rounding::<R>(context, gram.size());
        (length + error + context.face(unit).norm * self.radius).above().is_below(context.data.lambda.checked())
    }

    /// Whether the unit, unless it is zero, is surely on the positive side of some wall, and whether on the negative of
    /// some. It points along its gradient, so either of the two can show that. On data with a large offset the
    /// gradient is known far less well.
    fn sides(&mut self, context: Context, gram: &Gram<R>, unit: usize) -> [bool; 2] {
        let (face, unit_error) = (context.face(unit), self.reach * rounding::<R>(context, gram.size()));
        face.walls().fold([false; 2], |[positive, negative], (norm, normal)| {
            let gradient = &self.gradient[gram.coordinates(unit)];
            let value = Checked::of(normal.iter().zip(gradient).map(|(n, g)| n * g.rounded()).sum());
            let weight: f64 = normal.iter().zip(face.weights()).map(|(n, weight)| n.abs() * weight).sum();
            let doubt = (unit_error * weight + self.radius * *norm + self.lengths[unit] * 1e-14).above();
            let (value, doubt) =
                if doubt.is_below(value.abs()) { (value, doubt) } else { self.along(gram, unit, normal) };
            [positive || doubt.is_below(value), negative || value.is_below(-doubt)]
        })
    }

    /// Whether some unit fails an edge test with each sign that its walls leave it.
    fn fails_an_edge(&mut self, context: Context, gram: &Gram<R>) -> bool {
        let (rank, units) = (context.data.rank, 0..gram.units());
        self.weights.clear();
        for unit in units.clone() {
            let (basis, u) = (context.face(unit).basis(), &self.u[gram.coordinates(unit)]);
            let entry =
                |j| u.iter().enumerate().fold(R::default(), |sum, (a, &u)| sum + R::from_wide(basis[a * rank + j]) * u);
            self.weights.extend((0..rank).map(entry));
        }
        let bias = R::from_wide(context.data.y_mean) - inner(&gram.means, &self.u);
        units.filter(|&unit| !context.face(unit).edges.is_empty()).any(|unit| {
            self.find_pull(context, unit);
            let [positive, negative] = self.sides[unit];
            let mut fails = [negative, positive];
            context.face(unit).edges.iter().any(|edge| {
                let slope = Checked::of(self.slope(context, edge, bias));
                // An edge can fail only with the sign of its slope.
                let (sign, failed) = if slope.is_positive() { (1.0, &mut fails[0]) } else { (-1.0, &mut fails[1]) };
                *failed = *failed || self.is_sure(context, gram, unit, edge, slope.abs(), sign);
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
        context: Context,
        gram: &Gram<R>,
        unit: usize,
        edge: &EdgeTable,
        size: Checked,
        sign: f64,
    ) -> bool {
        let unit_error = rounding::<R>(context, gram.size() + gram.units() + edge.gained.len());
        let exceeds = |doubt: Checked| (edge.weight * self.reach * unit_error + doubt).above().is_below(size);
        exceeds(edge.norm * self.radius)
            || exceeds(edge.lever * self.gradient_drift(context, gram, unit, sign) + edge.rest * self.radius)
    }

    /// A bound on ‖ρ* − ρ‖ for a live unit of some sign. With one vector in its basis, the sign gives ρ* exactly.
    fn gradient_drift(&self, context: Context, gram: &Gram<R>, unit: usize, sign: f64) -> Checked {
        let (face, lambda) = (context.face(unit), R::from_wide(context.data.lambda));
        let weight: f64 = face.weights().iter().sum();
        let error = (self.reach * weight + lambda.checked()) * rounding::<R>(context, gram.size());
        match (face.walls().next(), &self.gradient[gram.coordinates(unit)]) {
            (Some((_, &[normal])), &[gradient]) => {
                (lambda * R::of(sign * normal.signum()) - gradient).checked().abs() + error
            }
            _ => lambda.checked() + self.lengths[unit] + error,
        }
    }

    fn find_pull(&mut self, context: Context, unit: usize) {
        let rank = context.data.rank;
        self.pull.clear();
        self.pull.extend(context.face(unit).correlation().iter().map(|&entry| R::from_wide(entry)));
        for (other, weights) in self.weights.chunks_exact(rank).enumerate() {
            let rows = context.moment(unit, other).chunks_exact(rank);
            self.pull.iter_mut().zip(rows).for_each(|(pull, row)| *pull = *pull - stored_inner(row, weights));
        }
    }

    /// rᵀ M D X e at the centre, where D keeps the rows that are positive along the edge, and `bias` is √μ 1ᵀr.
    fn slope(&self, context: Context, edge: &EdgeTable, bias: R) -> f64 {
        let residual = |row: usize| {
            let units = self.weights.chunks_exact(context.data.rank).zip(context.support);
            let active = units.filter(|(_, face)| context.data.arrangement.plus(**face).contains(row));
            active.fold(R::from_wide(context.data.y[row]), |rest, (w, _)| rest - stored_inner(context.data.row(row), w))
        };
        let gain = |sum: R, &(row, value): &(usize, _)| sum + R::from_wide(value) * residual(row);
        (edge.gained.iter().fold(stored_inner(&edge.direction, &self.pull), gain) - bias * R::from_wide(edge.mean))
            .rounded()
    }
}
