//! The screen: proves in floating point that a support holds no minimum. It only ever discards.
//!
//! It tries doubles, then pairs of doubles, and then 256 bits if those leave some test in doubt.

mod bound;
mod data;
mod face;
mod gram;
mod moments;
mod newton;
mod precision;
mod residual;
mod tables;
#[cfg(test)]
mod tests;

use gram::Context;
pub use gram::Gram;
use moments::SharedMoments;
pub use newton::{NEAR, Newton};
use precision::{Finest, Precision};
use residual::ResidualBall;
pub use tables::Tables;

use crate::{
    arrangement::FaceId,
    real::{Real, Wide},
};

/// A search in a higher precision that ends with its conditions further from holding than this has got stuck.
const STUCK: f64 = 1e-6;

/// What the screen made of one support.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SupportFate {
    Discarded,
    /// Discarded at a higher precision.
    DiscardedWide,
    Undecided,
}

/// One thread's buffers, for one set of tables. Once they have grown to the width, judging allocates nothing.
#[derive(Default)]
pub struct Screen {
    moments: SharedMoments<Wide>,
    narrow: Stage<f64>,
    wide: Stage<Wide>,
    finest_moments: SharedMoments<Finest>,
    finest: Stage<Finest>,
    /// For each proper prefix of the last support, its optimal t and the ball around its residual.
    prefixes: Vec<(Vec<f64>, ResidualBall<f64>)>,
    /// For each size of a last face, the t that the last such support with this prefix ended at.
    neighbours: Vec<Vec<f64>>,
}

#[derive(Default)]
struct Stage<R> {
    gram: Gram<R>,
    newton: Newton<R>,
    start: Vec<R>,
    ball: ResidualBall<R>,
}

impl Screen {
    /// Judges a non-empty support. With `edges`, a stationary point that fails an edge test is discarded too.
    ///
    /// Supports may come in any order. It is fastest when only the last face differs from the last call.
    pub fn judge(&mut self, tables: &Tables, support: &[FaceId], edges: bool) -> SupportFate {
        let Self { moments, narrow, wide, finest_moments, finest, prefixes, neighbours } = self;
        let (context, last) = (Context::new(&tables.wide, moments, support), support.len() - 1);
        let data = context.data;
        prefixes.resize_with(prefixes.len().max(support.len()), Default::default);
        for unit in narrow.gram.keep_shared(context)..last {
            narrow.gram.push(context);
            narrow.newton.descend(&narrow.gram, data.lambda.rounded(), prefixes[unit].0.iter().copied(), |_| false);
            prefixes[unit + 1].0.clone_from(&narrow.newton.t);
            prefixes[unit + 1].1.set(context, &narrow.gram, &narrow.newton.t, &narrow.newton.q);
            prefixes[unit + 1].1.sharpen(context, &narrow.gram);
            neighbours.iter_mut().for_each(Vec::clear);
        }
        narrow.gram.push(context);
        let (parent_t, parent) = &prefixes[last];
        if last > 0 && parent.excludes_newest(context, &narrow.gram) {
            return SupportFate::Discarded;
        }
        neighbours.resize_with(data.rank + 1, Vec::new);
        let neighbour = &mut neighbours[context.face(last).size];
        let start = if neighbour.len() == support.len() { &*neighbour } else { parent_t };
        let proved = narrow.excludes(context, start.iter().copied(), edges);
        neighbour.clear();
        neighbour.extend(narrow.newton.t.iter().filter(|t| t.is_finite()));
        if proved {
            return SupportFate::Discarded;
        }
        if wide.excludes_after(context, &narrow.newton.t, edges) {
            return SupportFate::DiscardedWide;
        }
        if wide.ball.has_doubt
            && let Some(tables) = tables.finest()
            && finest.excludes_after(Context::new(tables, finest_moments, support), &wide.newton.t, edges)
        {
            return SupportFate::DiscardedWide;
        }
        SupportFate::Undecided
    }
}

impl<R: Precision> Stage<R> {
    /// Takes up a support that a lower precision has left undecided at some t.
    fn excludes_after<Lower: Real>(&mut self, context: Context<R::Stored>, t: &[Lower], edges: bool) -> bool {
        (self.gram.keep_shared(context)..context.support.len()).for_each(|_| self.gram.push(context));
        let start = t.iter().map(|t| R::of(if t.rounded().is_finite() { t.rounded() } else { 0.0 }));
        // A search that got stuck starts again from zero, which costs far less than a proof.
        self.excludes(context, start, edges) || self.newton.residual() > STUCK && self.excludes(context, [], edges)
    }

    fn excludes(&mut self, context: Context<R::Stored>, start: impl IntoIterator<Item = R>, edges: bool) -> bool {
        self.start.clear();
        self.start.extend(start);
        self.descends_to_proof(context, edges)
    }

    fn descends_to_proof(&mut self, context: Context<R::Stored>, edges: bool) -> bool {
        let Self { gram, newton, start, ball } = self;
        newton.descend(gram, R::of_stored(context.data.lambda), start.iter().copied(), |newton| {
            ball.set(context, gram, &newton.t, &newton.q);
            ball.excludes(context, gram, edges) || ball.sharpen(context, gram) && ball.excludes(context, gram, edges)
        })
    }
}
