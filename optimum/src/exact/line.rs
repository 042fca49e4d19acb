//! γ for one feature, exactly, in one pass over the sorted points.
//!
//! Between the directions whose kink is on a point, the signs are fixed and the gain is |G·v| / ‖v‖ for one gradient G.
//! So it is greatest at such a kink, or at ±G if that has those signs. With a free c it is linear between the kinks, and
//! constant beyond them since 1ᵀθ = 0, so the kinks are enough.

use landscape::HiddenBias;
use num_bigint::{BigInt, Sign};
use num_rational::BigRational;
use num_traits::One;

use super::{Theta, root_above};
use crate::data::Data;

/// Xᵀ D θ, times the denominators of x and of the leak.
#[derive(Clone)]
struct Gradient {
    b: BigInt,
    c: BigInt,
}

/// The greatest fraction so far.
struct Greatest {
    above: BigInt,
    below: BigInt,
}

impl Greatest {
    fn offer(&mut self, above: BigInt, below: BigInt) {
        if &above * &self.below > &self.above * &below {
            *self = Self { above, below };
        }
    }
}

/// A number that is not below γ, and within about 2⁻⁸⁰ of it.
pub fn greatest_gain(data: &Data, theta: &Theta) -> BigRational {
    let (one, leak) = (&data.points.x_unit, &data.model.leak);
    let points: Vec<(&BigInt, &BigInt)> = data.points.x.iter().map(|x| &x[0]).zip(&theta.0).collect();
    let all_off = Gradient {
        b: points.iter().map(|&(x, theta)| x * theta).sum::<BigInt>() * leak.numer(),
        c: theta.0.iter().sum::<BigInt>() * one * leak.numer(),
    };
    let rise = leak.denom() - leak.numer();
    let mut squared = Greatest { above: BigInt::ZERO, below: BigInt::one() };
    if data.model.hidden_bias == HiddenBias::None {
        for side in [Sign::Plus, Sign::Minus] {
            let on: BigInt = points.iter().filter(|(x, _)| x.sign() == side).map(|&(x, theta)| x * theta).sum();
            squared.offer((&all_off.b + on * &rise).pow(2), BigInt::one());
        }
    } else {
        for order in [points.clone(), points.into_iter().rev().collect()] {
            sweep(&order, one, all_off.clone(), &rise, data.floats.has_free_c, &mut squared);
        }
    }
    root_above(&squared.above, &squared.below) / (one * leak.denom())
}

/// Turns the points on one by one, and offers the squared gain of each kink and of each cell.
fn sweep(
    points: &[(&BigInt, &BigInt)],
    one: &BigInt,
    mut gradient: Gradient,
    rise: &BigInt,
    has_free_c: bool,
    squared: &mut Greatest,
) {
    let one_squared = one * one;
    for (index, &(x, theta)) in points.iter().enumerate() {
        let at_kink = (&gradient.b * one - &gradient.c * x).pow(2);
        squared.offer(at_kink, if has_free_c { one_squared.clone() } else { &one_squared + x * x });
        let pull = theta * rise;
        gradient.b += &pull * x;
        gradient.c += pull * one;
        if has_free_c {
            continue;
        }
        let sign = |x: &BigInt| (&gradient.b * x + &gradient.c * one).sign();
        let is_inside = match points.get(index + 1) {
            Some(&(next, _)) => sign(x) == -sign(next),
            // The cell in which all are off has the leak times this gradient, and so gains less.
            None => sign(x) == sign(points[0].0),
        };
        if is_inside {
            squared.offer(gradient.b.pow(2) + gradient.c.pow(2), BigInt::one());
        }
    }
}
