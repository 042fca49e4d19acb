//! A unit that is held on a face.

use std::sync::Arc;

use super::{Unit, units::joinable_pair};
use crate::{
    data::{Data, Residual},
    face::{Face, Kernel},
    vector::{self, add, beside, combine, dot, norm, times},
};

/// A point is put at zero only if at least this share of its row is new, beside those that are there already.
const INDEPENDENT: f64 = 1e-5;
/// Nor if that turns the unit by more than so many times the reach, in white coordinates.
const MOST_TURN: f64 = 100.0;

pub struct Placed {
    pub unit: Unit,
    pub kernel: Arc<Kernel>,
    pub heights: Vec<f64>,
}

impl Placed {
    pub fn new(data: &Data, mut unit: Unit, kernel: Arc<Kernel>) -> Self {
        unit.weights = kernel.project(&unit.weights);
        Self { heights: kernel.heights(data, &unit.weights), unit, kernel }
    }

    /// The unit with its kink put on the allowed points whose heights are within `reach` times the typical one.
    pub fn near(data: &Data, mut unit: Unit, reach: f64, allows: impl Fn(usize) -> bool) -> Self {
        let (floats, heights) = (&data.floats, data.floats.heights(&unit.weights));
        let most = reach * norm(&heights) / (heights.len() as f64).sqrt();
        let mut near: Vec<usize> =
            (0..heights.len()).filter(|&point| heights[point].abs() <= most && allows(point)).collect();
        near.sort_by(|&a, &b| heights[a].abs().total_cmp(&heights[b].abs()));

        let (white, mut normals) = (floats.whitening.coordinates(&unit.weights), Vec::new());
        near.retain(|&point| {
            let rest = beside(&normals, &floats.white_rows[point]);
            let is_new = norm(&rest) > INDEPENDENT * norm(&floats.white_rows[point]);
            let is_taken = is_new && dot(&vector::unit(&rest), &white).abs() <= MOST_TURN * reach * norm(&white);
            normals.extend(is_taken.then(|| vector::unit(&rest)));
            is_taken
        });
        let kernel = Kernel::new(data, near);
        if !kernel.basis.is_empty() {
            unit.weights = combine(data.size(), &kernel.chart.of_white(&white), &kernel.chart.plain);
        }
        Self::new(data, unit, kernel.into())
    }

    /// The same unit after a step within some kernel.
    pub fn moved(&self, data: &Data, length: f64, step: &[f64], kernel: Arc<Kernel>) -> Self {
        let mut unit = self.unit.clone();
        add(&mut unit.weights, length, step);
        Self::new(data, unit, kernel)
    }

    /// s Xᵀ D r.
    pub fn pull(&self, data: &Data, residual: &Residual) -> Vec<f64> {
        let leaking = self.unit.sign * data.floats.leak;
        let term = |(r, &p): (&f64, &f64)| if p > 0.0 { self.unit.sign * r } else { leaking * r };
        data.floats.pull(&Vec::from_iter(residual.values.iter().zip(&self.heights).map(term)))
    }

    /// The gradient of P / 2 along its face.
    pub fn gradient(&self, data: &Data, residual: &Residual) -> Vec<f64> {
        let mut gradient = times(data.floats.lambda, &data.floats.direction(&self.unit.weights));
        add(&mut gradient, -1.0, &self.pull(data, residual));
        self.kernel.project(&gradient)
    }

    pub fn face(&self) -> Face {
        let signs = self.heights.iter().map(|&p| i8::from(p > 0.0) - i8::from(p < 0.0)).collect();
        Face { sign: self.unit.sign as i8, signs, kernel: self.kernel.clone() }
    }

    pub fn residual(data: &Data, units: &[Self]) -> Residual {
        data.floats.residual(&data.floats.output(units.iter().map(|own| (own.unit.sign, &own.heights[..]))))
    }
}

/// Joins the units that can be joined. Each sum keeps the `0` points that both had.
pub fn join(data: &Data, units: &mut Vec<Placed>) {
    while let Some([first, second]) =
        joinable_pair(&Vec::from_iter(units.iter().map(|own| (own.unit.sign, &own.heights[..]))))
    {
        let (other, own) = (units.remove(second), &units[first]);
        let shared = own.kernel.zero.iter().copied().filter(|&point| other.heights[point] == 0.0);
        let (kernel, mut unit) = (Kernel::new(data, shared), own.unit.clone());
        unit.absorb(other.unit);
        units[first] = Placed::new(data, unit, kernel.into());
    }
}
