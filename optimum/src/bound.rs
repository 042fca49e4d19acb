//! From residuals to a proved lower bound. The search and `verify` both come through here.

use landscape::Dual;
use num_rational::BigRational;

use crate::{
    clock::Clock,
    cones::{Field, Limit, Pass, pass},
    data::Data,
    exact::{Theta, greatest_gain},
};

pub struct Bound {
    /// No network has a lower loss.
    pub loss: BigRational,
    pub dual: Dual,
}

impl Bound {
    /// The bound that takes no cones: exact with one feature, and rough with more. With no time for it, θ is 0.
    pub fn direct(data: &Data, residuals: Vec<f64>, clock: &Clock) -> Self {
        let Some(theta) = Theta::new(data, &residuals, clock) else {
            return Self::direct(data, vec![0.0; residuals.len()], clock);
        };
        let gain = if data.points.features() == 1 { greatest_gain(data, &theta) } else { theta.rough_gain(data) };
        Self { loss: theta.bound(data, &gain), dual: Dual::new(residuals, 0.0, 0) }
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
