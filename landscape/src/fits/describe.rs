//! A fit as the result file has it, with its weights as floats.

use algebra::Ball;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

use super::{minimum::Fit, number::Number, space::Space};
use crate::{
    arrangement::linear::Vector,
    merge::nearest,
    result::{Exact, Minimum, Parts, RationalPoint, RationalUnit, Unit},
};

/// A quotient of two numbers of one fit. Its denominator is positive.
#[derive(Clone)]
struct Fraction(Number, Number);

impl Fraction {
    fn of(value: &BigRational) -> Self {
        Self(value.numer().clone().into(), value.denom().clone().into())
    }

    fn times(&self, factor: &BigRational) -> Self {
        Self(&self.0 * factor.numer(), &self.1 * factor.denom())
    }

    fn plus(&self, other: &Self) -> Self {
        Self(&self.0 * &other.1 + &(&other.0 * &self.1), &self.1 * &other.1)
    }

    fn minus(&self, other: &Self) -> Self {
        self.plus(&Self(-&other.0, other.1.clone()))
    }

    fn rational(&self) -> Option<BigRational> {
        Some(BigRational::new(self.0.integer()?.clone(), self.1.integer()?.clone()))
    }
}

/// A fit in the units of the problem.
struct Described<'a> {
    space: &'a Space,
    fit: &'a Fit,
    loss: Fraction,
    bias: Fraction,
    skip: Vec<Fraction>,
    /// Each unit's a (b, c).
    units: Vec<Vec<Fraction>>,
}

impl Fit {
    /// The float nearest to its loss.
    pub fn rounded_loss(&self, space: &Space) -> f64 {
        self.round(&self.loss(space))
    }

    /// Its entry, which is not yet known to be global. `baseline` is the fit of no units.
    pub fn describe(&self, space: &Space, baseline: &Self, width: Option<usize>) -> Minimum {
        let described = Described::new(space, self);
        let (loss, penalty) = (&described.loss, described.penalty());
        let losses = [self.round(loss), self.round(&loss.minus(&baseline.loss(space)))];
        let parts = Parts::new(self.round(&described.bias), self.round(&loss.minus(&penalty)), self.round(&penalty));
        let units = (0..self.faces.len()).map(|unit| described.unit(unit)).collect();
        let exact = match described.rational() {
            Some(rational) => Exact::Rational { rational },
            None => Exact::Fit { signs: self.signs.iter().map(|&sign| sign as i8).collect() },
        };
        let spare = width.map_or(0, |width| width - self.faces.len());
        let dimension = if self.faces.is_empty() { 0 } else { spare + self.freedom };
        let skip = described.skip.iter().map(|weight| self.round(weight)).collect();
        Minimum { skip, flat: self.freedom > 0, ..Minimum::local(losses, parts, dimension, units, exact) }
    }

    fn loss(&self, space: &Space) -> Fraction {
        let (numerator, denominator) = self.residual.loss(space);
        Fraction(numerator, denominator.into())
    }

    fn round(&self, value: &Fraction) -> f64 {
        nearest(|bits| self.enclose(value, bits))
    }

    fn enclose(&self, Fraction(above, below): &Fraction, bits: u64) -> Ball {
        let root = &self.residual.root;
        if above.is_zero() {
            Ball::default()
        } else {
            quotient(|bits| [above, below].map(|n| root.enclose(n, bits)), bits)
        }
    }
}

/// The quotient of two values that `enclose` gives to any precision. The second is not zero.
fn quotient(enclose: impl Fn(u64) -> [Ball; 2], bits: u64) -> Ball {
    let attempt = |bits| {
        let [above, below] = enclose(bits);
        above.over(&below, bits)
    };
    (0..32)
        .find_map(|doublings| attempt(bits << doublings))
        .expect("enclosures of a non-zero number leave zero at last")
}

impl<'a> Described<'a> {
    fn new(space: &'a Space, fit: &'a Fit) -> Self {
        let (objective, size) = (space.objective(), space.arrangement().points.rows[0].len());
        let mut rest = &fit.weights[..];
        let mut take = |basis: &[Vector]| -> Vec<Fraction> {
            let own = rest.split_off(..basis.len()).expect("each column has a weight");
            let entry = |j: usize| Number::combine(own, basis.iter().map(|vector| &vector[j]));
            (0..size).map(|j| Fraction(entry(j), fit.denominator.clone()).times(&weight_scale(space))).collect()
        };
        let mut skip = take(&space.skip);
        skip.truncate(if objective.has_skip { size - 1 } else { 0 });
        let units = fit.faces.iter().map(|&face| take(&space.shape(face).basis)).collect();
        Self { space, fit, loss: fit.loss(space), bias: bias(space, fit, &fit.weights, &fit.denominator), skip, units }
    }

    /// 2λ Σ ‖u_l‖, and λ β² if the bias is penalised. Both are the same for all weights that give the fit.
    fn penalty(&self) -> Fraction {
        let (objective, residual) = (self.space.objective(), &self.fit.residual);
        let denominator = Number::from(residual.denominator.clone());
        let factor = &objective.lambda * weight_scale(self.space) * BigInt::from(2);
        let mut penalty = Fraction(residual.size.clone(), denominator.clone()).times(&factor);
        if !objective.bias_decay.is_zero() {
            let Fraction(above, below) = bias(self.space, self.fit, &residual.weights, &denominator);
            penalty = penalty.plus(&Fraction(&above * &above, &below * &below).times(&objective.bias_decay));
        }
        penalty.times(&objective.weight)
    }

    /// The unit, balanced so that a² is the length of the penalised part of a (b, c).
    fn unit(&self, unit: usize) -> Unit {
        let (fit, weights) = (self.fit, &self.units[unit]);
        let a = |bits| {
            let entries = weights[..self.space.penalised_entries()].iter().map(|weight| fit.enclose(weight, bits));
            let size = entries.map(|entry| &entry * &entry).sum::<Ball>().sqrt(bits).sqrt(bits);
            &size * &BigInt::from(fit.signs[unit] as i8)
        };
        let over_a = |weight: &Fraction| match weight.0.is_zero() {
            true => 0.0,
            false => nearest(|bits| quotient(|bits| [fit.enclose(weight, bits), a(bits)], bits)),
        };
        let mut b: Vec<f64> = weights.iter().map(over_a).collect();
        let c = b.pop().expect("the last weight is c");
        Unit::new(self.space.arrangement().face_name(fit.faces[unit]), nearest(a), b, c)
    }

    fn rational(&self) -> Option<RationalPoint> {
        let rationals = |values: &[Fraction]| values.iter().map(Fraction::rational).collect::<Option<Vec<_>>>();
        let unit = |(weights, &sign): (&Vec<Fraction>, _)| {
            let mut b: Vec<BigRational> =
                rationals(weights)?.into_iter().map(|w| w * BigInt::from(sign as i8)).collect();
            let c = b.pop()?;
            Some(RationalUnit::new(sign as i8, b, c))
        };
        let units = self.units.iter().zip::<&[crate::proof::Sign]>(&self.fit.signs).map(unit).collect::<Option<_>>()?;
        Some(RationalPoint::new(self.loss.rational()?, self.bias.rational()?, rationals(&self.skip)?, units))
    }
}

/// q / η, which turns z into a (b, c).
fn weight_scale(space: &Space) -> BigRational {
    BigRational::new(space.objective().leak.denom().clone(), space.data().y_scale.clone())
}

/// The best output bias for some weights: its offset, plus μ 1ᵀ(y − f).
fn bias(space: &Space, fit: &Fit, weights: &[Number], denominator: &Number) -> Fraction {
    let (data, objective) = (space.data(), space.objective());
    let sums = fit.residual.blocks.iter().flat_map(|block| &block.columns).map(|column| &column.sum);
    let residuals = Fraction(denominator * &data.y_sum - &Number::combine(weights, sums), denominator.clone());
    let share = &objective.mu / (&data.y_scale * &data.arrangement.points.scale);
    residuals.times(&share).plus(&Fraction::of(&objective.offset))
}
