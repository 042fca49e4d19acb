//! The screen: proves in floating point that most supports hold no minimum. It only ever discards.

mod bound;
mod dense;
mod enclosure;
mod face;
mod gram;
mod newton;
mod real;
mod tables;

use enclosure::Enclosure;
use gram::{Context, Gram, Moments};
use newton::Newton;
use real::{Real, Wide};
pub use tables::Tables;

use crate::{Landscape, faces::FaceId};

const ITERATIONS: usize = 60;

/// A proof is tried once the optimality conditions hold to about this.
const NEAR: f64 = 2e-3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Discarded,
    /// Discarded at the higher precision.
    DiscardedWide,
    /// `regular` guesses that the optimum uses every face and has independent outputs. It only orders the exact work.
    Undecided {
        regular: bool,
    },
}

/// One thread's buffers. Once they have grown to the width, judging a support allocates nothing.
#[derive(Default)]
pub struct Screen {
    moments: Moments,
    narrow: Stage<f64>,
    wide: Stage<Wide>,
    /// For each prefix of the last support, its optimal t and the ball around its residual.
    prefixes: Vec<(Vec<f64>, Enclosure<f64>)>,
    /// For each size of a last face, the t that the last such support with this prefix ended at.
    neighbours: Vec<Vec<f64>>,
}

#[derive(Default)]
struct Stage<R> {
    gram: Gram<R>,
    newton: Newton<R>,
    enclosure: Enclosure<R>,
}

impl Screen {
    /// Judges a non-empty support whose faces increase. It is fastest when only the last differs from the last call.
    pub fn judge(&mut self, landscape: &Landscape, tables: &Tables, support: &[FaceId]) -> Verdict {
        let Self { moments, narrow, wide, prefixes, neighbours } = self;
        let (context, last) = (moments.context(&landscape.arrangement, tables, support), support.len() - 1);
        prefixes.resize_with(prefixes.len().max(support.len()), Default::default);
        for unit in narrow.gram.keep_shared(context)..last {
            narrow.gram.push(context);
            narrow.descend(context, prefixes[unit].0.iter().copied(), |_, _| false);
            prefixes[unit + 1].0.clone_from(&narrow.newton.t);
            prefixes[unit + 1].1.set(context, &narrow.gram, &narrow.newton.t, &narrow.newton.q);
            prefixes[unit + 1].1.sharpen(context, &narrow.gram);
            neighbours.iter_mut().for_each(Vec::clear);
        }
        narrow.gram.push(context);
        let ((parent_t, parent), edges) = (&prefixes[last], !landscape.options.stationary);
        if last > 0 && parent.excludes_newest(context, &narrow.gram) {
            return Verdict::Discarded;
        }
        neighbours.resize_with(tables.rank + 1, Vec::new);
        let neighbour = &mut neighbours[context.face(last).size];
        let start = if neighbour.len() == support.len() { &*neighbour } else { parent_t };
        let proved = narrow.excludes(context, start.iter().copied(), edges);
        neighbour.clear();
        neighbour.extend(narrow.newton.t.iter().filter(|t| t.is_finite()));
        if proved {
            return Verdict::Discarded;
        }
        (wide.gram.keep_shared(context)..=last).for_each(|_| wide.gram.push(context));
        let start = narrow.newton.t.iter().map(|&t| Wide::of(if t.is_finite() { t } else { 0.0 }));
        // A search that got stuck far from the optimum starts again from zero, which costs far less than exact algebra.
        let stuck = |wide: &Stage<Wide>| wide.newton.residual() > NEAR;
        if wide.excludes(context, start, edges) || stuck(wide) && wide.excludes(context, std::iter::empty(), edges) {
            return Verdict::DiscardedWide;
        }
        Verdict::Undecided { regular: wide.seems_regular(context) }
    }
}

impl<R: Real> Stage<R> {
    fn excludes(&mut self, context: Context, start: impl Iterator<Item = R>, edges: bool) -> bool {
        let mut enclosure = std::mem::take(&mut self.enclosure);
        let proved = self.descend(context, start, |gram, newton| {
            enclosure.set(context, gram, &newton.t, &newton.q);
            enclosure.excludes(context, gram, edges)
                || enclosure.sharpen(context, gram) && enclosure.excludes(context, gram, edges)
        });
        self.enclosure = enclosure;
        proved
    }

    fn seems_regular(&mut self, context: Context) -> bool {
        let Self { gram, newton, enclosure } = self;
        let total: f64 = newton.t.iter().map(|t| t.rounded()).sum();
        enclosure.set(context, gram, &newton.t, &newton.q);
        newton.t.iter().all(|t| t.rounded() > 1e-12 * total) && enclosure.sharpen(context, gram)
    }

    /// Descends on g until `proves` accepts a trial point, or no more progress is made.
    fn descend(
        &mut self,
        context: Context,
        start: impl Iterator<Item = R>,
        mut proves: impl FnMut(&Gram<R>, &Newton<R>) -> bool,
    ) -> bool {
        let (Self { gram, newton, .. }, lambda) = (self, R::from_wide(context.tables.lambda));
        let mut previous = f64::INFINITY;
        newton.start(gram, lambda, start);
        for _ in 0..ITERATIONS {
            let residual = newton.residual();
            if residual < NEAR && proves(gram, newton) {
                return true;
            }
            let stalled = residual < 16.0 * R::UNIT || residual < R::UNIT.sqrt() * 64.0 && residual > previous / 2.0;
            if stalled || !newton.advance(gram, lambda) {
                break;
            }
            previous = residual;
        }
        proves(gram, newton)
    }
}
