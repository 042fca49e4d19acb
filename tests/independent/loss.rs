//! The true loss of a network, straight from its definition.

use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive, Zero};

use super::case::Case;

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
