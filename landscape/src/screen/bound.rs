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
        units.clone().any(|unit| self.is_slack(context, gram, unit, self.lengths[unit]))
            || units.clone().any(|unit| self.sides(context, gram, unit) == [true; 2])
            || edges && self.fails_an_edge(context, gram)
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
            // One sure wall gives the sign that the unit would have.
            let sign = match self.sides(context, gram, unit) {
                [false, false] => return false,
                [positive, _] => {
                    if positive {
                        1.0
                    } else {
                        -1.0
                    }
                }
            };
            self.find_pull(context, unit);
            context.face(unit).edges.iter().any(|edge| {
                let unit_error = rounding::<R>(context, gram.size() + gram.units() + edge.gained.len());
                let doubt = (edge.weight * self.reach * unit_error + edge.norm * self.radius).above();
                doubt.is_below(Checked::of(sign * self.slope(context, edge, bias)))
            })
        })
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
