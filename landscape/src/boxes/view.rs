//! The data as one box sees it.
//!
//! A point is **loose** if it is an outlier, or some cone of the box has it open or touching. On the other, **firm**
//! points each unit is linear, so they enter only through their moments, and a box costs in proportion to its loose
//! points.

use super::{
    columns::{Columns, subtract_multiple},
    cone::ConeTable,
    copies::Build,
    dense::{absolute_sum, add_multiple, combine_rows, reshape},
    lanes::{Four, Precision, WIDTH},
    system::stride_of,
    tables::Tables,
};
use crate::{
    arrangement::Cone,
    real::{Real, inner},
};

/// The division of the points into firm and loose.
pub struct Division<R> {
    /// AᵀA on the firm points, where the columns of A are each unit's D X in turn, then E, then y. Its rows
    /// are padded to the length `stride`.
    moments: Vec<R>,
    stride: usize,
    pub loose: Vec<usize>,
}

impl<R: Real> Division<R> {
    /// The division in which every point is loose.
    pub fn all_loose(tables: &Tables, units: usize) -> Self {
        let unknowns = units * tables.rank + tables.free;
        let stride = stride_of(unknowns);
        let mut moments = vec![R::default(); (unknowns + 1) * stride];
        if tables.free > 0 {
            moments[(unknowns - 1) * stride + unknowns - 1] = R::from_wide(tables.bias_rest);
        }
        Self { moments, stride, loose: (0..tables.rows.len()).collect() }
    }

    /// The division for a box inside this one's. Moments are only ever added to, which bounds their rounding.
    #[inline(always)]
    pub fn narrowed(&self, tables: &Tables, cones: &[&Cone]) -> Self {
        let (rank, stride) = (tables.rank, self.stride);
        let mut narrowed = Self { moments: self.moments.clone(), stride, loose: Vec::with_capacity(self.loose.len()) };
        let mut entries = vec![R::default(); stride];
        for &point in &self.loose {
            let row = tables.rows[point];
            let is_outlier = tables.outliers.as_ref().is_some_and(|outliers| outliers.is_outlier[point]);
            if is_outlier || cones.iter().any(|cone| cone.open.contains(row) || cone.touching.contains(row)) {
                narrowed.loose.push(point);
                continue;
            }
            let (x, rest) = tables.point(point).split_at(rank);
            for (block, cone) in entries.chunks_exact_mut(rank).zip(cones) {
                let is_plus = cone.plus.contains(row);
                block
                    .iter_mut()
                    .zip(x)
                    .for_each(|(entry, &x)| *entry = if is_plus { R::from_wide(x) } else { R::default() });
            }
            let (of_units, others) = entries.split_at_mut(cones.len() * rank);
            if let Some(leak) = tables.leak.map(R::from_wide) {
                let xs = x.iter().cycle();
                of_units.iter_mut().zip(xs).for_each(|(entry, &x)| *entry = *entry + leak * R::from_wide(x));
            }
            others.iter_mut().zip(&rest[1..]).for_each(|(entry, &value)| *entry = R::from_wide(value));
            others[tables.free] = R::from_wide(rest[0]);
            for (sums, &entry) in narrowed.moments.chunks_exact_mut(stride).zip(&entries) {
                if entry.rounded() != 0.0 {
                    add_multiple(sums, entry, &entries);
                }
            }
        }
        narrowed
    }
}

/// The loose points of a box, by columns.
#[derive(Default)]
pub struct LoosePoints<R: Precision> {
    /// The columns of X, then y, then E.
    pub data: Columns<R::Lanes>,
    /// For each unit, 1 on the points that are `+`; that are open; and that are open or touching.
    pub plus: Columns<Four>,
    pub open: Columns<Four>,
    pub unsure: Columns<Four>,
}

impl<R: Precision> LoosePoints<R> {
    pub fn gather(&mut self, tables: &Tables, cones: &[&Cone], division: &Division<R>) {
        let count = division.loose.len();
        self.data.reset(tables.rank + 1 + tables.free, count);
        [&mut self.plus, &mut self.open, &mut self.unsure]
            .into_iter()
            .for_each(|flags| flags.reset(cones.len(), count));
        for (place, &point) in division.loose.iter().enumerate() {
            for (column, &value) in tables.point(point).iter().enumerate() {
                self.data.set(column, place, R::from_wide(value));
            }
            let row = tables.rows[point];
            for (unit, cone) in cones.iter().enumerate() {
                if cone.plus.contains(row) {
                    self.plus.set(unit, place, 1.0);
                } else if cone.open.contains(row) {
                    self.open.set(unit, place, 1.0);
                    self.unsure.set(unit, place, 1.0);
                } else if cone.touching.contains(row) {
                    self.unsure.set(unit, place, 1.0);
                }
            }
        }
    }
}

/// All that the test of one box reads.
#[derive(Clone, Copy)]
pub struct View<'a, R: Precision, B: Build> {
    pub tables: &'a Tables,
    pub cones: &'a [&'a ConeTable],
    pub division: &'a Division<R>,
    pub loose: &'a LoosePoints<R>,
    pub build: B,
}

impl<'a, R: Precision, B: Build> View<'a, R, B> {
    #[inline(always)]
    pub fn rank(self) -> usize {
        if B::RANK > 0 { B::RANK } else { self.tables.rank }
    }

    #[inline(always)]
    pub fn units(self) -> usize {
        self.cones.len()
    }

    /// γ: any sum of products in this precision is off by at most γ times the sum of their magnitudes.
    #[inline(always)]
    pub fn rounding(self) -> f64 {
        self.tables.rounding * (R::UNIT / f64::UNIT)
    }

    /// A ray of a unit's cone, in whitened coordinates.
    #[inline(always)]
    pub fn ray(self, unit: usize, ray: usize) -> &'a [R] {
        self.cones[unit].whitened(ray, self.rank())
    }

    /// The index at which E starts among the columns of A.
    #[inline(always)]
    pub fn first_free(self) -> usize {
        self.units() * self.rank()
    }

    /// The number of columns of A that a network can use, and so the index of y.
    #[inline(always)]
    pub fn unknowns(self) -> usize {
        self.first_free() + self.tables.free
    }

    /// κ, unless the activation is relu itself.
    #[inline(always)]
    pub fn leak(self) -> Option<R> {
        self.tables.leak.map(R::from_wide)
    }

    /// y on the loose points.
    #[inline(always)]
    pub fn targets(self) -> &'a [R::Lanes] {
        &self.loose.data[self.rank()]
    }

    /// A column of E on the loose points.
    #[inline(always)]
    pub fn free_column(self, column: usize) -> &'a [R::Lanes] {
        &self.loose.data[self.rank() + 1 + column]
    }

    /// Takes from a vector on the loose points the part of A c that is linear on them all: that of E and of the leak.
    #[inline(always)]
    pub fn subtract_linear_part(self, coefficients: &[R], vector: &mut [R::Lanes]) {
        for column in 0..self.tables.free {
            subtract_multiple(vector, coefficients[self.first_free() + column], self.free_column(column));
        }
        let Some(leak) = self.leak() else { return };
        for column in 0..self.rank() {
            let sum = (0..self.units()).fold(R::default(), |sum, unit| sum + self.part(coefficients, unit)[column]);
            subtract_multiple(vector, leak * sum, &self.loose.data[column]);
        }
    }

    /// Σ |c_j| times a bound on the length of column j of A, away from the outliers and with D = 1.
    #[inline(always)]
    pub fn light_sum(self, coefficients: &[R]) -> f64 {
        let Some(outliers) = &self.tables.outliers else { return absolute_sum(coefficients) };
        let mut sum = absolute_sum(&coefficients[self.first_free()..]);
        for unit in 0..self.units() {
            let terms = self.part(coefficients, unit).iter().zip(&outliers.light_lengths);
            sum += terms.map(|(entry, length)| entry.rounded().abs() * length).sum::<f64>();
        }
        sum
    }

    /// One unit's part of a vector that has an entry for each column of A.
    #[inline(always)]
    pub fn part<T>(self, vector: &[T], unit: usize) -> &[T] {
        &vector[unit * self.rank()..][..self.rank()]
    }

    #[inline(always)]
    pub fn part_mut<T>(self, vector: &mut [T], unit: usize) -> &mut [T] {
        &mut vector[unit * self.rank()..][..self.rank()]
    }

    /// A row of AᵀA on the firm points.
    #[inline(always)]
    pub fn moments(self, row: usize) -> &'a [R] {
        &self.moments_from(row)[..self.stride()]
    }

    /// That row and all after it.
    #[inline(always)]
    pub fn moments_from(self, row: usize) -> &'a [R] {
        &self.division.moments[row * self.stride()..]
    }

    #[inline(always)]
    pub fn stride(self) -> usize {
        self.division.stride
    }

    /// ‖A c‖² on the firm points. `pull` is a buffer.
    #[inline(always)]
    pub fn firm_square(self, coefficients: &[R], pull: &mut Vec<R>) -> R {
        reshape(pull, self.stride());
        combine_rows(self.moments_from(0), coefficients, pull);
        inner(pull, coefficients)
    }

    /// Aᵀ(y − A g) on the firm points.
    #[inline(always)]
    pub fn firm_pull(self, fit: &[R], pull: &mut Vec<R>) {
        reshape(pull, self.stride());
        combine_rows(self.moments_from(0), fit, pull);
        let on_targets = self.moments(self.unknowns()).as_chunks::<WIDTH>().0;
        for (pulls, on_targets) in pull.as_chunks_mut::<WIDTH>().0.iter_mut().zip(on_targets) {
            *pulls = std::array::from_fn(|lane| on_targets[lane] - pulls[lane]);
        }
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
