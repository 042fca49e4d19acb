//! A random sample of the search, from which its cost and the place of that cost can be estimated.
//!
//! It goes down the tree one level at a time. When a level has more surviving boxes than it may keep, it draws some and
//! weights each by the inverse of its chance. Sums over the sample are then unbiased.

use super::{node::Node, tables::Tables, tester::Tester};
use crate::arrangement::{CellId, Ranks};

/// One box that the search would visit.
pub struct Sample {
    /// The rank in its middle.
    pub rank: u64,
    /// How many boxes it stands for.
    pub weight: f64,
    /// About how long its test takes.
    pub seconds: f64,
    /// Its live cells, if it is one partition that is left to the screen.
    pub left: Option<Vec<CellId>>,
}

/// Samples the block of partitions with `units` live cells, keeping at most `width` boxes of each level.
pub fn probe(tables: &Tables, ranks: &Ranks, units: usize, width: usize, visit: &mut dyn FnMut(Sample)) {
    let (mut tester, mut level) = (Tester::default(), vec![(Node::whole(tables, ranks, units), 1.0)]);
    let mut offset = 0.0;
    while !level.is_empty() {
        let mut survivors = Vec::new();
        for (mut node, weight) in level.into_iter().filter(|(node, _)| !node.is_idle(tables)) {
            let mut seconds = 0.0;
            if node.is_testable(tables) {
                let patterns = node.patterns.len();
                tester.test(tables, &mut node, &mut ());
                seconds = patterns as f64 * node.seconds_per_pattern(tables);
            }
            let (survives, is_leaf) =
                (!node.patterns.is_empty(), node.cones.0.iter().all(|cone| cone.cell().is_some()));
            let left = (survives && is_leaf).then(|| node.cones.cells());
            visit(Sample { rank: node.ranks.start.midpoint(node.ranks.end), weight, seconds, left });
            survivors.extend((survives && !is_leaf).then_some((node, weight)));
        }
        // The work in a box grows with its patterns, and about as the square root of its partitions.
        let work = |node: &Node| node.patterns.len() as f64 * ((node.ranks.end - node.ranks.start) as f64).sqrt();
        level = thin(survivors, width, &mut offset, work)
            .into_iter()
            .flat_map(|(node, weight)| node.parts(tables).into_iter().map(move |part| (part, weight)))
            .collect();
    }
}

/// Keeps about `width` boxes, evenly spaced in order of rank, with chances in proportion to the `work` that they may
/// stand for. Multiples of the golden ratio serve as the random offsets, so that an estimate can be repeated.
pub(super) fn thin<T>(boxes: Vec<(T, f64)>, width: usize, offset: &mut f64, work: impl Fn(&T) -> f64) -> Vec<(T, f64)> {
    *offset = (*offset + 0.618_033_988_749_895).fract();
    if boxes.len() <= width {
        return boxes;
    }
    let (mass, mut position) = (|node: &T, weight: f64| weight * work(node), *offset);
    let spacing = boxes.iter().map(|(node, weight)| mass(node, *weight)).sum::<f64>() / width as f64;
    let mut kept = Vec::new();
    for (node, weight) in boxes {
        let chance = (mass(&node, weight) / spacing).min(1.0);
        position += chance;
        if position >= 1.0 {
            position -= 1.0;
            kept.push((node, weight / chance));
        }
    }
    kept
}
