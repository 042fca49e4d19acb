//! A box on its way through the search: where it is among the ranks, and which signs are still possible in it.

use std::rc::Rc;

use super::{pattern::Pattern, tables::Tables, view::Division};
use crate::{
    arrangement::{ConeBox, Ranks},
    real::Wide,
};

/// A test in pairs of doubles takes about this many times as long.
const WIDE_FACTOR: f64 = 2.0;

pub struct Node<'a> {
    pub cones: ConeBox<'a>,
    pub ranks: std::ops::Range<u64>,
    /// With none left, the box holds no minimum.
    pub patterns: Vec<Pattern>,
    /// The division of the nearest box around this one that was tested, in each precision.
    pub narrow: Option<Rc<Division<f64>>>,
    pub wide: Option<Rc<Division<Wide>>>,
}

impl<'a> Node<'a> {
    /// The box of all partitions with this many live cells.
    pub fn whole(tables: &Tables, ranks: &'a Ranks, units: usize) -> Self {
        let cones = ranks.whole_box(units);
        // If nothing is tested, one pattern stands for them all.
        let patterns =
            Pattern::all(if tables.is_testing && !cones.is_crowded(tables.units_per_face) { units } else { 0 });
        Self { cones, ranks: ranks.block(units), patterns, narrow: None, wide: None }
    }

    /// Its parts in order of rank, or none if it is one partition.
    pub fn parts(&self, tables: &Tables) -> Vec<Self> {
        let Some(split) = self.cones.split(&tables.arrangement) else { return Vec::new() };
        let (cone, mut end) = (self.cones.0[split.units.start], self.ranks.start);
        let part = |(lower, cones): (usize, ConeBox<'a>)| {
            let mut patterns = Vec::new();
            // Each face on which the first cut is `+` has its mirror in the other half.
            let is_mirrored = tables.has_mirrors && cone.is_root() && lower < split.units.len();
            if !is_mirrored {
                self.patterns.iter().for_each(|pattern| pattern.inherit(tables, cone, &split, lower, &mut patterns));
            }
            let start = end;
            end += cones.partitions();
            Self { cones, ranks: start..end, patterns, narrow: self.narrow.clone(), wide: self.wide.clone() }
        };
        self.cones.parts(&split).map(part).collect()
    }

    /// Whether some cone has too many units for its faces.
    pub fn is_idle(&self, tables: &Tables) -> bool {
        self.cones.is_crowded(tables.units_per_face)
    }

    /// Whether it can be tested, and has anything left to discard.
    pub fn is_testable(&self, tables: &Tables) -> bool {
        tables.is_testing && !self.patterns.is_empty() && self.cones.0.iter().all(|cone| cone.is_pointed())
    }

    /// About how long the last test took for each pattern: a fit to measured times.
    pub fn seconds_per_pattern(&self, tables: &Tables) -> f64 {
        let rays: usize = self.cones.0.iter().map(|cone| cone.outline.rays.len()).sum();
        let unknowns = self.cones.0.len() * tables.rank;
        let loose = [self.narrow.as_ref().map(|own| own.loose.len()), self.wide.as_ref().map(|own| own.loose.len())];
        let loose = loose.into_iter().flatten().min().unwrap_or(0);
        let seconds = 4.2e-6 + 3.3e-8 * unknowns.pow(2) as f64 + 3e-8 * ((loose + 4) * rays) as f64;
        if self.patterns.iter().any(|pattern| pattern.needs_wide) { WIDE_FACTOR * seconds } else { seconds }
    }
}
