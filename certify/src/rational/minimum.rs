//! A proved rational minimum as an entry of the result.
//!
//! Its numbers can have many thousands of digits, so fractions are reduced only where the file holds them.

use algebra::{Ball, fraction};
use landscape::{Exact, Minimum, Parts, RationalPoint, RationalUnit, Unit, alone::dot, numbers::float};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

use super::{Fit, system::System};
use crate::{data::Role, face::Face, proof::Refusal};

/// A balanced weight is enclosed to these precisions in turn. One that still straddles two floats is taken to be halfway.
const PRECISIONS: [u64; 2] = [128, 4096];

fn plus(a: &BigRational, b: &BigRational) -> BigRational {
    BigRational::new_raw(a.numer() * b.denom() + b.numer() * a.denom(), a.denom() * b.denom())
}

fn times(a: &BigRational, b: &BigRational) -> BigRational {
    BigRational::new_raw(a.numer() * b.numer(), a.denom() * b.denom())
}

fn reduced(value: &BigRational) -> BigRational {
    fraction(value.numer(), value.denom())
}

impl Fit<'_> {
    pub fn minimum(&self) -> Result<Minimum, Refusal> {
        let (data, objective) = (self.data, &self.data.objective);
        let (bias, skip) = self.bias_and_skip();
        let squared_error = times(&self.squared_error(), &objective.weight);
        let penalty = times(&self.penalty(&bias), &objective.weight);
        let loss = reduced(&plus(&squared_error, &penalty));
        let reduced_loss = plus(&loss, &-(data.unpenalised.loss(&data.integers) * &objective.weight));

        let units: Vec<Unit> = self.units.iter().map(|(face, weights)| self.balanced(face, weights)).collect();
        let [losses @ .., bias_float, error, penalty] =
            [&loss, &reduced_loss, &bias, &squared_error, &penalty].map(float);
        let skip_floats: Vec<f64> = skip.iter().map(float).collect();
        let weights = units.iter().flat_map(|unit| unit.b.iter().chain([&unit.a, &unit.c]));
        let is_finite =
            weights.chain(&losses).chain(&skip_floats).chain([&bias_float]).all(|number| number.is_finite());
        if !is_finite || units.iter().any(|unit| unit.a == 0.0) {
            return Err(Refusal::Rounding);
        }
        let freedom = System::new(data, &Vec::from_iter(self.units.iter().map(|(face, _)| face)))?.freedom();
        let dimension = if units.is_empty() { 0 } else { data.problem.width() - units.len() + freedom };
        let exact_units = self.units.iter().map(|(face, weights)| self.in_fractions(face, weights)).collect();
        let exact = Exact::Rational { rational: RationalPoint::new(loss, bias, skip, exact_units) };
        let mut minimum = Minimum::local(losses, Parts::new(bias_float, error, penalty), dimension, units, exact);
        (minimum.skip, minimum.flat) = (skip_floats, freedom > 0);
        Ok(minimum)
    }

    /// The weight of a feature that depends on the earlier ones is zero.
    fn bias_and_skip(&self) -> (BigRational, Vec<BigRational>) {
        let (data, problem) = (self.data, &self.data.problem);
        let mut bias = data.objective.offset.clone();
        let mut skip = vec![BigRational::zero(); if problem.has_skip() { problem.features() } else { 0 }];
        for (role, weight) in data.unpenalised.roles.iter().zip(&self.weights) {
            match *role {
                Role::Skip(feature) => skip[feature] = fraction(&(weight * &data.integers.scale), &self.scale),
                _ => bias = reduced(&plus(&bias, &BigRational::new_raw(weight.clone(), self.scale.clone()))),
            }
        }
        (bias, skip)
    }

    /// That of the points, plus the scatter of y within repeated ones.
    fn squared_error(&self) -> BigRational {
        let integers = &self.data.integers;
        let multiple = integers.counts.iter().fold(BigInt::from(1), |all, &count| {
            let count = BigInt::from(count);
            &all * (&count / algebra::content([&all, &count]))
        });
        let of_means = |sums: &[BigInt]| -> BigInt {
            sums.iter().zip(&integers.counts).map(|(sum, &count)| sum * sum * (&multiple / count)).sum()
        };
        let scatter = &integers.y_square * &multiple - of_means(&integers.y_sums);
        let of_points = BigRational::new_raw(of_means(&self.residual), self.scale.pow(2) * &multiple);
        plus(&of_points, &BigRational::new_raw(scatter, integers.y_scale.pow(2) * multiple))
    }

    fn penalty(&self, bias: &BigRational) -> BigRational {
        let objective = &self.data.objective;
        // If λ > 0, only the first weight of each unit is penalised.
        let sizes: BigInt = self.units.iter().map(|(_, weights)| weights[0].abs()).sum();
        let of_units = times(&objective.lambda, &BigRational::new_raw(2 * sizes, self.denominator.clone()));
        plus(&of_units, &times(&objective.bias_decay, &times(bias, bias)))
    }

    fn in_fractions(&self, face: &Face, weights: &[BigInt]) -> RationalUnit {
        let mut b: Vec<BigRational> = weights.iter().map(|weight| fraction(weight, &self.denominator)).collect();
        let c = b.split_off(self.data.problem.features()).pop().unwrap_or_default();
        RationalUnit::new(face.sign, b, c)
    }

    /// (s √t, u / √t) in the nearest floats.
    fn balanced(&self, face: &Face, weights: &[BigInt]) -> Unit {
        let penalised = &weights[..self.data.floats.penalised];
        let square = dot(penalised, penalised);
        let ends = |bits: u64| {
            let ball = |top: &BigInt, bottom: BigInt| Ball::around(&BigRational::new_raw(top.clone(), bottom), bits);
            let root = ball(&square, self.denominator.pow(2)).sqrt(bits).sqrt(bits);
            let weight = |weight: &BigInt| match ball(weight, self.denominator.clone()).over(&root, bits) {
                _ if weight.is_zero() => [0.0; 2],
                quotient => quotient.map_or([f64::NAN; 2], |quotient| quotient.rounded_ends()),
            };
            Vec::from_iter([root.rounded_ends()].into_iter().chain(weights.iter().map(weight)))
        };
        let coarse = Some(ends(PRECISIONS[0])).filter(|ends| ends.iter().all(|[low, high]| low == high));
        let even = |[low, high]: [f64; 2]| if low.to_bits() % 2 == 0 { low + 0.0 } else { high + 0.0 };
        let floats: Vec<f64> = coarse.unwrap_or_else(|| ends(PRECISIONS[1])).into_iter().map(even).collect();
        let (b, c) = self.data.split(&floats[1..]);
        Unit::new(self.data.name(&face.signs), f64::from(face.sign) * floats[0], b, c)
    }
}
