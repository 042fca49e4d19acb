//! Vectors of rationals, and the model's unpenalised columns from their definition.

use num_bigint::BigInt;
pub use num_rational::BigRational as Q;
use num_traits::{One, Zero};

use crate::{
    Problem,
    arrangement::Points,
    problem::Objective,
    real::{Wide, exponent},
};

/// Square roots and witnesses keep this many bits after the point.
const BITS: usize = 200;

pub fn truncated(value: Q) -> Q {
    Q::new((value.numer() << BITS) / value.denom(), BigInt::one() << BITS)
}

/// A short number that is near in proportion.
pub fn significant(value: Q) -> Q {
    let scale = power_of_two(exponent(&value).unwrap_or(0));
    truncated(value / &scale) * scale
}

pub fn power_of_two(exponent: i64) -> Q {
    Q::from_integer(2.into()).pow(exponent as i32)
}

/// A lower and an upper bound on a square root, near in proportion.
pub fn root(square: &Q) -> [Q; 2] {
    let scale = power_of_two(exponent(square).unwrap_or(0) / 2);
    let square = square / scale.pow(2);
    let floor = ((square.numer() << (2 * BITS)) / square.denom()).sqrt();
    [0, 1].map(|step| Q::new(&floor + step, BigInt::one() << BITS) * &scale)
}

pub fn dot(a: &[Q], b: &[Q]) -> Q {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn rationals(vector: &[BigInt]) -> Vec<Q> {
    vector.iter().cloned().map(Q::from_integer).collect()
}

pub fn float(value: f64) -> Q {
    Q::from_float(value).unwrap()
}

pub fn exact(value: Wide) -> Q {
    float(value.0) + float(value.1)
}

/// Σ c_j v_j.
pub fn combined(coefficients: &[Wide], vectors: &[Vec<Q>]) -> Vec<Q> {
    let entry = |j: usize| vectors.iter().zip(coefficients).map(|(vector, &c)| &vector[j] * exact(c)).sum();
    (0..vectors[0].len()).map(entry).collect()
}

pub fn difference(a: &[Q], b: &[Q]) -> Vec<Q> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// A space of vectors with an entry for each distinct point, and a last one for the penalty of the output bias.
pub struct Span {
    /// The weight of each entry in the inner product.
    pub weights: Vec<Q>,
    pub basis: Vec<Vec<Q>>,
}

impl Span {
    pub fn of_unpenalised(problem: &Problem, points: &Points) -> Self {
        let repeats = points.distinct.iter().map(|rows| Q::from_integer(rows.len().into()));
        let mut span =
            Self { weights: repeats.chain([Objective::of(problem).bias_decay]).collect(), basis: Vec::new() };
        for feature in (0..problem.features()).filter(|_| problem.has_skip()) {
            let column = points.representatives().map(|row| problem.x()[row][feature].clone());
            span.extend(&column.chain([Q::zero()]).collect::<Vec<_>>());
        }
        if problem.output_bias().is_trained() {
            span.extend(&vec![Q::one(); span.weights.len()]);
        }
        span
    }

    /// Returns whether the vector adds a dimension.
    pub fn extend(&mut self, vector: &[Q]) -> bool {
        let rest = difference(vector, &self.projection(vector));
        let is_new = !self.product(&rest, &rest).is_zero();
        self.basis.extend(is_new.then_some(rest));
        is_new
    }

    pub fn product(&self, a: &[Q], b: &[Q]) -> Q {
        a.iter().zip(b).zip(&self.weights).map(|((a, b), weight)| a * b * weight).sum()
    }

    pub fn projection(&self, vector: &[Q]) -> Vec<Q> {
        let mut sum = vec![Q::zero(); vector.len()];
        for axis in &self.basis {
            let share = self.product(vector, axis) / self.product(axis, axis);
            sum.iter_mut().zip(axis).for_each(|(entry, along)| *entry += &share * along);
        }
        sum
    }
}
