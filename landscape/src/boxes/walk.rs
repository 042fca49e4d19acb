//! The depth-first walk over a range of ranks.

use std::ops::Range;

use super::{node::Node, tables::Tables, tester::Tester};
use crate::arrangement::{CellId, Ranks};

/// What the walk says of the next partitions.
pub enum Finding {
    /// They have no support: some cone has more units than faces, or at λ = 0 over twice as many.
    Idle { partitions: u64 },
    /// The inequality proves that they hold no minimum, or their fits are those of their mirror images.
    Discarded { partitions: u64, supports: u64 },
    /// One partition that it leaves undecided, by its live cells in increasing order.
    Left(Vec<CellId>),
}

/// An iterator of findings that cover some ranks of one block, in order.
pub struct Walk<'a> {
    tables: &'a Tables,
    tester: &'a mut Tester,
    wanted: Range<u64>,
    /// The boxes still to visit, the first of them last.
    pending: Vec<Node<'a>>,
}

impl<'a> Walk<'a> {
    /// `wanted` must lie in the block of partitions with `units` live cells.
    pub fn new(tables: &'a Tables, tester: &'a mut Tester, ranks: &'a Ranks, units: usize, wanted: Range<u64>) -> Self {
        Self { tables, tester, wanted, pending: vec![Node::whole(tables, ranks, units)] }
    }
}

impl Iterator for Walk<'_> {
    type Item = Finding;

    fn next(&mut self) -> Option<Finding> {
        loop {
            let mut node = self.pending.pop()?;
            let (partitions, is_idle) = (node.ranks.end - node.ranks.start, node.is_idle(self.tables));
            if !is_idle && node.is_testable(self.tables) {
                self.tester.test(self.tables, &mut node, &mut ());
            }
            // A box that reaches beyond the range is split even if it is settled, to count the part inside.
            let is_inside = self.wanted.start <= node.ranks.start && node.ranks.end <= self.wanted.end;
            if is_inside && is_idle {
                return Some(Finding::Idle { partitions });
            } else if is_inside && node.patterns.is_empty() {
                return Some(Finding::Discarded { partitions, supports: node.cones.supports() });
            }
            let parts = node.parts(self.tables);
            if parts.is_empty() {
                return Some(Finding::Left(node.cones.cells()));
            }
            let is_wanted = |part: &Node| part.ranks.start < self.wanted.end && self.wanted.start < part.ranks.end;
            self.pending.extend(parts.into_iter().rev().filter(is_wanted));
        }
    }
}
