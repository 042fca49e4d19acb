//! The bounds must hold at any trial point, so they are tried on poor ones, where an omitted term would show.

use algebra::Ball;
use landscape::Meter;
use num_bigint::BigInt;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Trial, gap, sizes, walls};
use crate::{
    data::Data,
    tests::{SWEPT, claims},
    vector::quotients,
};

/// Whether a ball may hold what a far smaller one does.
fn holds(ball: &Ball, inner: &Ball) -> bool {
    (ball - inner).sign().is_none_or(std::cmp::Ordering::is_eq)
}

/// ‖r − r′‖ over the rows.
fn distance(poor: &Trial, fine: &Trial) -> f64 {
    let difference = |(poor_r, fine_r): (&BigInt, &BigInt)| (poor_r << (fine.places - poor.places)) - fine_r;
    let differences: Vec<BigInt> = poor.residual.iter().zip(&fine.residual).map(difference).collect();
    let differences = quotients(&differences, &(fine.residual_scale() << fine.places));
    differences.iter().zip(&fine.data.floats.counts).map(|(sum, count)| sum * sum / count).sum::<f64>().sqrt()
}

#[test]
fn the_balls_around_a_poor_trial_point_hold_the_optimum() {
    let (mut rng, meter, mut counts) = (ChaCha8Rng::seed_from_u64(1), Meter::default(), [0; 2]);
    for (seed, result) in SWEPT.iter() {
        let data = Data::new(&result.problem);
        for listed in result.minima.iter().filter(|minimum| !minimum.flat).take(4) {
            let claims = claims(&data, &listed.units).unwrap();
            let (Ok(mut poor), Ok(mut fine)) = (Trial::new(&data, &claims), Trial::new(&data, &claims)) else {
                continue;
            };
            if poor.refine(200, &meter).and(fine.refine(1000, &meter)).is_err() {
                continue;
            }
            // Only a point with over a hundred correct bits gets as far as the sizes.
            let correct = if rng.random() { rng.random_range(3..30) } else { rng.random_range(140..180) };
            for weight in poor.weights.iter_mut().flatten() {
                *weight += (&*weight * rng.random_range(-256..=256)) >> (correct + 8);
            }
            poor.evaluate();
            let (Ok(rough), Ok(exact)) = (gap::enclose(&poor), gap::enclose(&fine)) else { continue };
            assert!(distance(&poor, &fine) <= rough.radius.approximate(), "seed {seed}");
            assert!(
                rough.directions.concat().iter().zip(&exact.directions.concat()).all(|(a, b)| holds(a, b)),
                "seed {seed}"
            );
            counts[0] += 1;
            let sizes = |trial, optimum| sizes::enclose(trial, optimum, walls::check(trial, optimum)?);
            if let (Ok(rough), Ok(exact)) = (sizes(&poor, &rough), sizes(&fine, &exact)) {
                assert!(rough.iter().zip(&exact).all(|(a, b)| holds(a, b)), "seed {seed}");
                counts[1] += 1;
            }
        }
    }
    assert!(counts[0] > 200 && counts[1] > 50, "{counts:?}");
}
