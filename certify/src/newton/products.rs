//! The matrix product of the factorisation, with the same bits on every processor.
//!
//! A library's product fuses multiplications and additions where the processor can, and a descent that begins far from
//! rest then ends on another minimum.

use ndarray::{ArrayView2, ArrayViewMut2, Axis};
use rayon::prelude::*;

use crate::vectorised;

/// A tile of the product has so many rows and columns, and stays in registers.
const ROWS: usize = 4;
const COLUMNS: usize = 8;
/// So many lines are taken at a time, so that two panels fit the first cache.
const DEPTH: usize = 192;
/// A strip has so many rows, whose panels fit the second cache.
const STRIP: usize = 96;
/// Fewer multiplications than this are not worth waking another thread.
const PARALLEL_WORK: usize = 1 << 21;

/// Some neighbouring entries of each line.
type Panel = [[f64; COLUMNS]];

/// Takes Aᵀ A out of `target`, on and above its diagonal. Entries just below the diagonal may change too.
pub fn subtract_gram(lines: ArrayView2<f64>, mut target: ArrayViewMut2<f64>) {
    for lines in lines.axis_chunks_iter(Axis(0), DEPTH) {
        let (packed, is_large) = (packed(lines), target.len() * lines.nrows() >= PARALLEL_WORK);
        let panels: Vec<&Panel> = packed.chunks(lines.nrows()).collect();
        let strips: Vec<_> = target.axis_chunks_iter_mut(Axis(0), STRIP).zip((0..).step_by(STRIP)).collect();
        let subtract = |(strip, first_row)| {
            vectorised(
                #[inline(always)]
                || subtract_from_strip(&panels, first_row, strip),
            )
        };
        if is_large { strips.into_par_iter().for_each(subtract) } else { strips.into_iter().for_each(subtract) }
    }
}

/// The panels one after another. The last is filled up with zeros.
fn packed(lines: ArrayView2<f64>) -> Vec<[f64; COLUMNS]> {
    let depth = lines.nrows();
    let mut packed = vec![[0.0; COLUMNS]; lines.ncols().div_ceil(COLUMNS) * depth];
    for (index, line) in lines.rows().into_iter().enumerate() {
        let (whole, rest) = line.to_slice().expect("the rows of the array are contiguous").as_chunks();
        whole.iter().enumerate().for_each(|(panel, entries)| packed[panel * depth + index] = *entries);
        if !rest.is_empty() {
            packed[whole.len() * depth + index][..rest.len()].copy_from_slice(rest);
        }
    }
    packed
}

#[inline(always)]
fn subtract_from_strip(panels: &[&Panel], first_row: usize, mut strip: ArrayViewMut2<f64>) {
    let contiguous = |row| ndarray::ArrayViewMut1::into_slice(row).expect("the rows of the array are contiguous");
    let mut rows: Vec<&mut [f64]> = strip.rows_mut().into_iter().map(contiguous).collect();
    for (index, right) in panels.iter().enumerate().skip(first_row / COLUMNS) {
        let starts = (first_row..(index + 1) * COLUMNS).step_by(ROWS);
        for (rows, start) in rows.chunks_mut(ROWS).zip(starts) {
            let sums = tile(panels[start / COLUMNS], start % COLUMNS, right);
            for (row, sums) in rows.iter_mut().zip(&sums) {
                row[index * COLUMNS..].iter_mut().zip(sums).for_each(|(entry, sum)| *entry -= sum);
            }
        }
    }
}

/// The products of some columns of one panel, from `offset` on, with all those of another.
#[inline(always)]
fn tile(left: &Panel, offset: usize, right: &Panel) -> [[f64; COLUMNS]; ROWS] {
    let mut sums = [[0.0; COLUMNS]; ROWS];
    for (left, right) in left.iter().zip(right) {
        for (sums, factor) in sums.iter_mut().zip(&left[offset..offset + ROWS]) {
            (0..COLUMNS).for_each(|column| sums[column] += factor * right[column]);
        }
    }
    sums
}
