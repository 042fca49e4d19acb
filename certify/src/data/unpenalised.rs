//! Columns whose weights are at their best for any units: the output bias, a skip, and a free c that no row fixes.
//!
//! With W those columns and G = Wᵀ W, the best weights for an error e are G⁻¹ Wᵀ e, and what is left of it is M e with
//! M = I − W G⁻¹ Wᵀ. A penalised output bias is one of them too, with its decay added to its entry of G.

use landscape::{
    Problem,
    alone::{Objective, dot},
};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::Integers;

/// Whose weight a column has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Its entries are 1.
    Bias,
    /// Its entries are κ times this feature.
    Skip(usize),
    /// Its entries are this unit's [slopes](Integers::slope).
    Slide(usize),
}

/// Independent columns on the distinct points. One that depends on the earlier ones is left out.
#[derive(Clone)]
pub struct Unpenalised {
    pub roles: Vec<Role>,
    pub columns: Vec<Vec<BigInt>>,
    decay: BigRational,
    /// The adjugate and the determinant of G times the denominator of the decay.
    adjugate: Vec<Vec<BigInt>>,
    pub volume: BigInt,
}

impl Unpenalised {
    /// The output bias if it is trained, and the skip if there is one.
    pub fn new(problem: &Problem, objective: &Objective, integers: &Integers) -> Self {
        let decay = objective.bias_decay.clone();
        let mut own = Self { roles: Vec::new(), columns: Vec::new(), decay, adjugate: Vec::new(), volume: 1.into() };
        if problem.output_bias().is_trained() {
            own.insert(integers, Role::Bias, vec![BigInt::one(); integers.rows.len()]);
        }
        for feature in (0..problem.features()).filter(|_| problem.has_skip()) {
            own.insert(integers, Role::Skip(feature), integers.rows.iter().map(|row| row[feature].clone()).collect());
        }
        own
    }

    /// Adds a column, unless it depends on the others. The adjugate grows by bordering.
    pub fn insert(&mut self, integers: &Integers, role: Role, column: Vec<BigInt>) {
        let weighted: Vec<BigInt> = integers.counted(&column).iter().map(|entry| entry * self.decay.denom()).collect();
        let corner = dot(&weighted, &column) + if role == Role::Bias { self.decay.numer() } else { &BigInt::ZERO };
        let border = self.products(&weighted);
        let image: Vec<BigInt> = self.adjugate.iter().map(|line| dot(line, &border)).collect();
        let volume = corner * &self.volume - dot(&border, &image);
        if volume.is_zero() {
            return;
        }
        for (line, own) in self.adjugate.iter_mut().zip(&image) {
            // The quotient is an entry of the new adjugate, so the division is exact.
            line.iter_mut().zip(&image).for_each(|(old, other)| *old = (&*old * &volume + own * other) / &self.volume);
            line.push(-own);
        }
        let previous = std::mem::replace(&mut self.volume, volume);
        self.adjugate.push(image.into_iter().map(|entry| -entry).chain([previous]).collect());
        self.roles.push(role);
        self.columns.push(column);
    }

    /// Wᵀ `sums`.
    fn products(&self, sums: &[BigInt]) -> Vec<BigInt> {
        self.columns.iter().map(|column| dot(column, sums)).collect()
    }

    /// The rows of `volume` G⁻¹.
    pub fn inverse(&self) -> impl Iterator<Item = Vec<BigInt>> {
        self.adjugate.iter().map(|line| line.iter().map(|entry| entry * self.decay.denom()).collect())
    }

    /// `volume` times the best weights, for errors that are summed over each point's rows.
    pub fn weights(&self, errors: &[BigInt]) -> Vec<BigInt> {
        let products = self.products(errors);
        self.inverse().map(|line| dot(&line, &products)).collect()
    }

    /// `volume` times M e, for such errors and summed like them.
    pub fn residual(&self, integers: &Integers, errors: Vec<BigInt>) -> Vec<BigInt> {
        let weights = self.weights(&errors);
        let rest = |(point, error): (usize, BigInt)| {
            let fitted: BigInt =
                self.columns.iter().zip(&weights).map(|(column, weight)| &column[point] * weight).sum();
            error * &self.volume - fitted * integers.counts[point]
        };
        errors.into_iter().enumerate().map(rest).collect()
    }

    /// yᵀ M y: the summed loss that these columns leave with no unit.
    pub fn loss(&self, integers: &Integers) -> BigRational {
        let fitted = dot(&self.weights(&integers.y_sums), &self.products(&integers.y_sums));
        algebra::fraction(&(&integers.y_square * &self.volume - fitted), &(integers.y_scale.pow(2) * &self.volume))
    }
}
