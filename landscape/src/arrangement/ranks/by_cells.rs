//! The order of the sweep: non-decreasing lists of live cells, in lexicographic order.

use num_bigint::BigUint;
use num_traits::One;

use super::{Measure, choose, small};
use crate::arrangement::{Arrangement, CellId};

const FIRST_LIVE_CELL: usize = CellId::DEAD.0 + 1;

/// The list of `units` cells that has `place` others before it.
pub fn cells(arrangement: &Arrangement, units: usize, place: u64) -> Vec<CellId> {
    let lists = |first: usize, slots: usize| small(&fillings(arrangement, Measure::Partitions, first, slots));
    // Counted from the end, a list's place is the sum over its slots of the fillings that use later cells.
    let (mut later, mut first) = (lists(FIRST_LIVE_CELL, units) - 1 - place, FIRST_LIVE_CELL);
    let next = |slots: usize| {
        let mut last = arrangement.cell_count() - 1;
        while first < last {
            let middle = first.midpoint(last);
            if lists(middle + 1, slots) > later { first = middle + 1 } else { last = middle }
        }
        later -= lists(first + 1, slots);
        CellId(first)
    };
    (1..=units).rev().map(next).collect()
}

/// The measure of the lists of the same length that come before `cells`.
pub fn preceding(arrangement: &Arrangement, measure: Measure, cells: &[CellId]) -> BigUint {
    let fillings = |first, slots| fillings(arrangement, measure, first, slots);
    let (mut total, mut weight, mut first, mut slots) = (BigUint::ZERO, BigUint::one(), FIRST_LIVE_CELL, cells.len());
    for run in cells.chunk_by(|a, b| a == b) {
        let cell = run[0];
        // The ways to give `count` of the slots to this cell.
        let copies = |count: usize| match measure {
            Measure::Partitions => BigUint::one(),
            Measure::Supports => choose(arrangement.face_count_of(cell), count),
            Measure::Orderings => choose(slots, count),
        };
        let with_earlier_cell = fillings(first, slots) - fillings(cell.0, slots);
        let with_more_copies = (run.len() + 1..=slots).map(|count| copies(count) * fillings(cell.0 + 1, slots - count));
        total += &weight * (with_earlier_cell + with_more_copies.sum::<BigUint>());
        weight *= copies(run.len());
        (first, slots) = (cell.0 + 1, slots - run.len());
    }
    total
}

/// The ways to fill `slots` slots from the cells `first` and on.
fn fillings(arrangement: &Arrangement, measure: Measure, first: usize, slots: usize) -> BigUint {
    let cells = first..arrangement.cell_count();
    match measure {
        Measure::Partitions => choose((cells.len() + slots).saturating_sub(1), slots),
        Measure::Supports => choose(arrangement.owned(cells).len(), slots),
        Measure::Orderings => BigUint::from(cells.len()).pow(slots as u32),
    }
}
