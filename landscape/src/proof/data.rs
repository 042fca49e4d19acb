//! The data in integers, and its moments over any set of rows.

use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;

use crate::{
    arrangement::{
        Arrangement, Rows,
        linear::{Vector, cleared, dot},
    },
    problem::{Objective, limits::common_denominator},
};

/// The targets and λ on the scale of the integer rows.
///
/// With κ the scale of the rows and η that of y, we work with the integer-linear residual r̃ = κη · r. With μ = m / ν,
/// products are in ν M, which keeps them integers.
pub struct Data {
    pub arrangement: Arc<Arrangement>,
    pub objective: Objective,
    /// Whether solutions are enclosed where they can be. If not, each comes from the Gröbner pipeline.
    pub encloses: bool,
    /// η.
    pub y_scale: BigInt,
    /// ν κ²η · λ, which r̃ times an integer row is to be compared with.
    pub lambda: BigRational,
    /// The sum and the sum of squares of κη · y.
    pub y_sum: BigInt,
    pub y_square: BigInt,
    /// Entry i has the moments of the first i distinct points.
    running: Vec<Moments>,
}

/// Σ x xᵀ by rows, Σ y x and Σ x, end to end, with x in the coordinates of the rows' span.
#[derive(Clone)]
pub struct Moments(Vector);

/// The vector that has the integer rows times a direction on some rows, and zero on the others.
#[derive(Clone)]
pub struct Output {
    /// The direction, as [`Points::weights`](crate::arrangement::Points::weights) gives it.
    weights: Vector,
    /// Its sum, and its product with κη · y in ν M.
    pub sum: BigInt,
    pub fit: BigInt,
}

impl Data {
    pub fn new(arrangement: &Arc<Arrangement>, objective: Objective, encloses: bool) -> Self {
        let points = &arrangement.points;
        let y_scale = common_denominator(&objective.y, u64::MAX).unwrap_or_default();
        let both = &y_scale * &points.scale;
        let y: Vector = objective.y.iter().map(|y| cleared(y, &both)).collect();
        let mut running = vec![Moments(vec![BigInt::ZERO; points.rank() * (points.rank() + 2)])];
        for (index, rows) in points.distinct.iter().enumerate() {
            let (x, y_sum) = (points.coordinates(rows[0]), rows.iter().map(|&row| &y[row]).sum::<BigInt>());
            let factors = x.iter().map(|entry| entry * rows.len()).chain([y_sum, rows.len().into()]);
            let terms = factors.flat_map(|factor| x.iter().map(move |entry| entry * &factor));
            running.push(Moments(running[index].0.iter().zip(terms).map(|(sum, term)| sum + term).collect()));
        }
        Self {
            arrangement: arrangement.clone(),
            encloses,
            lambda: &objective.lambda * (&both * &points.scale * objective.mu.denom()),
            y_sum: y.iter().sum(),
            y_square: dot(&y, &y),
            objective,
            y_scale,
            running,
        }
    }

    /// ν (κη)², by which a product of two residuals is too large.
    pub fn loss_scale(&self) -> BigInt {
        (&self.y_scale * &self.arrangement.points.scale).pow(2) * self.objective.mu.denom()
    }

    /// The square of κη · y in ν M.
    pub fn y_square_in_m(&self) -> BigInt {
        self.in_m(self.y_square.clone(), &self.y_sum, &self.y_sum)
    }

    /// The loss of the origin.
    pub fn squared_norm(&self) -> BigRational {
        BigRational::new(self.y_square_in_m(), self.loss_scale()) * &self.objective.weight
    }

    /// The product in ν M of two vectors, from their plain product and their sums.
    fn in_m(&self, product: BigInt, a: &BigInt, b: &BigInt) -> BigInt {
        product * self.objective.mu.denom() - self.objective.mu.numer() * a * b
    }

    /// The moments of rows that hold each point with all its repeats. It costs one difference for each run of
    /// neighbouring points, and with one feature a face has a single run.
    pub fn moments(&self, rows: &Rows) -> Moments {
        let (mut sums, mut was_inside) = (self.running[0].clone(), false);
        let inside = self.arrangement.points.representatives().map(|row| rows.contains(row));
        for (before, is_inside) in self.running.iter().zip(inside.chain([false])) {
            match (std::mem::replace(&mut was_inside, is_inside), is_inside) {
                (false, true) => sums.0.iter_mut().zip(&before.0).for_each(|(sum, before)| *sum -= before),
                (true, false) => sums.0.iter_mut().zip(&before.0).for_each(|(sum, before)| *sum += before),
                _ => {}
            }
        }
        sums
    }

    /// The output of a direction on the rows whose moments these are.
    pub fn output(&self, moments: &Moments, direction: &[BigInt]) -> Output {
        let (points, rank) = (&self.arrangement.points, self.arrangement.points.rank());
        let weights = points.weights(direction);
        let [with_y, sum] = [rank, rank + 1].map(|row| dot(&moments.0[row * rank..], &weights) / &points.volume);
        Output { fit: self.in_m(with_y, &sum, &self.y_sum), weights, sum }
    }

    /// The product of two outputs in ν M, from the moments of the rows that they share.
    pub fn product(&self, shared: &Moments, a: &Output, b: &Output) -> BigInt {
        let rows = shared.0.chunks(a.weights.len()).zip(&a.weights);
        let plain: BigInt = rows.map(|(row, weight)| dot(row, &b.weights) * weight).sum();
        self.in_m(plain / self.arrangement.points.volume.pow(2), &a.sum, &b.sum)
    }
}
