//! Dense symmetric positive definite systems.
//!
//! The factorisation recurses until nearly all of its work is matrix products.

use ndarray::{Array2, ArrayView2, ArrayViewMut2, Axis, s};

use super::products::subtract_gram;
use crate::vector::{add, dot};

/// So few columns are eliminated one by one.
const FEW_COLUMNS: usize = 8;

/// A symmetric matrix, of which only the lower triangle is read. Each row of the array is a column of it.
pub struct Matrix(Array2<f64>);

impl Matrix {
    pub fn zeros(size: usize) -> Self {
        Self(Array2::zeros((size, size)))
    }

    /// I + Aᵀ A.
    pub fn identity_plus_gram(lines: ArrayView2<f64>) -> Self {
        let mut matrix = -Array2::eye(lines.ncols());
        subtract_gram(lines, matrix.view_mut());
        Self(-matrix)
    }

    pub fn column(&mut self, index: usize) -> &mut [f64] {
        self.0.row_mut(index).into_slice().expect("the rows of the array are contiguous")
    }
}

/// The lower triangular L with L Lᵀ near a matrix.
pub struct Cholesky(Array2<f64>);

impl Cholesky {
    /// The factor, unless a pivot is not positive.
    pub fn new(Matrix(mut matrix): Matrix) -> Option<Self> {
        factor(matrix.view_mut()).map(|()| Self(matrix))
    }

    /// The same for the matrix with these entries on and below its diagonal.
    pub fn of_entries(size: usize, entry: impl Fn(usize, usize) -> f64) -> Option<Self> {
        Self::new(Matrix(Array2::from_shape_fn((size, size), |(j, i)| if i >= j { entry(i, j) } else { 0.0 })))
    }

    /// An entry of L on or below its diagonal.
    pub fn entry(&self, row: usize, column: usize) -> f64 {
        self.0[(column, row)]
    }

    /// The columns of A L⁻ᵀ, from those of A.
    pub fn divided(&self, mut columns: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        for j in 0..columns.len() {
            let (earlier, later) = columns.split_at_mut(j);
            earlier.iter().enumerate().for_each(|(i, other)| add(&mut later[0], -self.entry(j, i), other));
            let scale = self.entry(j, j).recip();
            later[0].iter_mut().for_each(|entry| *entry *= scale);
        }
        columns
    }

    pub fn solve(&self, right: &[f64]) -> Vec<f64> {
        let mut solution = right.to_vec();
        let column = |j: usize| &self.0.row(j).to_slice().expect("the rows of the array are contiguous")[j..];
        for j in 0..right.len() {
            solution[j] /= column(j)[0];
            let known = solution[j];
            add(&mut solution[j + 1..], -known, &column(j)[1..]);
        }
        for j in (0..right.len()).rev() {
            solution[j] = (solution[j] - dot(&column(j)[1..], &solution[j + 1..])) / column(j)[0];
        }
        solution
    }
}

/// Turns some columns, each from the diagonal of the first down, into those of L.
fn factor(columns: ArrayViewMut2<f64>) -> Option<()> {
    if columns.nrows() <= FEW_COLUMNS {
        return eliminate(columns);
    }
    let half = (columns.nrows() / 2).next_multiple_of(FEW_COLUMNS);
    let (mut first, second) = columns.split_at(Axis(0), half);
    factor(first.view_mut())?;
    let mut second = second.slice_move(s![.., half..]);
    subtract_gram(first.slice(s![.., half..]), second.view_mut());
    factor(second)
}

fn eliminate(mut columns: ArrayViewMut2<f64>) -> Option<()> {
    let contiguous = |column| ndarray::ArrayViewMut1::into_slice(column).expect("the rows of the array are contiguous");
    let mut columns: Vec<&mut [f64]> = columns.rows_mut().into_iter().map(contiguous).collect();
    for j in 0..columns.len() {
        let (own, later) = columns[j..].split_first_mut()?;
        let scale = Some(own[j]).filter(|pivot| pivot.is_finite() && *pivot > 0.0)?.sqrt().recip();
        own[j..].iter_mut().for_each(|entry| *entry *= scale);
        later.iter_mut().zip(j + 1..).for_each(|(other, i)| add(&mut other[i..], -own[i], &own[i..]));
    }
    Some(())
}

#[test]
fn it_solves_systems_of_every_size_and_refuses_an_indefinite_one() {
    for size in [0, 1, 8, 9, 17, 100, 300] {
        let entry = |i: usize, j: usize| 1.0 / (1 + i.abs_diff(j)) as f64 + f64::from(i == j) * i as f64;
        let right: Vec<f64> = (0..size).map(|i| (0..size).map(|j| entry(i, j) * j as f64).sum()).collect();
        let solution = Cholesky::of_entries(size, entry).unwrap().solve(&right);
        assert!(solution.iter().zip(0..).all(|(x, j)| (x - f64::from(j)).abs() < 1e-9), "{size}");
    }
    assert!(Cholesky::of_entries(20, |i, j| if i == j && i < 19 { 1.0 } else { -0.01 }).is_none());
}
