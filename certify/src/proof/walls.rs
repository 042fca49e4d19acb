//! Proves that each unit of the optimum lies in its face.

use algebra::Ball;
use num_bigint::{BigInt, Sign};
use num_traits::{ToPrimitive, Zero};

use super::{Refusal, Trial, gap::Optimum, point::Point};

/// An output is rounded to integers of so many bits, whose products add up in an `i128`.
pub const OUTPUT_BITS: u64 = 48;

/// One unit's output D X v on the points, rounded.
pub struct Output {
    /// Each is within 2 of its true value times `factor`, where v is the optimum's.
    pub values: Vec<i64>,
    pub factor: Ball,
}

/// Each unit's output, if all its heights have their face's signs. Those on its `0` points are zero by construction.
///
/// A sliding unit has no c yet, so its signs are left to [`check_sliding`].
pub fn check(trial: &Trial, optimum: &Optimum) -> Result<Vec<Output>, Refusal> {
    let longest = trial.data.integers.longest_square.div_ceil(2);
    (0..trial.claims.len()).map(|unit| output(trial, unit, &optimum.misses[unit], longest)).collect()
}

/// Checks the signs of the sliding units, once their c is known.
pub fn check_sliding(trial: &Trial, point: &Point) -> Result<(), Refusal> {
    for unit in (0..trial.claims.len()).filter(|&unit| trial.frames[unit].slides) {
        for (row, &sign) in trial.data.integers.rows.iter().zip(&trial.claims[unit].face.signs) {
            let height: Ball = point.directions[unit].iter().zip(row).map(|(weight, x)| weight * x).sum();
            if height.sign().ok_or(Refusal::Tie("the height of a unit at a point"))? as i8 != sign {
                return Err(Refusal::Outside);
            }
        }
    }
    Ok(())
}

/// Every integer row is shorter than 2^`row_bits`.
fn output(trial: &Trial, unit: usize, miss: &Ball, row_bits: u64) -> Result<Output, Refusal> {
    let (signs, integers) = (&trial.claims[unit].face.signs, &trial.data.integers);
    // By Cauchy–Schwarz, an integer height of the trial point is within 2^error_bits of that of t v.
    let error_bits = miss.magnitude().map_or(0, |miss| (miss + (row_bits + trial.places) as i64).max(0) as u64);
    let (mut heights, mut is_in_doubt) = (Vec::with_capacity(signs.len()), false);
    for (height, &sign) in integers.heights(&trial.weights[unit]).into_iter().zip(signs) {
        let height = if sign == 0 { BigInt::ZERO } else { height };
        let is_tested = sign != 0 && !trial.frames[unit].slides;
        if is_tested && height.bits() <= error_bits {
            is_in_doubt = true;
        } else if is_tested && (height.sign() == Sign::Plus) != (sign > 0) {
            return Err(Refusal::Outside);
        }
        heights.push(match integers.slope(sign) {
            _ if sign > 0 => height,
            slope if slope.is_zero() => BigInt::ZERO,
            slope => height * slope / integers.slope(1),
        });
    }
    // The division by ν adds less than 1 to the error.
    let error_bits = error_bits + u64::from(!integers.slope(0).is_zero());
    let highest = heights.iter().map(BigInt::bits).max().unwrap_or(0);
    // Dropping these bits adds less than 1 to an error that is then below 1.
    let dropped = highest.checked_sub(OUTPUT_BITS).filter(|&dropped| dropped >= error_bits && !is_in_doubt);
    let dropped = dropped.ok_or(Refusal::Tie("the height of a unit at a point"))?;
    let values = heights.into_iter().map(|height| (height >> dropped).to_i64().expect("it has few bits")).collect();
    let factor = (&trial.size(unit) * &integers.scale).scaled(trial.places as i64 - dropped as i64);
    Ok(Output { values, factor })
}
