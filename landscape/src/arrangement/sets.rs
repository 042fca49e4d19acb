//! Boxes of sets: the cones and signs that hold at least one unit each. Their tree does not grow with the width.
//!
//! The sets are too many to number, so a rank is only an address. Each box deals its ranks evenly to its parts. Stores
//! keep ranks, so that rule and the choice of splits may never change. Only a small box may be split in any way, since
//! all its work goes with its first rank.

use std::{
    cmp::{Ordering, Reverse},
    ops::Range,
};

use super::{Arrangement, CellId, Cone, FaceId};

/// The ranks of the box of all sets. Thirty-nine splits in three leave one.
pub const SET_RANKS: u64 = 3_u64.pow(39);

/// A box is small if no cone of it has more cells than this.
const FEW_CELLS: usize = 5;

/// A cone that holds a unit of one sign.
#[derive(Clone, Copy)]
pub struct Place<'a> {
    pub cone: &'a Cone,
    pub is_negative: bool,
}

#[derive(Clone)]
pub struct SetBox<'a> {
    pub places: Vec<Place<'a>>,
    /// A box with no rank of its own goes with the rank at which this starts.
    pub ranks: Range<u64>,
}

impl<'a> SetBox<'a> {
    /// The boxes of all sets of at most `most` places: only positive units, only negative ones, and both.
    pub fn roots(root: &'a Cone, most: usize) -> Vec<Self> {
        let [positive, negative] = [false, true].map(|is_negative| Place { cone: root, is_negative });
        let sets = [vec![positive], vec![negative], vec![positive, negative]];
        let sets = Vec::from_iter(sets.into_iter().filter(|places| places.len() <= most));
        deal(&(0..SET_RANKS), even_share(&(0..SET_RANKS), sets.len()), sets)
    }

    /// Whether each cone is a cell.
    pub fn is_single(&self) -> bool {
        self.places.iter().all(|place| place.cone.cell().is_some())
    }

    /// Whether one job searches all of it, so that the choice of its splits is free.
    pub fn is_small(&self) -> bool {
        self.places.iter().all(|place| place.cone.is_pointed() && place.cone.live_cells <= FEW_CELLS)
    }

    /// The place that is split unless the box is small: the first that is not pointed, or else the first with the most
    /// open points.
    pub fn widest(&self) -> usize {
        let breadth =
            |&index: &usize| (self.places[index].cone.is_pointed(), Reverse(self.places[index].cone.open_points));
        (0..self.places.len()).min_by_key(breadth).expect("a box has a place")
    }

    /// Its parts in order of rank. The units of the place `index` are in the first half of its cone, in the second, or
    /// in both; the second half is then a new last place.
    pub fn parts(&self, arrangement: &Arrangement, most: usize, index: usize) -> Vec<Self> {
        debug_assert!(self.is_small() || index == self.widest());
        let place = self.places[index];
        let halves = place.cone.cut(arrangement).into_iter().flat_map(|cut| &cut.halves);
        let halves: Vec<Place> =
            halves.filter(|half| half.live_cells > 0).map(|cone| Place { cone, ..place }).collect();
        let moved = |&half: &Place<'a>| [&self.places[..index], &[half], &self.places[index + 1..]].concat();
        let mut sets: Vec<Vec<Place>> = halves.iter().map(moved).collect();
        if halves.len() == 2 && self.places.len() < most {
            sets.push([&sets[0][..], &halves[1..]].concat());
        }
        sets.retain(|places| !has_clash(arrangement, places));
        let share = if self.is_small() { 0 } else { even_share(&self.ranks, sets.len()) };
        deal(&self.ranks, share, sets)
    }

    /// Whether some of the ranks have work in it.
    pub fn meets(&self, ranks: &Range<u64>) -> bool {
        ranks.contains(&self.ranks.start) || self.ranks.contains(&ranks.start)
    }

    /// The cells of a single set, each with whether its unit is negative, in increasing order.
    pub fn cells(&self) -> Vec<(CellId, bool)> {
        let mut cells =
            Vec::from_iter(self.places.iter().filter_map(|place| Some((place.cone.cell()?, place.is_negative))));
        cells.sort_unstable();
        cells
    }

    /// The rank that a single set goes with, if it is in the tree.
    pub fn rank_of(arrangement: &Arrangement, root: &'a Cone, most: usize, set: &[(CellId, bool)]) -> Option<u64> {
        let has = |place: &Place, &(cell, is_negative): &(CellId, bool)| {
            place.is_negative == is_negative && arrangement.cell(cell).without(&place.cone.open) == place.cone.plus
        };
        let holds_set = |own: &Self| {
            own.places.iter().all(|place| set.iter().any(|unit| has(place, unit)))
                && set.iter().all(|unit| own.places.iter().any(|place| has(place, unit)))
        };
        let mut own = Self::roots(root, most).into_iter().find(holds_set)?;
        while !own.is_small() && !own.is_single() {
            own = own.parts(arrangement, most, own.widest()).into_iter().find(holds_set)?;
        }
        Some(own.ranks.start)
    }

    /// The smallest box that has all of a rank's work, as `a>0 ++??--,a<0 -----+`.
    pub fn name(arrangement: &Arrangement, root: &'a Cone, most: usize, rank: u64) -> String {
        let (mut level, mut places) = (Self::roots(root, most), Vec::new());
        while let Some(own) = level.into_iter().find(|own| own.ranks.contains(&rank)) {
            let is_last = own.is_small() || own.ranks.end - own.ranks.start < 3;
            level = if is_last { Vec::new() } else { own.parts(arrangement, most, own.widest()) };
            places = own.places;
        }
        let name = |Place { cone, is_negative }: Place| {
            format!(
                "a{}0 {}",
                if is_negative { '<' } else { '>' },
                arrangement.signs(&cone.plus, &cone.open).replace('0', "?")
            )
        };
        places.into_iter().map(name).collect::<Vec<_>>().join(",")
    }
}

impl Arrangement {
    /// The set that holds units of these signs on these faces, as [`SetBox::cells`] gives it.
    pub fn places(&self, faces: &[FaceId], signs: &[Ordering]) -> Vec<(CellId, bool)> {
        let place = |(&face, sign): (&FaceId, &Ordering)| (self.face(face).cell, sign.is_lt());
        let mut places: Vec<(CellId, bool)> = faces.iter().zip(signs).map(place).collect();
        places.sort_unstable();
        places
    }
}

/// Whether both signs are in a cell that cannot hold them: one with at most two faces, and with both kinds of row.
/// `docs/method.md` has the proof.
fn has_clash(arrangement: &Arrangement, places: &[Place]) -> bool {
    let is_tight =
        |cone: &Cone| cone.faces <= 2 && cone.cell().is_some() && (1..arrangement.rows()).contains(&cone.plus.count());
    let is_repeated = |index: usize| places[..index].iter().any(|other| other.cone.id == places[index].cone.id);
    (0..places.len()).any(|index| is_repeated(index) && is_tight(places[index].cone))
}

fn even_share(ranks: &Range<u64>, parts: usize) -> u64 {
    (ranks.end - ranks.start) / parts.max(1) as u64
}

/// Each set gets `share` of the ranks, and the last the rest.
fn deal<'a>(ranks: &Range<u64>, share: u64, sets: Vec<Vec<Place<'a>>>) -> Vec<SetBox<'a>> {
    let count = sets.len() as u64;
    let start = |index: u64| if index == count { ranks.end } else { ranks.start + index * share };
    (0..).zip(sets).map(|(index, places)| SetBox { places, ranks: start(index)..start(index + 1) }).collect()
}
