//! The whitening T, in integers.

use num_bigint::BigInt;

use crate::{
    arrangement::{
        Points,
        linear::{Vector, combination, dot},
    },
    real::{Real, Wide},
};

/// The columns of T in integers.
pub struct Axes {
    /// S = Σ x xᵀ over the integer rows.
    moment: Vec<Vector>,
    /// Vectors that are orthogonal under S, each with its square under S.
    pub vectors: Vec<(Vector, BigInt)>,
    /// Weights are measured in 2 to this power, which is about the length of T's longest column.
    pub weight_unit: i64,
}

/// The multiple v of a direction that has ‖X v‖ = 1.
#[derive(Clone)]
pub struct Ray {
    /// v in whitened coordinates.
    pub whitened: Vec<Wide>,
    /// v / ‖v‖ in an orthonormal basis of the rows' span, and ‖v‖. Each is rounded from its exact value, so the
    /// direction is accurate even if the length underflows.
    pub unit: Vec<f64>,
    pub length: f64,
}

impl Axes {
    /// Gram–Schmidt under S.
    pub fn new(points: &Points) -> Self {
        let mut moment = vec![vec![BigInt::ZERO; points.rank()]; points.rank()];
        for rows in &points.distinct {
            let x = points.coordinates(rows[0]);
            for (sums, a) in moment.iter_mut().zip(&x) {
                sums.iter_mut().zip(&x).for_each(|(sum, b)| *sum += a * b * rows.len());
            }
        }
        let mut axes = Self { moment, vectors: Vec::new(), weight_unit: 0 };
        for vector in &points.basis {
            let project = |rest: Vector, (axis, square): &(Vector, BigInt)| {
                combination(square, &rest, &axes.product(points, &rest, axis), axis)
            };
            let axis = axes.vectors.iter().fold(vector.clone(), project);
            let square = axes.product(points, &axis, &axis);
            axes.vectors.push((axis, square));
        }
        let exponent = |(axis, square): &(Vector, BigInt)| {
            ((dot(axis, axis) * points.scale.pow(2)).bits() as i64 - square.bits() as i64) / 2
        };
        axes.weight_unit = axes.vectors.iter().map(exponent).max().unwrap_or(0);
        axes
    }

    /// aᵀ S b.
    fn product(&self, points: &Points, a: &[BigInt], b: &[BigInt]) -> BigInt {
        let (a, b) = (points.weights(a), points.weights(b));
        self.moment.iter().zip(a).map(|(row, entry)| dot(row, &b) * entry).sum::<BigInt>() / points.volume.pow(2)
    }

    pub fn ray(&self, points: &Points, direction: &[BigInt]) -> Ray {
        let (output, square) = (self.product(points, direction, direction), dot(direction, direction));
        let whitened =
            |(axis, own): &(Vector, BigInt)| Wide::over_root(&self.product(points, axis, direction), &(own * &output));
        let unit = |axis: &Vector| Wide::over_root(&dot(axis, direction), &(dot(axis, axis) * &square)).rounded();
        let length = Wide::over_root_in_units(&(&square * &points.scale), &(&square * &output), self.weight_unit);
        Ray {
            whitened: self.vectors.iter().map(whitened).collect(),
            unit: points.basis.iter().map(unit).collect(),
            length: length.rounded(),
        }
    }

    /// T by rows, into an orthonormal basis of the rows' span.
    pub fn unwhitening(&self, points: &Points) -> Vec<f64> {
        let entry = |unit: &Vector, (axis, square): &(Vector, BigInt)| {
            let (along, square) = (dot(unit, axis) * &points.scale, dot(unit, unit) * square);
            Wide::over_root_in_units(&along, &square, self.weight_unit).rounded()
        };
        points.basis.iter().flat_map(|unit| self.vectors.iter().map(move |axis| entry(unit, axis))).collect()
    }
}
