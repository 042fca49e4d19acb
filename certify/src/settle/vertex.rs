//! Moves along a flat minimum to one of its vertices, where the outputs are independent and the units fewest.
//!
//! The fit and the loss stay as they are. A unit that shrinks away leaves its slots to one that grows, as splits.

use landscape::Flat;

use super::Placed;
use crate::{
    data::Data,
    vector::{beside, norm, times, unit},
};

/// An output depends on the others if less than this share of it is left beside them.
const DEPENDENT: f64 = 1e-8;
/// A unit whose scale is below this at the vertex has shrunk away.
const VANISHED: f64 = 1e-8;

/// Returns whether the units have moved.
pub fn reach(data: &Data, units: &mut Vec<Placed>) -> bool {
    let count = units.len();
    while let Some(scales) = dependence(data, units).and_then(|way| nearer_end(&way)) {
        let Some(heir) = (0..scales.len()).max_by(|&a, &b| scales[a].total_cmp(&scales[b])) else { break };
        for (index, &scale) in scales.iter().enumerate() {
            if scale > VANISHED {
                let own = &units[index];
                units[index] = own.moved(data, scale - 1.0, &own.unit.weights, own.kernel.clone());
            } else {
                let slots = std::mem::take(&mut units[index].unit.slots);
                units[heir].unit.slots.extend(slots);
            }
        }
        units.retain(|own| !own.unit.slots.is_empty());
    }
    units.len() < count
}

/// A way for the scales of the first few units to change, with no change to the fit.
fn dependence(data: &Data, units: &[Placed]) -> Option<Vec<f64>> {
    let (floats, mut basis, mut outputs) = (&data.floats, Vec::new(), Vec::new());
    for (index, own) in units.iter().enumerate() {
        let output = floats.beside_unpenalised(floats.output([(own.unit.sign, &own.heights[..])])).values;
        let rest = beside(&basis, &output);
        let is_new = norm(&rest) > DEPENDENT * norm(&output);
        outputs.push(output);
        if !is_new {
            return Flat::of_outputs(outputs, &[index]).directions().next().map(<[f64]>::to_vec);
        }
        basis.push(unit(&rest));
    }
    None
}

/// The scales at which the first unit vanishes, forth or back along a way. Some other unit must be left.
fn nearer_end(way: &[f64]) -> Option<Vec<f64>> {
    let fastest = way.iter().max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
    let scales: Vec<f64> = times(-fastest.recip(), way).into_iter().map(|change| 1.0 + change).collect();
    (scales.iter().all(|scale| scale.is_finite()) && scales.iter().any(|&scale| scale > VANISHED)).then_some(scales)
}
