//! From trained weights to a point whose kinks lie on their points. It works in floats, and proves nothing.
//!
//! Smoothing the kinks finds nearly the right faces in a few dozen Newton steps. A walk on the true loss, from face to
//! face, then corrects them.

mod line;
mod placed;
mod smooth;
mod smoothed;
mod units;
mod valley;
mod vertex;
mod walk;

use landscape::Meter;
pub use placed::Placed;
pub use units::{Unit, balanced, distance};

use crate::{data::Data, newton::Overlaps, proof::Claim};

/// Why a network has no settled point.
pub const NO_REST: &str = "the descent did not come to rest";

/// A height below this share of the unit's typical one is a kink that was given on its point.
const ON_A_POINT: f64 = 1e-10;

/// The units as they are, if they seem stationary already. Smoothing might carry them out of a shallow minimum.
pub fn as_given(data: &Data, units: &[Unit]) -> Option<Vec<Placed>> {
    let place = |unit: &Unit| Placed::near(data, unit.clone(), ON_A_POINT, |_| true);
    let mut placed: Vec<Placed> = units.iter().map(place).collect();
    placed::join(data, &mut placed);
    walk::seems_stationary(data, &placed).then(|| {
        leave_flats(data, &mut placed);
        placed
    })
}

/// An entry of a list by fit needs only one network, and an enclosure needs independent outputs. Returns whether the
/// units have moved.
fn leave_flats(data: &Data, units: &mut Vec<Placed>) -> bool {
    data.problem.is_listed_by_fit() && !data.is_rational() && vertex::reach(data, units)
}

/// The live units at the end of a descent of P, and whether it came to rest. `width` is above every unit's id.
pub fn settle(data: &Data, units: Vec<Unit>, width: usize, meter: &Meter) -> (Vec<Placed>, bool) {
    let mut overlaps = Overlaps::new(&data.floats, width);
    let mut placed = smooth::descend(data, units, &mut overlaps, meter);
    let mut is_at_rest = walk::descend(data, &mut placed, &mut overlaps, meter);
    while is_at_rest && leave_flats(data, &mut placed) {
        is_at_rest = walk::descend(data, &mut placed, &mut overlaps, meter);
    }
    (placed, is_at_rest)
}

/// What is to be proved of settled units, in the order of their faces' names.
pub fn claims(data: &Data, placed: &[Placed]) -> Vec<Claim> {
    let claim = |own: &Placed| {
        let weights = own.unit.weights.clone();
        let c = data.split(&weights).1 / data.floats.size(&weights).sqrt();
        Claim { face: own.face(), weights, held: None, c }
    };
    let mut claims: Vec<Claim> = placed.iter().map(claim).collect();
    claims.sort_by_cached_key(|claim| data.name(&claim.face.signs));
    claims
}
