//! The true loss of a network, straight from its definition.

use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive, Zero};

use crate::case::Case;

/// One hidden unit's a, b and c.
pub type Slot = Vec<f64>;

/// Weights are taken to this many binary places, far below a float's last digit, and nothing is rounded after that.
const PLACES: i32 = 100;

/// A loss as an integer over a denominator that depends on the case alone.
pub struct ExactLoss {
    numerator: BigInt,
    denominator: f64,
}

impl ExactLoss {
    pub fn float(&self) -> f64 {
        self.numerator.to_f64().unwrap() / self.denominator
    }

    /// The difference, rounded only at the end.
    pub fn minus(&self, other: &Self) -> f64 {
        (&self.numerator - &other.numerator).to_f64().unwrap() / self.denominator
    }
}

pub fn exact_loss(case: &Case, slots: &[Slot]) -> ExactLoss {
    let fixed = |weight: &f64| BigInt::from_f64(weight * 2f64.powi(PLACES)).unwrap();
    let slots: Vec<Vec<BigInt>> = slots.iter().map(|slot| slot.iter().map(fixed).collect()).collect();
    let output = |x: &[i64], slot: &[BigInt]| {
        let input: BigInt = slot[1..].iter().zip(x.iter().chain(&[1])).map(|(weight, x)| weight * x).sum();
        &slot[0] * input.max(BigInt::zero())
    };
    let (rows, (above, below)) = (case.y.len() as i64, case.lambda);
    let error = |(x, target): (&Vec<i64>, i64)| {
        (BigInt::from(target) << (2 * PLACES)) - slots.iter().map(|slot| output(x, slot)).sum::<BigInt>() * rows
    };
    let errors: BigInt = case.x.iter().zip(case.scaled_targets()).map(|row| error(row).pow(2)).sum();
    let squares: BigInt = slots.iter().flatten().map(|weight| weight * weight).sum();
    ExactLoss {
        numerator: errors * below + ((squares * (above * rows * rows)) << (2 * PLACES)),
        denominator: (below * rows * rows) as f64 * 2f64.powi(4 * PLACES),
    }
}

/// The loss in floats, with a gradient, of slots laid end to end.
pub fn loss_and_gradient(case: &Case, weights: &[f64]) -> (f64, Vec<f64>) {
    let (lambda, length) = (case.lambda.0 as f64 / case.lambda.1 as f64, case.slot_length());
    let mut loss = lambda * weights.iter().map(|weight| weight * weight).sum::<f64>();
    let mut gradient: Vec<f64> = weights.iter().map(|weight| 2.0 * lambda * weight).collect();
    for (x, target) in case.x.iter().zip(case.scaled_targets()) {
        let x: Vec<f64> = x.iter().chain(&[1]).map(|&x| x as f64).collect();
        let inputs: Vec<f64> = weights.chunks(length).map(|slot| dot(&slot[1..], &x).max(0.0)).collect();
        let fitted: f64 = weights.chunks(length).zip(&inputs).map(|(slot, input)| slot[0] * input).sum();
        let error = fitted - target as f64 / case.y.len() as f64;
        loss += error * error;
        for (start, input) in (0..).step_by(length).zip(inputs).filter(|&(_, input)| input > 0.0) {
            gradient[start] += 2.0 * error * input;
            (0..x.len()).for_each(|j| gradient[start + 1 + j] += 2.0 * error * weights[start] * x[j]);
        }
    }
    (loss, gradient)
}

pub fn dot(u: &[f64], v: &[f64]) -> f64 {
    u.iter().zip(v).map(|(u, v)| u * v).sum()
}
