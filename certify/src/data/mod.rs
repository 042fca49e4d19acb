//! The problem with its repeated points joined: in integers for the proof, and in floats for finding what to prove.

mod floats;
mod integers;
mod limbs;
mod skip;
mod unpenalised;
mod whitening;

use std::borrow::Cow;

pub use floats::{Floats, Residual};
pub use integers::Integers;
use landscape::{Problem, alone::Objective};
use num_traits::Zero;
pub use unpenalised::{Role, Unpenalised};
pub use whitening::Whitening;

pub struct Data<'a> {
    pub problem: Cow<'a, Problem>,
    pub objective: Objective,
    /// The distinct point that each row of the data is.
    pub point_of_row: Vec<usize>,
    pub integers: Integers,
    /// The output bias and the skip.
    pub unpenalised: Unpenalised,
    pub floats: Floats,
}

impl<'a> Data<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self::of(Cow::Borrowed(problem))
    }

    pub fn of(problem: Cow<'a, Problem>) -> Self {
        let objective = Objective::of(&problem);
        let (integers, point_of_row) = Integers::new(&problem, &objective);
        let floats = Floats::new(&problem, &integers, &objective);
        let unpenalised = Unpenalised::new(&problem, &objective, &integers);
        Self { problem, objective, point_of_row, integers, unpenalised, floats }
    }

    /// Whether λ > 0. It is exact, where the float may have underflowed.
    pub fn has_decay(&self) -> bool {
        !self.objective.lambda.is_zero()
    }

    /// Whether the penalty is linear on each face, which makes every minimum of a list by fit rational.
    pub fn is_rational(&self) -> bool {
        self.problem.is_listed_by_fit() && (!self.has_decay() || self.floats.penalised == 1)
    }

    /// The number of distinct points.
    pub fn points(&self) -> usize {
        self.integers.rows.len()
    }

    /// The number of one unit's hidden weights: b, and c if the model has it.
    pub fn size(&self) -> usize {
        self.integers.rows[0].len()
    }

    /// One unit's hidden weights as one vector.
    pub fn joined(&self, b: &[f64], c: f64) -> Vec<f64> {
        b.iter().copied().chain([c]).take(self.size()).collect()
    }

    /// The b and c of such a vector.
    pub fn split(&self, weights: &[f64]) -> (Vec<f64>, f64) {
        let (b, c) = weights.split_at(self.problem.features());
        (b.to_vec(), c.first().copied().unwrap_or(0.0))
    }

    /// The sign string, over the rows, of signs on the points.
    pub fn name(&self, signs: &[i8]) -> String {
        self.point_of_row.iter().map(|&point| ['-', '0', '+'][(signs[point] + 1) as usize]).collect()
    }

    /// The signs on the points that a sign string gives, unless it is not one or gives a point two signs.
    pub fn signs(&self, name: &str) -> Option<Vec<i8>> {
        let mut signs = vec![0; self.points()];
        for (&point, sign) in self.point_of_row.iter().zip(name.chars()) {
            signs[point] = "-0+".find(sign)? as i8 - 1;
        }
        (self.name(&signs) == name).then_some(signs)
    }
}
