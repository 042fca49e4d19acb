//! Looks for the direction in which a zero unit gains most, by proximal ascent from many starts. It proves nothing.
//!
//! s rᵀ relu(X v) is Σ δ_i s r_i x_i·v, with the greatest δ_i in [0, 1] where s r_i > 0 and the least elsewhere. A step
//! fixes the first kind by their signs, and then moves v to the shortest v + Σ δ_i s r_i x_i / λ over the second kind.

use landscape::Meter;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::field::Field;
use crate::vector::{add, combine, dot, norm, times, unit};

const STEPS: usize = 40;
const SWEEPS: usize = 2;
/// So many starts are tried even if the first already gains, since a steeper way down is more use.
const LEAST_STARTS: usize = 4;
/// A live unit is itself a local maximum, with the value λ.
const BEYOND_ROUNDING: f64 = 1.0 + 1e-9;

/// The sign and the direction with the greatest value that was found, if that is above λ.
pub fn best(field: &Field, starts: usize, meter: &Meter) -> Option<(f64, Vec<f64>)> {
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let (mut most, mut best) = (BEYOND_ROUNDING * field.floats.lambda, None);
    for index in 0..starts {
        if meter.is_cancelled() || best.is_some() && index >= LEAST_STARTS {
            break;
        }
        for sign in [1.0, -1.0] {
            let (_, direction) = climb_from(field, sign, start(field, sign, index, &mut rng));
            if field.value(sign, &direction) > most {
                (most, best) = (field.value(sign, &direction), Some((sign, direction)));
            }
        }
    }
    best
}

/// In turn: a random kink through a point of the data, a live unit shaken, and the mirror of one shaken.
fn start(field: &Field, sign: f64, index: usize, rng: &mut impl Rng) -> Vec<f64> {
    let (floats, size) = (field.floats, field.floats.columns.len());
    let mut white: Vec<f64> = (0..size).map(|_| rng.random_range(-1.0..1.0)).collect();
    let peaks: Vec<_> = field.peaks.iter().filter(|peak| peak.sign == sign).collect();
    if index.is_multiple_of(3) || peaks.is_empty() {
        let row = &floats.white_rows[rng.random_range(0..floats.rows.len())];
        let share = dot(row, &white) / dot(row, row);
        add(&mut white, if size > 1 && share.is_finite() { -share } else { 0.0 }, row);
    } else {
        let peak = unit(&floats.whitening.coordinates(&peaks[rng.random_range(0..peaks.len())].direction));
        let strength = libm::exp10(rng.random_range(0.0..1.5)) * norm(&white);
        add(&mut white, if index % 3 == 1 { strength } else { -strength }, &peak);
    }
    combine(size, &white, &floats.whitening.axes)
}

/// The sign again, and the best unit vector on the way up from a start.
pub fn climb_from(field: &Field, sign: f64, start: Vec<f64>) -> (f64, Vec<f64>) {
    let floats = field.floats;
    let pulls = times(sign * (1.0 - floats.leak) / floats.lambda, &field.residual);
    let leaking = times(floats.lambda.recip(), &field.leaking(sign));
    let mut direction = unit(&start);
    let mut shares: Vec<f64> = floats.heights(&direction).into_iter().map(|p| f64::from(p > 0.0)).collect();
    let (mut most, mut best) = (f64::NEG_INFINITY, direction.clone());
    for _ in 0..STEPS {
        let heights = floats.heights(&direction);
        let value: f64 = pulls.iter().zip(&heights).map(|(pull, p)| pull * p.max(0.0)).sum();
        let value = value + dot(&leaking, &direction);
        if value > most {
            (most, best) = (value, direction.clone());
        }
        let convex = shares.iter_mut().zip(&heights).zip(&pulls).filter(|(_, pull)| **pull > 0.0);
        convex.for_each(|((share, &p), _)| *share = f64::from(p > 0.0));
        let mut next = floats.pull(&Vec::from_iter(shares.iter().zip(&pulls).map(|(share, pull)| share * pull)));
        add(&mut next, 1.0, &leaking);
        // The old direction weighs enough that the sum cannot shrink to nothing.
        add(&mut next, 1.0 + 2.0 * (-value).max(0.0), &direction);
        for _ in 0..SWEEPS {
            shorten(&mut next, &mut shares, &pulls, &floats.rows);
        }
        direction = unit(&next);
    }
    (sign, best)
}

/// One sweep of coordinate descent on the length of `sum`, over the shares of the points with a negative pull.
pub fn shorten(sum: &mut [f64], shares: &mut [f64], pulls: &[f64], rows: &[Vec<f64>]) {
    for ((share, &pull), row) in shares.iter_mut().zip(pulls).zip(rows).filter(|((_, pull), _)| **pull < 0.0) {
        let height = dot(row, sum);
        if height > 0.0 && *share < 1.0 || height < 0.0 && *share > 0.0 {
            let new = (*share - height / (pull * dot(row, row))).clamp(0.0, 1.0);
            add(sum, (new - *share) * pull, row);
            *share = new;
        }
    }
}
