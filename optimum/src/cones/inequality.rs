//! The proved bound on the gains in one cone.
//!
//! For any share δ in [0, 1], an open point has δ p ≤ relu(p) ≤ δ p + its overhang. The first bounds the concave points
//! and the second the convex ones, so s θᵀ relu(X T c) ≤ g·c on the box, for one linear form g. For any z that is zero
//! on a free c,
//!
//! ```text
//! g·c = z·v + (g − Tᵀz)·c ≤ ‖z‖ ‖v‖ + e,
//! ```
//!
//! where e is the greatest value of the last form on the box. So no gain is above ‖z‖ + e / min ‖v‖.

use super::{Field, cone::Cone, field::TINY};
use crate::linear::{accumulate, dot, magnitude, norm};

/// Above what a norm loses when its squares underflow.
const TINY_NORM: f64 = 1e-150;

pub struct Bound {
    /// No gain in the cone is above it. It may be infinite, and is never NaN.
    pub gain: f64,
    /// The part of it that stands for rounding.
    pub rounding: f64,
    /// No ‖v‖ on the box is below it.
    pub least_length: f64,
}

/// The form g. The overhangs are a constant, which is a multiple of the facet's coordinate.
pub fn linear_form(field: &Field, cone: &Cone) -> Vec<f64> {
    let mut form = cone.settled.clone();
    for open in &cone.open {
        accumulate(&mut form, open.pull * open.share, field.row(open.point));
        if open.pull > 0.0 {
            form[cone.facet].add(cone.centre[cone.facet] * open.pull * open.overhang());
        }
    }
    form.iter().map(|sum| sum.value()).collect()
}

pub fn bound(field: &Field, cone: &Cone, z: &[f64]) -> Bound {
    let mut rest = linear_form(field, cone);
    let (of_z, z_error) = in_coordinates(field, cone, z);
    rest.iter_mut().zip(of_z).for_each(|(own, of_z)| *own -= of_z);
    // A convex point's overhang is at most half its term, and the masses count that term once, hence the 1.5.
    let error = 1.5 * field.rounding * reach(field, cone, &field.masses) + z_error;
    let excess = dot(&rest, &cone.centre) + magnitude(&rest, &cone.radii) + error;

    let least = least_length(field, cone);
    let gain = (length_above(field, z) + if excess <= 0.0 { 0.0 } else { excess / least }) * (1.0 + field.rounding);
    Bound { gain: if gain.is_nan() { f64::INFINITY } else { gain }, rounding: error / least, least_length: least }
}

/// Σ masses_j max |c_j| on the box. The extra `rounding` covers the slacks in the points' ranges.
fn reach(field: &Field, cone: &Cone, masses: &[f64]) -> f64 {
    let sizes = cone.centre.iter().zip(&cone.radii).map(|(centre, radius)| centre.abs() + radius + field.rounding);
    sizes.zip(masses).map(|(size, mass)| size * mass).sum()
}

/// Tᵀw for the penalised part of w, and a bound on the rounding of its values on the box.
fn in_coordinates(field: &Field, cone: &Cone, w: &[f64]) -> (Vec<f64>, f64) {
    let first = usize::from(field.floats.has_free_c);
    let form = field.axes.0.iter().map(|axis| dot(&axis[first..], &w[first..])).collect();
    let masses: Vec<f64> = field.axes.0.iter().map(|axis| magnitude(&axis[first..], &w[first..])).collect();
    (form, field.rounding * reach(field, cone, &masses) + TINY)
}

pub fn length_above(field: &Field, w: &[f64]) -> f64 {
    norm(&w[usize::from(field.floats.has_free_c)..]) * (1.0 + field.rounding) + TINY_NORM
}

/// A number from 0 up that no ‖v‖ on the box is below. For any w, ‖v‖ ≥ w·v / ‖w‖.
fn least_length(field: &Field, cone: &Cone) -> f64 {
    let along = |w: &[f64]| {
        let (form, error) = in_coordinates(field, cone, w);
        let least = (dot(&form, &cone.centre) - magnitude(&form, &cone.radii) - error) / length_above(field, w);
        if least.is_finite() && least > TINY { least } else { 0.0 }
    };
    let normal: Vec<f64> =
        field.coordinate_forms[cone.facet].iter().map(|entry| entry * cone.centre[cone.facet]).collect();
    along(&field.axes.direction(&cone.centre)).max(along(&normal))
}
