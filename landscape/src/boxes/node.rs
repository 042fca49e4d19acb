//! A box on its way through the search: where it is among the ranks, and which signs are still possible in it.

use std::rc::Rc;

use super::{
    admissible::Admissible,
    cone::ConeTable,
    directions::Directions,
    inequality::{Inequality, Witness},
    pattern::Pattern,
    tables::Tables,
    view::{Division, LoosePoints, View},
};
use crate::arrangement::{ConeBox, Ranks};

pub struct Node<'a> {
    pub cones: ConeBox<'a>,
    pub ranks: std::ops::Range<u64>,
    /// With none left, the box holds no minimum.
    pub patterns: Vec<Pattern>,
    /// That of the nearest box around this one that was tested.
    pub division: Rc<Division>,
}

impl<'a> Node<'a> {
    /// The box of all partitions with this many live cells.
    pub fn whole(tables: &Tables, ranks: &'a Ranks, units: usize) -> Self {
        let division = Division::all_loose(tables, units).into();
        let cones = ranks.whole_box(units);
        // If nothing is tested, one pattern stands for them all.
        let patterns = Pattern::all(if tables.is_testing && cones.supports() > 0 { units } else { 0 });
        Self { cones, ranks: ranks.block(units), patterns, division }
    }

    /// Its parts in order of rank, or none if it is one partition.
    pub fn parts(&self, tables: &Tables) -> Vec<Self> {
        let Some(split) = self.cones.split(&tables.arrangement) else { return Vec::new() };
        let (cone, mut end) = (self.cones.0[split.units.start], self.ranks.start);
        let part = |(lower, cones): (usize, ConeBox<'a>)| {
            let mut patterns = Vec::new();
            self.patterns.iter().for_each(|pattern| pattern.inherit(tables, cone, &split, lower, &mut patterns));
            let start = end;
            end += cones.partitions();
            Self { cones, ranks: start..end, patterns, division: self.division.clone() }
        };
        self.cones.parts(&split).map(part).collect()
    }

    /// Whether it can be tested, and has anything left to discard.
    pub fn is_testable(&self, tables: &Tables) -> bool {
        tables.is_testing && !self.patterns.is_empty() && self.cones.0.iter().all(|cone| cone.is_pointed())
    }

    /// About how long the last test took for each pattern: a fit to measured times.
    pub fn seconds_per_pattern(&self, tables: &Tables) -> f64 {
        let rays: usize = self.cones.0.iter().map(|cone| cone.outline.rays.len()).sum();
        let unknowns = self.cones.0.len() * tables.rank;
        4.2e-6 + 3.3e-8 * unknowns.pow(2) as f64 + 3e-8 * ((self.division.loose.len() + 4) * rays) as f64
    }
}

/// One thread's buffers for testing boxes.
#[derive(Default)]
pub struct Tester {
    loose: LoosePoints,
    search: WitnessSearch,
}

#[derive(Default)]
struct WitnessSearch {
    admissible: Admissible,
    directions: Directions,
    inequality: Inequality,
    witness: Witness,
}

impl Tester {
    /// Removes the patterns for which the inequality proves that the box holds no minimum. Its cones must be pointed.
    /// `on_proof` sees each of them with its witness.
    pub fn test(&mut self, tables: &Tables, node: &mut Node, on_proof: &mut dyn FnMut(&Pattern, &Witness)) {
        node.division = node.division.narrowed(tables, &node.cones.0).into();
        self.loose.gather(tables, &node.cones.0, &node.division);
        let cones: Vec<&ConeTable> = node.cones.0.iter().map(|cone| tables.cone(cone)).collect();
        let (cones, division, loose) = (&cones[..], &*node.division, &self.loose);
        // With the rank a constant, the loops over it unroll.
        match tables.rank {
            2 => self.search.sift(View::<2> { tables, cones, division, loose }, &mut node.patterns, on_proof),
            3 => self.search.sift(View::<3> { tables, cones, division, loose }, &mut node.patterns, on_proof),
            _ => self.search.sift(View::<0> { tables, cones, division, loose }, &mut node.patterns, on_proof),
        }
    }
}

impl WitnessSearch {
    fn sift<const RANK: usize>(
        &mut self,
        view: View<RANK>,
        patterns: &mut Vec<Pattern>,
        on_proof: &mut dyn FnMut(&Pattern, &Witness),
    ) {
        let Self { admissible, directions, inequality, witness } = self;
        admissible.prepare(view);
        directions.prepare(view);
        patterns.retain_mut(|pattern| {
            let is_empty = admissible.find(view, pattern, witness)
                && directions.find(view, pattern, witness, inequality)
                && inequality.proves(view, pattern, witness);
            if is_empty {
                on_proof(pattern, witness);
            }
            !is_empty
        });
    }
}
