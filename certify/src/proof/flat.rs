//! Chooses the free units of a flat minimum, and the point of it to prove. It proves nothing itself.

use landscape::{Flat, OutputBias};

use super::Claim;
use crate::{
    data::Data,
    vector::{add, beside, dot, norm, times, unit},
};

/// A pair's linear function depends on the others' if less than this share of it is left beside them.
const DEPENDENT: f64 = 1e-7;

/// Holds one unit of each opposite pair whose difference, a linear function, the earlier pairs span. The point moves to
/// the barycentre of the vertices, where a search lists it, unless those are too many.
pub fn hold_dependent_units(data: &Data, claims: &mut [Claim]) {
    let (mut basis, mut held) = (Vec::new(), Vec::new());
    for (second, claim) in claims.iter().enumerate() {
        let Some(first) = claims[..second].iter().find(|other| other.face.mirrors(&claim.face)) else { continue };
        let mut difference = unit(&first.weights);
        add(&mut difference, -1.0, &unit(&claim.weights));
        let linear = data.floats.heights(&difference);
        match beside(&basis, &up_to_the_bias(data, &linear)) {
            rest if norm(&rest) > DEPENDENT * norm(&linear) => basis.push(unit(&rest)),
            _ => held.push(second),
        }
    }
    if held.is_empty() {
        return;
    }
    let output = |Claim { face, weights, .. }: &Claim| {
        let relu = data.floats.heights(weights).into_iter().map(|p| f64::from(face.sign) * p.max(0.0));
        up_to_the_bias(data, &Vec::from_iter(relu))
    };
    if let (vertices, true) = Flat::of_outputs(claims.iter().map(output).collect(), &held).vertices() {
        for (index, claim) in claims.iter_mut().enumerate() {
            let scale = vertices.iter().map(|scales| scales[index]).sum::<f64>() / vertices.len() as f64;
            claim.weights = times(scale, &claim.weights);
        }
    }
    held.into_iter().for_each(|index| claims[index].held = Some(norm(&claims[index].weights).sqrt()));
}

/// An output less its mean, if a free bias makes that good.
fn up_to_the_bias(data: &Data, output: &[f64]) -> Vec<f64> {
    let is_free = data.problem.output_bias() == OutputBias::Free;
    let level = if is_free { data.floats.mu * dot(&data.floats.counts, output) } else { 0.0 };
    output.iter().map(|value| value - level).collect()
}
