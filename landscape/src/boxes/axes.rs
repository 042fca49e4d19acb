//! The whitening T, in integers.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};

use crate::{
    arrangement::{
        Points,
        linear::{Vector, combination, dot, extend_orthogonal},
    },
    real::{Real, Wide},
};

/// The columns of T in integers.
pub struct Axes {
    /// S = Σ x xᵀ over the integer rows.
    moment: Vec<Vector>,
    /// Vectors that are orthogonal under S, each with its square under S.
    pub vectors: Vec<(Vector, BigInt)>,
    /// An orthogonal basis of the weights that the penalty sees. ‖v‖ is the length of v's projection on it.
    pub penalised: Vec<Vector>,
    /// Weights are measured in 2 to this power, which is about the length of T's longest column.
    pub weight_unit: i64,
}

/// The multiple v of a direction that has ‖X v‖ = 1.
#[derive(Clone)]
pub struct Ray {
    /// v in whitened coordinates.
    pub whitened: Vec<Wide>,
    /// v / ‖v‖ in the penalised basis, padded with zeros, and ‖v‖. Each is rounded from its exact value, so the
    /// direction is accurate even if the length underflows.
    pub unit: Vec<f64>,
    pub length: f64,
}

impl Axes {
    /// Gram–Schmidt under S.
    pub fn new(points: &Points, has_free_c: bool) -> Self {
        let mut moment = vec![vec![BigInt::ZERO; points.rank()]; points.rank()];
        for rows in &points.distinct {
            let x = points.coordinates(rows[0]);
            for (sums, a) in moment.iter_mut().zip(&x) {
                sums.iter_mut().zip(&x).for_each(|(sum, b)| *sum += a * b * rows.len());
            }
        }
        let penalised = if has_free_c { differences(points) } else { points.basis.clone() };
        let mut axes = Self { moment, vectors: Vec::new(), penalised, weight_unit: 0 };
        for vector in &points.basis {
            let project = |rest: Vector, (axis, square): &(Vector, BigInt)| {
                combination(square, &rest, &axes.product(points, &rest, axis), axis)
            };
            let axis = axes.vectors.iter().fold(vector.clone(), project);
            let square = axes.product(points, &axis, &axis);
            axes.vectors.push((axis, square));
        }
        let exponent = |(axis, square): &(Vector, BigInt)| {
            let (top, bottom) = axes.penalised_square(points, axis);
            let bits = (&top * points.scale.pow(2)).bits() as i64 - (square * bottom).bits() as i64;
            (!top.is_zero()).then_some(bits / 2)
        };
        axes.weight_unit = axes.vectors.iter().filter_map(exponent).max().unwrap_or(0);
        axes
    }

    /// ‖v‖² for a vector of the rows' span, as a numerator and a denominator.
    fn penalised_square(&self, points: &Points, vector: &[BigInt]) -> (BigInt, BigInt) {
        if self.penalised.len() == points.rank() {
            return (dot(vector, vector), BigInt::one());
        }
        let term = |axis: &Vector| BigRational::new(dot(axis, vector).pow(2), dot(axis, axis));
        self.penalised.iter().map(term).sum::<BigRational>().into_raw()
    }

    /// aᵀ S b.
    fn product(&self, points: &Points, a: &[BigInt], b: &[BigInt]) -> BigInt {
        let (a, b) = (points.weights(a), points.weights(b));
        self.moment.iter().zip(a).map(|(row, entry)| dot(row, &b) * entry).sum::<BigInt>() / points.volume.pow(2)
    }

    /// The direction must have some penalised part.
    pub fn ray(&self, points: &Points, direction: &[BigInt]) -> Ray {
        let output = self.product(points, direction, direction);
        let (top, bottom) = self.penalised_square(points, direction);
        // ‖direction‖ = top / √square.
        let square = &top * &bottom;
        let whitened =
            |(axis, own): &(Vector, BigInt)| Wide::over_root(&self.product(points, axis, direction), &(own * &output));
        let entry = |axis: &Vector| Wide::over_root(&(dot(axis, direction) * &bottom), &(dot(axis, axis) * &square));
        let mut unit: Vec<f64> = self.penalised.iter().map(|axis| entry(axis).rounded()).collect();
        unit.resize(points.rank(), 0.0);
        let length = Wide::over_root_in_units(&(&top * &points.scale), &(&square * &output), self.weight_unit);
        Ray { whitened: self.vectors.iter().map(whitened).collect(), unit, length: length.rounded() }
    }

    /// T by rows, into the penalised basis, padded with zeros to a square.
    pub fn unwhitening(&self, points: &Points) -> Vec<f64> {
        let entry = |unit: &Vector, (axis, square): &(Vector, BigInt)| {
            let (along, square) = (dot(unit, axis) * &points.scale, dot(unit, unit) * square);
            Wide::over_root_in_units(&along, &square, self.weight_unit).rounded()
        };
        let rows = self.penalised.iter().flat_map(|unit| self.vectors.iter().map(move |axis| entry(unit, axis)));
        rows.chain(std::iter::repeat(0.0)).take(points.rank().pow(2)).collect()
    }
}

/// An orthogonal basis of the differences of the rows. With c free, any other part of b only does what c does.
fn differences(points: &Points) -> Vec<Vector> {
    let difference = |row: usize| points.rows[row].iter().zip(&points.rows[0]).map(|(a, b)| a - b).collect();
    let mut basis = Vec::new();
    extend_orthogonal(
        &mut basis,
        &points.representatives().map(difference).collect::<Vec<Vector>>(),
        points.rank() - 1,
    );
    basis
}
