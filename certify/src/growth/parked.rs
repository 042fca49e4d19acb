//! Zero units with a free c and λ > 0.
//!
//! Such a unit can be **parked** at no cost, with a = b = 0 and c < 0. Its output can then only grow along the leak, and
//! the output bias takes up the constant. So it is harmless just if α ‖Xᵀr‖ ≤ λ.

use landscape::Minimum;

use super::{Growth, descent, field::Field};
use crate::{
    data::Data,
    vector::{greatest, norm, unit},
};

pub fn decide(data: &Data, minimum: &Minimum) -> Growth {
    // A skip makes Xᵀr zero. A live unit with every row `-` is stationary only if the two sides are equal.
    let is_all_minus = |unit: &landscape::Unit| unit.face.bytes().all(|sign| sign == b'-');
    if !data.problem.model().is_leaky() || data.problem.has_skip() || minimum.units.iter().any(is_all_minus) {
        return Growth::Harmless;
    }
    let Some(field) = Field::new(data, minimum) else { return Growth::Unknown };
    let (floats, features) = (&data.floats, data.problem.features());
    let lengths = || floats.rows.iter().map(|row| row.iter().map(|x| x.abs()).sum::<f64>());
    let pull = &floats.pull(&field.residual)[..features];
    if floats.leak * (norm(pull) + field.error(lengths())) < (1.0 - field.gamma) * floats.lambda {
        return Growth::Harmless;
    }
    // With every row `+` it gains at least as fast.
    let direction = data.joined(&unit(pull), 2.0 * greatest(lengths()));
    match field.surely_gains(1.0, &direction) {
        true => Growth::Gains(descent(data, minimum.units.len(), 1.0, &direction)),
        false => Growth::Unknown,
    }
}
