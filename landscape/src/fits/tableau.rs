//! Fraction-free Gauss–Jordan elimination on a Gram matrix. It is how unpenalised columns are projected out.

use num_bigint::BigInt;
use num_traits::{One, Zero};

use crate::arrangement::linear::Vector;

/// The equations G z = b, for several b, with some unknowns solved for. With δ the `denominator` and T the `rows`:
///
/// - a solved unknown has δ z_i = T_i,b − Σ T_ij z_j, over the unsolved j;
/// - for an unsolved one, the same expression is δ (b − G z)_i.
#[derive(Clone)]
pub struct Tableau {
    pub rows: Vec<Vector>,
    pub is_solved: Vec<bool>,
    /// The Gram determinant of the solved columns, which is positive.
    pub denominator: BigInt,
}

impl Tableau {
    /// Each row is one of a positive semidefinite matrix, followed by its entry of each b.
    pub fn new(rows: Vec<Vector>) -> Self {
        Self { is_solved: vec![false; rows.len()], rows, denominator: BigInt::one() }
    }

    pub fn size(&self) -> usize {
        self.rows.len()
    }

    /// Solves for an unknown, unless its column depends on the solved ones. Returns whether it did.
    pub fn solve_for(&mut self, unknown: usize) -> bool {
        if self.rows[unknown][unknown].is_zero() {
            return false;
        }
        let pivot_row = std::mem::take(&mut self.rows[unknown]);
        let pivot = &pivot_row[unknown];
        for row in self.rows.iter_mut().filter(|row| !row.is_empty()) {
            let factor = row[unknown].clone();
            for (entry, above) in row.iter_mut().zip(&pivot_row).filter(|(a, b)| !a.is_zero() || !b.is_zero()) {
                // The quotient is a minor of the matrix, by Sylvester's identity.
                *entry = (&*entry * pivot - &factor * above) / &self.denominator;
            }
        }
        (self.denominator, self.is_solved[unknown]) = (pivot.clone(), true);
        self.rows[unknown] = pivot_row;
        true
    }

    /// How all unknowns change if an unsolved one grows by δ. If its column is dependent, that changes no output.
    pub fn step_along(&self, unknown: usize) -> Vector {
        let entry = |i: usize| match self.is_solved[i] {
            true => -&self.rows[i][unknown],
            false if i == unknown => self.denominator.clone(),
            false => BigInt::ZERO,
        };
        (0..self.size()).map(entry).collect()
    }
}
