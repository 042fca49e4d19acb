//! The data as one box sees it.
//!
//! A point is **firm** if no cone of the box has it open or touching, and **loose** otherwise. On the firm points each
//! unit is linear, so they enter only through their moments, and a box costs in proportion to its loose points.

use super::{
    cone::ConeTable,
    dense::{add_multiple, dot},
    lanes::Columns,
    tables::Tables,
};
use crate::arrangement::Cone;

/// The division of the points into firm and loose.
pub struct Division {
    /// AᵀA on the firm points, where the columns of A are each unit's D X in turn, then e, then y.
    moments: Vec<f64>,
    size: usize,
    pub loose: Vec<usize>,
}

impl Division {
    /// The division in which every point is loose.
    pub fn all_loose(tables: &Tables, units: usize) -> Self {
        let size = units * tables.rank + 2;
        let mut moments = vec![0.0; size * size];
        moments[(size - 2) * size + size - 2] = tables.bias_rest;
        Self { moments, size, loose: (0..tables.rows.len()).collect() }
    }

    /// The division for a box inside this one's. Moments are only ever added to, which bounds their rounding.
    pub fn narrowed(&self, tables: &Tables, cones: &[&Cone]) -> Self {
        let (rank, size) = (tables.rank, self.size);
        let mut narrowed = Self { moments: self.moments.clone(), size, loose: Vec::with_capacity(self.loose.len()) };
        let mut entries = vec![0.0; size];
        for &point in &self.loose {
            let row = tables.rows[point];
            if cones.iter().any(|cone| cone.open.contains(row) || cone.touching.contains(row)) {
                narrowed.loose.push(point);
                continue;
            }
            let (x, rest) = tables.point(point).split_at(rank);
            for (block, cone) in entries.chunks_exact_mut(rank).zip(cones) {
                let is_plus = cone.plus.contains(row);
                block.iter_mut().zip(x).for_each(|(entry, &x)| *entry = if is_plus { x } else { 0.0 });
            }
            entries[size - 2..].copy_from_slice(rest);
            for (sums, &entry) in narrowed.moments.chunks_exact_mut(size).zip(&entries) {
                if entry != 0.0 {
                    add_multiple(sums, entry, &entries);
                }
            }
        }
        narrowed
    }
}

/// The loose points of a box, by columns.
#[derive(Default)]
pub struct LoosePoints {
    /// The columns of X, then e, then y.
    pub data: Columns,
    /// For each unit, 1 on the points that are `+`; that are open; and that are open or touching.
    pub plus: Columns,
    pub open: Columns,
    pub unsure: Columns,
}

impl LoosePoints {
    #[inline(always)]
    pub fn gather(&mut self, tables: &Tables, cones: &[&Cone], division: &Division) {
        let count = division.loose.len();
        self.data.reset(tables.rank + 2, count);
        [&mut self.plus, &mut self.open, &mut self.unsure]
            .into_iter()
            .for_each(|flags| flags.reset(cones.len(), count));
        for (place, &point) in division.loose.iter().enumerate() {
            tables.point(point).iter().enumerate().for_each(|(column, &value)| self.data.set(column, place, value));
            let row = tables.rows[point];
            for (unit, cone) in cones.iter().enumerate() {
                let is_open = cone.open.contains(row);
                self.plus.set(unit, place, cone.plus.contains(row).into());
                self.open.set(unit, place, is_open.into());
                self.unsure.set(unit, place, (is_open | cone.touching.contains(row)).into());
            }
        }
    }
}

/// All that the test of one box reads. `RANK` is the data's rank, or 0 if that is left to run time.
#[derive(Clone, Copy)]
pub struct View<'a, const RANK: usize> {
    pub tables: &'a Tables,
    pub cones: &'a [&'a ConeTable],
    pub division: &'a Division,
    pub loose: &'a LoosePoints,
}

impl<'a, const RANK: usize> View<'a, RANK> {
    #[inline(always)]
    pub fn rank(self) -> usize {
        if RANK > 0 { RANK } else { self.tables.rank }
    }

    #[inline(always)]
    pub fn units(self) -> usize {
        self.cones.len()
    }

    /// The index of e among the columns of A. That of y is the next.
    #[inline(always)]
    pub fn bias(self) -> usize {
        self.units() * self.rank()
    }

    /// The number of columns of A that a network can use.
    #[inline(always)]
    pub fn unknowns(self) -> usize {
        self.bias() + usize::from(self.tables.has_bias)
    }

    /// One unit's part of a vector that has an entry for each column of A.
    #[inline(always)]
    pub fn part(self, vector: &[f64], unit: usize) -> &[f64] {
        &vector[unit * self.rank()..][..self.rank()]
    }

    #[inline(always)]
    pub fn part_mut(self, vector: &mut [f64], unit: usize) -> &mut [f64] {
        &mut vector[unit * self.rank()..][..self.rank()]
    }

    /// A row of AᵀA on the firm points.
    #[inline(always)]
    pub fn moments(self, row: usize) -> &'a [f64] {
        &self.division.moments[row * self.division.size..][..self.division.size]
    }

    /// ‖A c‖² on the firm points.
    #[inline(always)]
    pub fn firm_square(self, coefficients: &[f64]) -> f64 {
        coefficients.iter().enumerate().map(|(row, entry)| entry * dot(self.moments(row), coefficients)).sum()
    }

    /// Aᵀ(y − A g) on the firm points.
    #[inline(always)]
    pub fn firm_pull(self, fit: &[f64], pull: &mut Vec<f64>) {
        pull.clear();
        pull.extend_from_slice(self.moments(self.bias() + 1));
        fit.iter().enumerate().for_each(|(row, &entry)| add_multiple(pull, -entry, self.moments(row)));
    }

    #[inline(always)]
    pub fn loose_count(self) -> usize {
        self.division.loose.len()
    }

    #[inline(always)]
    pub fn blocks(self) -> std::ops::Range<usize> {
        0..self.loose.data.blocks()
    }
}
