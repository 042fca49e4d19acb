//! The bound of a cone with no open convex point, in integers, for when rounding hides it from floats.
//!
//! In such a cone each convex point is on or off, and a concave one has relu(p) ≥ δ p for every share δ in [0, 1]. So
//! s θᵀ relu(X v) ≤ G·v for one gradient G, and no gain is above ‖G‖. The walls are not needed: holding the convex points
//! raises no gain outside the cone, so the shortest G is at most γ.

use landscape::numbers::float;
use num_bigint::BigInt;
use num_rational::BigRational;

use super::{Field, cone::Cone, inequality::length_above};
use crate::{
    clock::Clock,
    exact::in_units_of,
    fit::Atom,
    linear::{Bounded, dot},
    price::Peak,
};

/// Shares are rounded down to so many bits.
const SHARE_BITS: i64 = 128;
/// Least squares starts so many times from an exact G, which takes out the rounding of the round before.
const ROUNDS: usize = 3;
const SWEEPS: usize = 100;

/// A number that no gain in the cone is above, and the atom that meets it. The hidden bias must not be free.
pub fn sharp_bound(field: &Field, cone: &Cone, solver: &mut Bounded, clock: &Clock) -> (f64, Option<Peak>) {
    let concave: Vec<usize> = (0..field.pulls.len()).filter(|&point| cone.sign * field.pulls[point] < 0.0).collect();
    let mut shares: Vec<f64> = cone.is_on.iter().map(|&is_on| f64::from(is_on)).collect();
    cone.open.iter().for_each(|open| shares[open.point] = open.share);
    for _ in 0..ROUNDS {
        solver.reset(&gradient(field, cone.sign, &shares), 1.0);
        for &point in &concave {
            solver.push(field.form(point).iter().map(|x| cone.sign * field.pulls[point] * x), shares[point], 1.0);
        }
        solver.shorten(0.0, SWEEPS, clock);
        concave.iter().zip(&solver.shares).for_each(|(&point, &share)| shares[point] = share);
    }
    let gradient = gradient(field, cone.sign, &shares);
    let atom = Atom::along(field.floats, cone.sign, &solver.direction());
    let peak = atom.map(|atom| Peak { gain: dot(&gradient, &atom.direction), atom });
    // A point whose pull underflows to 0 is in no cone's lists, and takes less than the margin of this length.
    (length_above(field, &gradient), peak)
}

/// G = s Σ θ_i (α + (1 − α) δ_i) x_i in the field's scale, each entry rounded once.
fn gradient(field: &Field, sign: f64, shares: &[f64]) -> Vec<f64> {
    let (points, leak) = (&field.data.points, &field.data.model.leak);
    let (off, rise) = (leak.numer() << SHARE_BITS, leak.denom() - leak.numer());
    let mut sums = vec![BigInt::ZERO; field.size()];
    for ((x, theta), &share) in points.x.iter().zip(&field.theta.0).zip(shares) {
        let pull = theta * (&off + &rise * in_units_of(share, -SHARE_BITS));
        let row = field.floats.has_c.then_some(&points.x_unit).into_iter().chain(x);
        sums.iter_mut().zip(row).for_each(|(sum, entry)| *sum += &pull * entry);
    }
    let unit = (&points.x_unit * leak.denom() * field.scale.numer()) << SHARE_BITS;
    sums.into_iter().map(|sum| sign * float(&BigRational::new_raw(sum * field.scale.denom(), unit.clone()))).collect()
}
