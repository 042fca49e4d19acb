//! The columns that a network may add to its output at no cost, exactly: the features of a skip, and the output bias.
//!
//! A penalised bias is one of them too, with one more entry for its own penalty, on a row whose target is 0.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};

use crate::{arrangement::Points, problem::Objective, real::Wide};

/// An orthogonal basis of those columns, and the targets.
pub struct Unpenalised {
    pub columns: Vec<Column>,
    /// For each distinct point the mean of its targets, less what the skip can fit of them alone.
    pub targets: Vec<BigRational>,
}

pub struct Column {
    /// An entry for each distinct point.
    entries: Vec<BigRational>,
    /// The square of its entry on the row of the bias's penalty.
    decay: BigRational,
    /// Its squared length, with that entry.
    square: BigRational,
}

impl Unpenalised {
    /// Gram–Schmidt, with the bias last.
    pub fn new(points: &Points, objective: &Objective) -> Self {
        let mean = |(sum, rows): (BigRational, &Vec<usize>)| sum / BigInt::from(rows.len());
        let targets = points.sums(&objective.y).into_iter().zip(&points.distinct).map(mean).collect();
        let mut basis = Self { columns: Vec::new(), targets };
        if objective.has_skip {
            for feature in 0..points.rows[0].len() - 1 {
                let entries = points.representatives().map(|row| points.rows[row][feature].clone().into());
                basis.extend(points, entries.collect(), BigRational::zero());
            }
            // That changes no residual, and a steep trend in y then costs no accuracy.
            basis.targets = basis.rest_of(points, basis.targets.clone());
        }
        if !objective.mu.is_zero() {
            basis.extend(points, vec![BigRational::one(); points.distinct.len()], objective.bias_decay.clone());
            if objective.has_skip && objective.bias_decay.is_zero() {
                basis.targets = basis.rest_of(points, basis.targets.clone());
            }
        }
        basis
    }

    fn extend(&mut self, points: &Points, entries: Vec<BigRational>, decay: BigRational) {
        let entries = self.rest_of(points, entries);
        let square = product(points, &entries, &entries) + &decay;
        if !square.is_zero() {
            self.columns.push(Column { entries, decay, square });
        }
    }

    /// A vector less its projection on the columns so far.
    fn rest_of(&self, points: &Points, mut vector: Vec<BigRational>) -> Vec<BigRational> {
        for column in &self.columns {
            let share = product(points, &vector, &column.entries) / &column.square;
            vector.iter_mut().zip(&column.entries).for_each(|(entry, along)| *entry -= &share * along);
        }
        vector
    }

    /// The square of the last column's entry on the row of the bias's penalty, at length 1.
    pub fn bias_rest(&self) -> Wide {
        self.columns.last().map_or(Wide::default(), |last| Wide::of_rational(&(&last.decay / &last.square)))
    }
}

impl Column {
    /// Its entry at length 1, on a distinct point that has so many repeats.
    pub fn unit_entry(&self, point: usize, repeats: &BigInt) -> Wide {
        let (entry, square) = (&self.entries[point], &self.square);
        let numerator = entry.numer() * repeats * square.denom();
        Wide::over_root(&numerator, &(entry.denom().pow(2) * repeats * square.numer() * square.denom()))
    }
}

/// The inner product over all rows, of vectors that have an entry for each distinct point.
fn product(points: &Points, a: &[BigRational], b: &[BigRational]) -> BigRational {
    a.iter().zip(b).zip(&points.distinct).map(|((a, b), rows)| a * b * BigInt::from(rows.len())).sum()
}
