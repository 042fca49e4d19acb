//! The search of boxes of sets. The inequality is that of the other boxes, since each z_l may use any unit of its cone.

use std::ops::Range;

use super::{
    node::Node,
    pattern::{Atom, Pattern},
    probe::{Sample, thin},
    tables::Tables,
    tester::Tester,
};
use crate::arrangement::{CellId, Cone, ConeBox, Ranks, SetBox};

/// A thorough test takes about this many times as long as another.
const THOROUGH_FACTOR: f64 = 1.3;

/// A sample has this much time for each box of its width, and keeps fewer if they take longer, but at least so many.
const SECONDS_PER_BOX: f64 = 2e-5;
const NARROWEST_SAMPLE: usize = 8;

/// A sample ends at a level that stands for more boxes than this, which would take centuries.
const HOPELESS_BOXES: f64 = 1e15;

/// A box, with the state of its test.
struct SetNode<'a> {
    set: SetBox<'a>,
    /// It has one pattern, or none once the box is discarded.
    node: Node<'a>,
}

/// A box that the walk is done with.
pub struct SetFinding {
    /// Every rank before this is settled, once `left` is.
    pub end: u64,
    /// The cells and signs of a single set that the test leaves undecided.
    pub left: Option<Vec<(CellId, bool)>>,
}

/// An iterator of findings that cover some ranks, depth first.
pub struct SetWalk<'a> {
    tables: &'a Tables,
    tester: &'a mut Tester,
    most: usize,
    wanted: Range<u64>,
    /// The boxes still to visit, the first of them last.
    pending: Vec<SetNode<'a>>,
}

impl<'a> SetNode<'a> {
    fn new(set: SetBox<'a>, atoms: Vec<Atom>) -> Self {
        let cones = ConeBox(set.places.iter().map(|place| place.cone).collect());
        let patterns = vec![Pattern::of_set(set.places.iter().map(|place| place.is_negative), atoms)];
        Self { node: Node { cones, ranks: set.ranks.clone(), patterns, narrow: None, wide: None }, set }
    }

    fn roots(ranks: &'a Ranks) -> impl DoubleEndedIterator<Item = Self> {
        SetBox::roots(ranks.root(), ranks.most_units()).into_iter().map(|set| Self::new(set, Vec::new()))
    }

    /// Returns about how long that took.
    fn test(&mut self, tables: &Tables, tester: &mut Tester) -> f64 {
        if !self.node.is_testable(tables) || self.set.places.len() > Pattern::MOST_UNITS {
            return 0.0;
        }
        tester.test(tables, &mut self.node, &mut ());
        THOROUGH_FACTOR * self.node.seconds_per_pattern(tables)
    }

    fn parts(&self, tables: &Tables, most: usize) -> Vec<Self> {
        let pattern = &self.node.patterns[0];
        let split = pattern.blurriest.filter(|_| self.set.is_small()).unwrap_or_else(|| self.set.widest());
        let whole = self.set.places[split].cone;
        let part = |set: SetBox<'a>| {
            let is_same_size = set.places.len() == self.set.places.len();
            let halves = [split, if is_same_size { split } else { self.set.places.len() }];
            let atoms = pattern.atoms.iter().map(|&atom| match atom.unit == split {
                true => moved(tables, atom, whole, halves.map(|unit| (unit, set.places[unit].cone))),
                false => atom,
            });
            let atoms = atoms.collect();
            let mut part = Self::new(set, atoms);
            // No test is skipped, as it is in the other boxes: with three parts to a split that costs more than it saves.
            part.node.patterns[0].needs_wide = pattern.needs_wide;
            if is_same_size {
                (part.node.narrow, part.node.wide) = (self.node.narrow.clone(), self.node.wide.clone());
            }
            // Each face on which the first cut is `+` has its mirror in the other half.
            if let Some(cut) = whole.cut(&tables.arrangement).filter(|_| tables.has_mirrors && whole.is_root())
                && part.set.places.iter().any(|place| place.cone.id == cut.halves[1].id)
            {
                part.node.patterns.clear();
            }
            part
        };
        self.set.parts(&tables.arrangement, most, split).into_iter().map(part).collect()
    }
}

/// An atom of a cone that is split, on the second of two halves if that has its ray, and else on the first.
fn moved(tables: &Tables, atom: Atom, whole: &Cone, halves: [(usize, &Cone); 2]) -> Atom {
    let direction: &[f64] = tables.cone(whole).whitened(atom.ray, tables.rank);
    let [first, second] =
        halves.map(|(unit, half)| Atom { unit, ray: tables.cone(half).nearest_ray(direction), ..atom });
    if tables.cone(halves[1].1).whitened::<f64>(second.ray, tables.rank) == direction { second } else { first }
}

impl<'a> SetWalk<'a> {
    pub fn new(tables: &'a Tables, tester: &'a mut Tester, ranks: &'a Ranks, wanted: Range<u64>) -> Self {
        let pending = SetNode::roots(ranks).rev().filter(|own| !wanted.is_empty() && own.set.meets(&wanted)).collect();
        Self { tables, tester, most: ranks.most_units(), wanted, pending }
    }
}

impl Iterator for SetWalk<'_> {
    type Item = SetFinding;

    fn next(&mut self) -> Option<SetFinding> {
        loop {
            let mut own = self.pending.pop()?;
            own.test(self.tables, self.tester);
            let end = own.set.ranks.end.min(self.wanted.end);
            if own.node.patterns.is_empty() {
                return Some(SetFinding { end, left: None });
            }
            if own.set.is_single() {
                // A single set goes with its first rank.
                let left = self.wanted.contains(&own.set.ranks.start).then(|| own.set.cells());
                return Some(SetFinding { end, left });
            }
            let parts = own.parts(self.tables, self.most);
            if parts.is_empty() {
                return Some(SetFinding { end, left: None });
            }
            self.pending.extend(parts.into_iter().rev().filter(|part| part.set.meets(&self.wanted)));
        }
    }
}

/// Samples the search as [`probe`](super::probe()) does, keeping up to `width` boxes of each level.
pub fn probe_sets(tables: &Tables, ranks: &Ranks, width: usize, visit: &mut dyn FnMut(Sample)) {
    let (mut tester, mut level) = (Tester::default(), Vec::from_iter(SetNode::roots(ranks).map(|own| (own, 1.0))));
    let mut offset = 0.0;
    while !level.is_empty() && level.iter().map(|(_, weight)| weight).sum::<f64>() < HOPELESS_BOXES {
        let (mut survivors, count, mut spent) = (Vec::new(), level.len(), 0.0);
        for (mut own, weight) in level {
            let seconds = own.test(tables, &mut tester);
            spent += seconds;
            let (survives, is_single) = (!own.node.patterns.is_empty(), own.set.is_single());
            let left = (survives && is_single).then(|| own.set.cells().into_iter().map(|(cell, _)| cell).collect());
            let Range { start, end } = own.set.ranks;
            visit(Sample { rank: if own.set.is_small() { start } else { start.midpoint(end) }, weight, seconds, left });
            survivors.extend((survives && !is_single).then_some((own, weight)));
        }
        let affordable = (width * count) as f64 * SECONDS_PER_BOX / spent;
        level = thin(survivors, width.min(affordable as usize).max(NARROWEST_SAMPLE), &mut offset, |_| 1.0)
            .into_iter()
            .flat_map(|(own, weight)| own.parts(tables, ranks.most_units()).into_iter().map(move |part| (part, weight)))
            .collect();
    }
}
