//! The signs of a box's units, with the weights at which the search for θ last ended.

use super::tables::Tables;
use crate::arrangement::{Cone, Split};

/// A multiple of one ray of one unit's cone.
#[derive(Debug, Clone, Copy)]
pub struct Atom<R = f64> {
    pub unit: usize,
    pub ray: usize,
    pub weight: R,
}

impl<R: Copy> Atom<R> {
    #[inline(always)]
    pub fn with_weight<S>(self, weight: S) -> Atom<S> {
        Atom { unit: self.unit, ray: self.ray, weight }
    }
}

/// One choice of signs for the units of a box. Among units that share a cone, the positive ones come first.
#[derive(Debug, Clone)]
pub struct Pattern {
    /// A bit for each negative unit.
    negative: u64,
    pub atoms: Vec<Atom>,
    /// Whether rounding has kept doubles from a verdict, in this box or one around it.
    pub needs_wide: bool,
    /// Whether its next test is skipped, unless that is of a single partition.
    pub rests: bool,
    /// Whether it is that of a box of sets. Those have many units, and a test that fails costs three more, so their
    /// witness is sought with more care.
    pub is_thorough: bool,
    /// If so, the unit whose open points did most to make the last test fail. Its cone is the best to split.
    pub blurriest: Option<usize>,
}

impl Pattern {
    /// A pattern of more units cannot be tested.
    pub const MOST_UNITS: usize = u64::BITS as usize;

    fn new(negative: u64) -> Self {
        Self { negative, atoms: Vec::new(), needs_wide: false, rests: false, is_thorough: false, blurriest: None }
    }

    /// The pattern of a box of sets with these signs, whose search starts from some atoms.
    pub fn of_set(are_negative: impl Iterator<Item = bool>, atoms: Vec<Atom>) -> Self {
        let negative = (0..Self::MOST_UNITS).zip(are_negative).map(|(unit, bit)| u64::from(bit) << unit).sum();
        let mut pattern = Self { atoms: Vec::with_capacity(atoms.len() + 2), is_thorough: true, ..Self::new(negative) };
        atoms.into_iter().for_each(|atom| pattern.add(atom));
        pattern
    }

    /// The patterns of units that all share one cone. They must have a support, and so are fewer than 64: its subsets
    /// are supports too, and those number below 2^63.
    pub fn all(units: usize) -> Vec<Self> {
        assert!(units < u64::BITS as usize, "{units} units have no support");
        (0..=units).map(|positive| Self::new((1 << units) - (1 << positive))).collect()
    }

    #[inline(always)]
    pub fn sign(&self, unit: usize) -> f64 {
        if self.negative >> unit & 1 == 0 { 1.0 } else { -1.0 }
    }

    /// Appends the patterns that this one becomes in the part of a box that has `lower` units in the first half of
    /// `cone`: one for each number of positive units among those.
    pub fn inherit(&self, tables: &Tables, cone: &Cone, split: &Split, lower: usize, patterns: &mut Vec<Self>) {
        let (first, count) = (split.units.start, split.units.len());
        let positive = split.units.clone().filter(|&unit| self.sign(unit) > 0.0).count();
        for lower_positive in lower.saturating_sub(count - positive)..=lower.min(positive) {
            // The other positive units change places with the negative units that go to the first half.
            let (moved, lower_negative) = (positive - lower_positive, lower - lower_positive);
            let place = |unit: usize| match unit.checked_sub(first + lower_positive) {
                Some(offset) if offset < moved => unit + lower_negative,
                Some(offset) if offset < moved + lower_negative => unit - moved,
                _ => unit,
            };
            let bits = (0..u64::BITS - self.negative.leading_zeros()).map(|unit| unit as usize);
            let negative = bits.filter(|&unit| self.sign(unit) < 0.0).map(|unit| 1 << place(unit)).sum();
            let mut part = Self { negative, atoms: Vec::with_capacity(self.atoms.len() + 2), ..*self };
            for atom in &self.atoms {
                let (unit, mut ray) = (place(atom.unit), atom.ray);
                if split.units.contains(&unit) {
                    let half = &split.halves[usize::from(unit >= first + lower)];
                    ray = tables.cone(half).nearest_ray(tables.cone(cone).whitened(ray, tables.rank));
                }
                part.add(Atom { unit, ray, weight: atom.weight });
            }
            patterns.push(part);
        }
    }

    fn add(&mut self, atom: Atom) {
        match self.atoms.iter_mut().find(|own| (own.unit, own.ray) == (atom.unit, atom.ray)) {
            Some(own) => own.weight += atom.weight,
            None => self.atoms.push(atom),
        }
    }
}
