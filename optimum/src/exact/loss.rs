//! The exact loss of a network whose weights are floats.

use landscape::{BestNetwork, HiddenBias, OutputBias, network::Weights, numbers::float};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed};

use super::{dot, exponent, in_units_of, rounded_up};
use crate::data::{Data, Points, shifted_float};

/// The network with its loss rounded up, unless it does not fit the model or a number is not finite.
pub fn scored(data: &Data, weights: Weights) -> Option<BestNetwork> {
    let loss = fits(data, &weights).then(|| rounded_up(&loss(data, &weights)))?;
    loss.is_finite().then(|| BestNetwork::new(loss, weights))
}

fn numbers(Weights { a, b, c, bias, skip }: &Weights) -> impl Iterator<Item = f64> {
    a.iter().chain(b.iter().flatten()).chain(c).chain(skip).chain([bias]).copied()
}

fn fits(data: &Data, weights: &Weights) -> bool {
    let (model, features) = (&data.model, data.points.features());
    numbers(weights).all(f64::is_finite)
        && weights.b.iter().all(|b| b.len() == features)
        && weights.skip.len() == if model.skip { features } else { 0 }
        && (model.hidden_bias != HiddenBias::None || weights.c.iter().all(|&c| c == 0.0))
        && (model.output_bias.is_trained() || weights.bias == float(&data.points.offset))
}

/// One unit, whose weights are whole multiples of a power of two that the network shares.
struct Unit {
    a: BigInt,
    /// (b, c), exactly and as floats.
    hidden: Vec<BigInt>,
    floats: Vec<f64>,
}

fn loss(data: &Data, weights: &Weights) -> BigRational {
    let least = numbers(weights).filter_map(exponent).min().unwrap_or(0).min(0);
    let (whole, one) = (|&value: &f64| in_units_of(value, least), BigInt::one() << -least);
    let unit = |((a, b), c): ((&f64, &Vec<f64>), &f64)| {
        let floats = [b.as_slice(), &[*c]].concat();
        Unit { a: whole(a), hidden: floats.iter().map(whole).collect(), floats }
    };
    let units: Vec<Unit> = weights.a.iter().zip(&weights.b).zip(&weights.c).map(unit).collect();
    let skip: Vec<BigInt> = weights.skip.iter().map(|weight| whole(weight) * &one).collect();
    let outputs = outputs(data, &units, &skip);
    let output_unit = &one * &one * &data.points.x_unit * data.model.leak.denom();

    let bias = BigRational::new(whole(&weights.bias), one.clone());
    let shift = if data.model.output_bias.is_trained() { &bias - &data.points.offset } else { BigRational::default() };
    let penalised = data.points.features() + usize::from(data.model.hidden_bias == HiddenBias::Penalized);
    let squares = units.iter().map(|unit| unit.a.pow(2) + dot(&unit.hidden[..penalised], &unit.hidden)).sum();
    let mut squares = BigRational::new(squares, &one * &one);
    if data.model.output_bias == OutputBias::Penalized {
        squares += &bias * &bias;
    }
    &data.weight * (squared_error(data, &outputs, &output_unit, &shift) + &data.lambda * squares)
}

/// The output at each point without the bias, times the denominators of x and of the leak.
///
/// The network is linear while no unit changes its sign, so only those changes cost products of integers.
fn outputs(data: &Data, units: &[Unit], skip: &[BigInt]) -> Vec<BigInt> {
    let (points, leak) = (&data.points, &data.model.leak);
    let mut linear = vec![BigInt::ZERO; points.features() + 1];
    let add = |linear: &mut [BigInt], factor: BigInt, weights: &[BigInt]| {
        linear.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += &factor * weight)
    };
    add(&mut linear, leak.denom().clone(), skip);
    units.iter().for_each(|unit| add(&mut linear, &unit.a * leak.numer(), &unit.hidden));
    let (rise, mut are_on) = (leak.denom() - leak.numer(), vec![false; units.len()]);
    let (all, turning) = (Vec::from_iter(0..units.len()), turning_units(points, units));
    let output = |(point, x): (usize, &Vec<BigInt>)| {
        let row = [x.as_slice(), std::slice::from_ref(&points.x_unit)].concat();
        let bits = row.iter().map(BigInt::bits).max().unwrap_or(0);
        let floats: Vec<f64> = row.iter().map(|entry| shifted_float(entry, bits)).collect();
        for &index in turning.as_ref().map_or(&all, |turning| &turning[point]) {
            let (unit, is_on) = (&units[index], &mut are_on[index]);
            if *is_on != sure_sign(&unit.floats, &floats).unwrap_or_else(|| dot(&unit.hidden, &row).is_positive()) {
                *is_on = !*is_on;
                add(&mut linear, &unit.a * &rise * if *is_on { 1 } else { -1 }, &unit.hidden);
            }
        }
        dot(&linear, &row)
    };
    points.x.iter().enumerate().map(output).collect()
}

/// With one feature, the units that turn on or off at each point. Before the first, all count as off.
fn turning_units(points: &Points, units: &[Unit]) -> Option<Vec<Vec<usize>>> {
    let mut turning = (points.features() == 1).then(|| vec![Vec::new(); points.x.len() + 1])?;
    for (index, unit) in units.iter().enumerate() {
        let is_on = |x: &[BigInt]| (&unit.hidden[0] * &x[0] + &unit.hidden[1] * &points.x_unit).is_positive();
        let starts_on = is_on(&points.x[0]);
        turning[0].extend(starts_on.then_some(index));
        turning[points.x.partition_point(|x| is_on(x) == starts_on)].push(index);
    }
    Some(turning)
}

/// Whether a height is positive, if floats can tell.
fn sure_sign(weights: &[f64], row: &[f64]) -> Option<bool> {
    let (mut height, mut error) = (0.0, 0.0);
    for (weight, x) in weights.iter().zip(row) {
        height += weight * x;
        // Some hundreds of roundings, the row's own error of 2⁻⁹⁰⁰, and underflow.
        error += weight.abs() * (1e-12 * x.abs() + 1e-270) + f64::MIN_POSITIVE;
    }
    (height.is_finite() && height.abs() > error).then_some(height > 0.0)
}

/// Σ (y − offset − `shift` − output / `unit`)² over the rows.
fn squared_error(data: &Data, outputs: &[BigInt], unit: &BigInt, shift: &BigRational) -> BigRational {
    let points = &data.points;
    let totals: Vec<BigInt> = outputs.iter().zip(&points.counts).map(|(output, &count)| output * count).collect();
    let cross = BigRational::new(dot(outputs, &points.sums), unit * &points.y_unit);
    let unshifted = &points.squares - &cross - &cross + BigRational::new(dot(outputs, &totals), unit * unit);
    let residuals = BigRational::new(points.sums.iter().sum(), points.y_unit.clone())
        - BigRational::new(totals.iter().sum(), unit.clone());
    unshifted + shift * (shift * BigInt::from(points.counts.iter().sum::<u64>()) - &residuals - &residuals)
}
