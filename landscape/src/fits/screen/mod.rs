//! The screen of the lists by fit: proves in floating point that a support holds no minimum. It only ever discards.
//!
//! Its soundness rests on `bound`, on `tables` and `normal`, and on the columns that `projection` leaves out.

mod bound;
mod dependence;
mod normal;
mod projection;
mod tables;

use bound::Bound;
use dependence::Dependences;
use normal::Normal;
use projection::Projection;
pub use tables::Tables;
use tables::UnitTable;

use super::space::Space;
use crate::{
    arrangement::FaceId,
    real::{Real, Wide},
    screen::{NEAR, Newton, SupportFate},
};

/// Up to so many slots need no allocation.
const USUAL_SLOTS: usize = 12;

/// Where outputs are dependent, Newton's method crawls and gives up. It goes on so many times, which costs far less than
/// a proof, unless its conditions already hold to `SETTLED`.
const WIDE_SEARCHES: usize = 12;
const SETTLED: f64 = 1e-18;

/// From this many units on, Newton's method first starts where it ended on the last support, if that had as many.
const MANY_UNITS: usize = 5;

/// Everything that the screen reads about the support in hand.
#[derive(Clone, Copy)]
struct Context<'a> {
    space: &'a Space,
    tables: &'a Tables,
    support: &'a [FaceId],
    /// The skip's table, and then each face's.
    units: &'a [&'a UnitTable],
}

/// One thread's buffers, for one set of tables.
#[derive(Default)]
pub struct Screen {
    dependences: Dependences,
    narrow: Stage<f64>,
    wide: Stage<Wide>,
}

#[derive(Default)]
struct Stage<R> {
    normal: Normal<R>,
    projection: Projection<R>,
    newton: Newton<R>,
    bound: Bound<R>,
}

impl Screen {
    /// Supports may come in any order. It is fastest when only the last face differs from the last call.
    pub(super) fn judge(&mut self, space: &Space, tables: &Tables, support: &[FaceId]) -> SupportFate {
        let (mut usual, mut many) = ([&tables.skip; USUAL_SLOTS], Vec::new());
        let units = usual.get_mut(..=support.len()).unwrap_or_else(|| {
            many.resize(support.len() + 1, &tables.skip);
            &mut many
        });
        for (unit, &face) in units[1..].iter_mut().zip(support) {
            let Some(table) = tables.face(space, face) else { return SupportFate::Undecided };
            *unit = table;
        }
        let context = Context { space, tables, support, units };
        if space.has_decay() && units[1..].iter().any(|unit| unit.pulls.is_empty()) {
            SupportFate::Undecided
        } else if self.narrow.excludes(context, &mut self.dependences) {
            SupportFate::Discarded
        } else if self.wide.excludes(context, &mut self.dependences) {
            SupportFate::DiscardedWide
        } else {
            SupportFate::Undecided
        }
    }
}

impl<R: Real> Stage<R> {
    fn excludes(&mut self, context: Context, dependences: &mut Dependences) -> bool {
        let Self { normal, projection, newton, bound } = self;
        normal.set(context.tables, context.support, context.units);
        projection.set(context, normal, dependences);
        let lasso = projection.pulls.first().map(|&lambda| (projection.lasso(normal), lambda));
        let mut try_point = |t: &[R], q: &[R]| {
            projection.weights(t, q, &mut bound.weights);
            bound.excludes(context, normal, projection)
        };
        let Some((gram, lambda)) = lasso else { return try_point(&[], &[]) };
        if gram.units() >= MANY_UNITS && newton.t.len() == gram.units() && newton.residual() < NEAR {
            let last = newton.t.clone();
            if newton.descend(&gram, lambda, last.into_iter(), |at| try_point(&at.t, &at.q)) {
                return true;
            }
        }
        let mut start = Vec::new();
        for _ in 0..if R::UNIT < f64::EPSILON { WIDE_SEARCHES } else { 1 } {
            if newton.descend(&gram, lambda, start.into_iter(), |at| try_point(&at.t, &at.q)) {
                return true;
            } else if !(SETTLED..NEAR).contains(&newton.residual()) {
                break;
            }
            start = newton.t.clone();
        }
        false
    }
}
