//! Proves s rᵀ relu(X v) ≤ λ ‖v‖ for every v in any dimension, if the points are few.
//!
//! On the convex points, where s r_i > 0, relu(p) is δ p for one of δ = 0 and 1. On the others s r_i relu(p) ≤ s r_i δ p for
//! any δ in [0, 1]. So by Cauchy–Schwarz it is enough that, for each pattern of the first kind, some shares of the second
//! kind give ‖Σ δ_i s r_i x_i‖ ≤ λ. The pattern of a live unit gives exactly λ, and its edge tests prove that one.

use landscape::Meter;

use super::{bound::Bound, field::Field, search::shorten};
use crate::vector::{add, norm};

/// A pattern is given up after so many sweeps of coordinate descent.
const MOST_SWEEPS: usize = 20_000;

/// Gives up at once if it would visit more points than `visits`.
pub fn over_the_patterns(field: &Field, is_even: bool, visits: u64, meter: &Meter) -> Bound {
    let convex =
        |sign: f64| Vec::from_iter((0..field.residual.len()).filter(|&point| field.may_be_convex(sign, point)));
    let most = convex(1.0).len().max(convex(-1.0).len());
    if most > (visits / field.residual.len() as u64).max(1).ilog2() as usize {
        return Bound::Unfinished;
    }
    let fault = [1.0, -1.0].into_iter().find_map(|sign| with_sign(field, sign, &convex(sign), is_even, meter).err());
    fault.unwrap_or(Bound::Holds)
}

fn with_sign(field: &Field, sign: f64, convex: &[usize], is_even: bool, meter: &Meter) -> Result<(), Bound> {
    let (floats, pulls, peaks) = (field.floats, field.kinked(sign), field.peak_signs(sign, is_even));
    let error = field.error(floats.rows.iter().map(|row| row.iter().map(|x| x.abs()).sum()));
    let is_short = |sum: &[f64]| norm(sum) + error < (1.0 - field.gamma) * floats.lambda;
    // Descent must leave the shares of the convex points alone.
    let mut concave = pulls.clone();
    convex.iter().for_each(|&point| concave[point] = 0.0);

    let (mut shares, leaking) = (vec![0.0; pulls.len()], field.leaking(sign));
    for pattern in 0..1_u64 << convex.len() {
        // In Gray's code each pattern differs from the last in one point, so the last shares are a good start.
        let is_plus = |place: usize| (pattern ^ pattern >> 1) >> place & 1 == 1;
        convex.iter().enumerate().for_each(|(place, &point)| shares[point] = is_plus(place).into());
        let agrees = |signs: &Vec<i8>| {
            convex.iter().enumerate().all(|(place, &point)| signs[point] != if is_plus(place) { -1 } else { 1 })
        };
        if peaks.iter().any(agrees) {
            continue;
        }
        for sweep in 0.. {
            // The sum is formed afresh for each test, so that its rounding is that of one sum.
            let mut sum = leaking.clone();
            floats
                .rows
                .iter()
                .zip(&shares)
                .zip(&pulls)
                .for_each(|((row, share), pull)| add(&mut sum, share * pull, row));
            if is_short(&sum) {
                break;
            } else if sweep == MOST_SWEEPS || meter.is_cancelled() {
                return Err(Bound::SeemsToFail(sign, sum));
            }
            shorten(&mut sum, &mut shares, &concave, &floats.rows);
        }
    }
    Ok(())
}

#[test]
fn patterns_alone_agree_with_the_sweep() {
    let mut proved = 0;
    for (seed, result) in crate::tests::SWEPT.iter() {
        let data = crate::data::Data::new(&result.problem);
        for listed in result.minima.iter().take(3) {
            let bound = over_the_patterns(&Field::new(&data, listed).unwrap(), false, 1 << 20, &Meter::default());
            assert!(listed.unimprovable || !matches!(bound, Bound::Holds), "seed {seed}");
            proved += usize::from(matches!(bound, Bound::Holds));
        }
    }
    assert!(proved > 20, "{proved}");
}
