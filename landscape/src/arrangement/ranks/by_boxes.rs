//! The order of the box search: each box is split, and its parts are ranked one after another.

use num_bigint::BigUint;

use super::Measure;
use crate::arrangement::{Arrangement, CellId, ConeBox};

/// The cells of the partition of a box that has `place` others before it.
pub fn cells(arrangement: &Arrangement, whole: ConeBox, place: u64) -> Vec<CellId> {
    descend(arrangement, whole, place, |_| {}).cells()
}

/// The measure of the first `place` partitions of a box.
pub fn preceding(arrangement: &Arrangement, measure: Measure, whole: ConeBox, place: u64) -> BigUint {
    let mut total = BigUint::ZERO;
    descend(arrangement, whole, place, |passed| match measure {
        Measure::Partitions => total += passed.partitions(),
        Measure::Supports => total += passed.supports(),
        Measure::Orderings => total += passed.orderings(),
    });
    total
}

/// The number of partitions of a box that come before the one with these cells.
pub fn place(arrangement: &Arrangement, mut current: ConeBox, cells: &[CellId]) -> u64 {
    // Each cell stays at the index of the cone that it is in.
    let (mut cells, mut place) = (cells.to_vec(), 0);
    while let Some(split) = current.split(arrangement) {
        let (group, is_upper) =
            (&mut cells[split.units.clone()], |&cell: &CellId| arrangement.cell(cell).contains(split.row));
        group.sort_by_key(is_upper);
        let wanted = group.partition_point(|cell| !is_upper(cell));
        let mut holder = None;
        for (lower, part) in current.parts(&split) {
            if lower == wanted {
                holder = Some(part);
                break;
            }
            place += part.partitions();
        }
        current = holder.expect("the parts cover the box");
    }
    place
}

/// The box of one partition. `pass` sees the boxes that make up all the partitions before it.
fn descend<'a>(
    arrangement: &Arrangement,
    mut current: ConeBox<'a>,
    mut place: u64,
    mut pass: impl FnMut(&ConeBox),
) -> ConeBox<'a> {
    while let Some(split) = current.split(arrangement) {
        let holder = current.parts(&split).map(|(_, part)| part).find(|part| {
            let Some(rest) = place.checked_sub(part.partitions()) else { return true };
            place = rest;
            pass(part);
            false
        });
        current = holder.expect("the parts cover the box");
    }
    current
}
