//! The test of one box: in doubles, and in pairs of doubles for the signs that rounding alone leaves undecided.

use std::{ops::ControlFlow, rc::Rc};

use super::{
    admissible::Admissible,
    cone::ConeTable,
    copies::{Build, Portable, Vectorised, apart},
    directions::{Directions, Outlook},
    gain::LeastGain,
    inequality::Inequality,
    lanes::Precision,
    node::Node,
    pattern::Pattern,
    tables::Tables,
    view::{Division, LoosePoints, View},
    witness::Witness,
};
use crate::{
    arrangement::Cone,
    real::{Fused, Wide},
};

/// Sees each pattern that is removed in one precision, with its witness and the loose points that this is about.
pub trait Observer<R: Precision> {
    fn proved(&mut self, pattern: &Pattern, witness: &Witness<R>, loose: &[usize]);
}

impl<R: Precision> Observer<R> for () {
    fn proved(&mut self, _: &Pattern, _: &Witness<R>, _: &[usize]) {}
}

/// One thread's buffers for testing boxes.
pub struct Tester {
    fused: Option<Fused>,
    narrow: Stage<f64>,
    wide: Stage<Wide>,
    least_gain: LeastGain,
}

impl Default for Tester {
    fn default() -> Self {
        Self::with(Fused::detect())
    }
}

#[derive(Default)]
struct Stage<R: Precision> {
    loose: LoosePoints<R>,
    admissible: Admissible<R>,
    directions: Directions<R>,
    inequality: Inequality<R>,
    witness: Witness<R>,
}

/// What is to be tested in one precision.
struct Task<'a, R> {
    tables: &'a Tables,
    cones: &'a [&'a Cone],
    division: &'a mut Option<Rc<Division<R>>>,
    patterns: &'a mut Vec<Pattern>,
    least_gain: Option<Wide>,
    observer: &'a mut dyn Observer<R>,
}

impl Tester {
    pub(super) fn with(fused: Option<Fused>) -> Self {
        Self { fused, narrow: Stage::default(), wide: Stage::default(), least_gain: LeastGain::default() }
    }

    /// Removes the patterns for which the inequality proves that the box holds no minimum, or in a cut list none
    /// that is low enough. Its cones must be pointed.
    pub fn test(&mut self, tables: &Tables, node: &mut Node, observer: &mut (impl Observer<f64> + Observer<Wide>)) {
        let (cones, patterns) = (&node.cones.0[..], &mut node.patterns);
        let least_gain = tables.gains.as_ref().and_then(|gains| self.least_gain.refreshed(gains));
        if patterns.iter().any(|pattern| !pattern.needs_wide) {
            let task = Task { tables, cones, division: &mut node.narrow, patterns, least_gain, observer };
            if self.narrow.run(self.fused, task).is_break() {
                return;
            }
        }
        if patterns.iter().any(|pattern| pattern.needs_wide) {
            let task = Task { tables, cones, division: &mut node.wide, patterns, least_gain, observer };
            let _ = self.wide.run(self.fused, task);
        }
    }
}

impl<R: Precision> Stage<R> {
    const IS_WIDE: bool = R::UNIT < f64::EPSILON;

    /// Each copy is slow to compile, so only the usual ranks have their own.
    fn run(&mut self, fused: Option<Fused>, task: Task<R>) -> ControlFlow<()> {
        match (fused, task.tables.rank) {
            (Some(fused), 2) => self.sift(Vectorised::<2>(fused), task),
            (Some(fused), 3) if const { !Self::IS_WIDE } => self.sift(Vectorised::<3>(fused), task),
            (Some(fused), _) => self.sift(Vectorised::<0>(fused), task),
            (None, _) => self.sift(Portable, task),
        }
    }

    /// Tests the patterns that are for this precision. In a single partition it breaks off at the first that is left,
    /// since that one sends all its supports to the screen.
    fn sift<B: Build>(&mut self, build: B, task: Task<R>) -> ControlFlow<()> {
        let Self { loose, admissible, directions, inequality, witness } = self;
        let Task { tables, cones, division, patterns, least_gain, observer } = task;
        let outer = division.take().unwrap_or_else(|| Division::all_loose(tables, cones.len()).into());
        let division = &**division.insert(apart!(build, outer.narrowed(tables, cones)).into());
        loose.gather(tables, cones, division);
        let is_partition = cones.iter().all(|cone| cone.cell().is_some());
        let cones: Vec<&ConeTable> = cones.iter().map(|cone| tables.cone(cone)).collect();
        let view = View { tables, cones: &cones, division, loose, build };
        apart!(build, admissible.prepare(view));
        apart!(build, directions.prepare(view));
        for index in (0..patterns.len()).rev() {
            let pattern = &mut patterns[index];
            if pattern.needs_wide != Self::IS_WIDE || std::mem::take(&mut pattern.rests) && !is_partition {
                continue;
            }
            // From the parent's weights Newton's method now and then goes round in circles, which is no fault of doubles.
            // The parts of the box then start afresh.
            let may_start_afresh = !pattern.atoms.is_empty() && !is_partition;
            let is_admissible = apart!(build, admissible.find(view, pattern, witness));
            let shortfall = match least_gain {
                Some(least_gain) if is_admissible => {
                    apart!(build, inequality.shortfall(view, witness, R::from_wide(least_gain)))
                }
                _ => None,
            };
            let outlook = match is_admissible {
                true if shortfall.is_some() => Outlook::Holds,
                true => apart!(build, directions.find(view, pattern, witness, &admissible.pull, inequality)),
                false if may_start_afresh => Outlook::Fails,
                false => Outlook::Blurred,
            };
            if outlook == Outlook::Holds && apart!(build, inequality.proves(view, pattern, witness, shortfall)) {
                observer.proved(pattern, witness, &division.loose);
                patterns.remove(index);
            } else if matches!(outlook, Outlook::Holds | Outlook::Blurred) && !Self::IS_WIDE {
                pattern.needs_wide = true;
            } else if is_partition {
                return ControlFlow::Break(());
            } else {
                pattern.rests = outlook == Outlook::FailsWidely;
            }
        }
        ControlFlow::Continue(())
    }
}
