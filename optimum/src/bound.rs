//! From residuals to a proved lower bound. The search and `verify` both come through here.

use landscape::Dual;
use num_rational::BigRational;

use crate::{
    clock::Clock,
    cones::{Field, Limit, Pass, pass},
    data::Data,
    exact::{Theta, greatest_gain},
    spectral,
};

pub struct Bound {
    /// No network has a lower loss.
    pub loss: BigRational,
    pub dual: Dual,
}

impl Bound {
    /// The bound that takes no cones: exact with one feature, and loose with more. With no time for it, θ is 0.
    pub fn direct(data: &Data, residuals: Vec<f64>, clock: &Clock) -> Self {
        let bound = |theta: Theta| Some(theta.bound(data, &direct_gain(data, &theta, clock)?));
        let is_zero = residuals.iter().all(|&residual| residual == 0.0);
        match if is_zero { None } else { Theta::new(data, &residuals, clock).and_then(bound) } {
            Some(loss) => Self { loss, dual: Dual::new(residuals, 0.0, 0) },
            None => {
                Self { loss: &data.weight * &data.points.spread, dual: Dual::new(vec![0.0; residuals.len()], 0.0, 0) }
            }
        }
    }

    /// The bound from one pass over the cones, unless the limit comes first.
    pub fn by_cones(data: &Data, residuals: Vec<f64>, level: f64, limit: Limit) -> Option<(Self, Pass)> {
        let theta = Theta::new(data, &residuals, &limit.clock)?;
        let field = Field::new(data, &theta, &residuals);
        let mut pass = pass(&field, level, limit)?;
        let gain =
            BigRational::from_float(pass.gain).map_or_else(|| theta.rough_gain(data), |gain| gain * &field.scale);
        pass.gain /= field.lambda;
        Some((Self { loss: theta.bound(data, &gain), dual: Dual::new(residuals, level, pass.cones) }, pass))
    }
}

fn direct_gain(data: &Data, theta: &Theta, clock: &Clock) -> Option<BigRational> {
    if data.points.features() == 1 {
        Some(greatest_gain(data, theta))
    } else if spectral::applies(&data.floats) {
        Some(spectral::gain_above(&data.floats, theta, clock)?.min(theta.rough_gain(data)))
    } else {
        Some(theta.rough_gain(data))
    }
}
