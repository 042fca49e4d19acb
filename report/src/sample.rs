//! Concrete networks of width L on the minima of a result.

use std::{
    f64::consts::TAU,
    io::{self, Write},
};

use landscape::{Enumeration, Minimum, Problem};
use rand::{
    Rng, SeedableRng,
    seq::{SliceRandom, index},
};
use rand_chacha::ChaCha8Rng;
use serde::Serialize;

use crate::{
    network::{Scorer, Weights, parts},
    shape::spanning_scales,
    spare::{has_dead_units, resting_unit},
};

/// A network on a minimum.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Network {
    /// The number of the minimum that it lies on, from 1 as in the table. It is 0 for a best network that is no entry.
    pub minimum: usize,
    pub loss: f64,
    #[serde(flatten)]
    pub weights: Weights,
}

/// `count` networks: one on each minimum in order of loss, and then on each continuum in turn. If there is no continuum
/// the isolated minima come round again. The units of each network are in random order.
pub fn sample(result: &Enumeration, count: usize, seed: u64) -> impl Iterator<Item = Network> {
    let all = 0..result.minima.len();
    let continua: Vec<usize> = all.clone().filter(|&index| result.minima[index].dimension > 0).collect();
    let repeated = if continua.is_empty() { all.clone().collect() } else { continua };
    let (scorer, mut rng) = (Scorer::new(&result.problem), ChaCha8Rng::seed_from_u64(seed));
    let spans: Vec<_> = result.minima.iter().take(count).map(|minimum| spanning_scales(minimum, result)).collect();
    let indices = all.chain(repeated.into_iter().cycle()).take(count);
    let resting = resting_network(&result.problem);
    let best = crate::optimum::Optimum::alone(result).filter(|_| result.minima.is_empty()).map(|best| best.network);
    let best = best.map(|best| Network { minimum: 0, loss: best.loss, weights: padded(best.weights(), &resting) });
    let best = best.filter(|_| count > 0);
    indices.map(move |index| network(result, &scorer, index, &spans[index], resting.clone(), &mut rng)).chain(best)
}

/// The same network, with a spare slot if it has no unit.
fn padded(network: Weights, resting: &Weights) -> Weights {
    if network.a.is_empty() { Weights { bias: network.bias, skip: network.skip, ..resting.clone() } } else { network }
}

/// The network whose every slot is spare.
fn resting_network(problem: &Problem) -> Weights {
    let ((b, c), width) = (resting_unit(problem), problem.width());
    Weights { a: vec![0.0; width], b: vec![b; width], c: vec![c; width], ..Weights::default() }
}

fn network(
    result: &Enumeration,
    scorer: &Scorer,
    index: usize,
    span: &[Vec<f64>],
    resting: Weights,
    rng: &mut impl Rng,
) -> Network {
    let (problem, minimum) = (&result.problem, &result.minima[index]);
    let mut weights = Weights { skip: minimum.skip.clone(), bias: parts(problem, minimum).bias, ..resting };
    for (slot, copy) in slots(minimum, problem, span, rng).into_iter().enumerate() {
        let Some((unit, factor)) = copy else { continue };
        let unit = &minimum.units[unit];
        weights.a[slot] = factor * unit.a;
        weights.b[slot] = unit.b.iter().map(|b| factor * b).collect();
        weights.c[slot] = factor * unit.c;
    }
    // A free bias can change along a flat minimum.
    if minimum.flat {
        weights.bias = scorer.best_bias(&weights);
    }
    Network { minimum: index + 1, loss: minimum.loss, weights }
}

/// For each slot of a random network on the minimum, the unit that it copies and the factor on its weights, unless it is
/// left dead.
fn slots(minimum: &Minimum, problem: &Problem, span: &[Vec<f64>], rng: &mut impl Rng) -> Vec<Option<(usize, f64)>> {
    let (units, width) = (minimum.units.len(), problem.width());
    if units == 0 {
        return Vec::new();
    }
    let scales = point_in_hull(span, units, rng);
    let live = if has_dead_units(problem) { rng.random_range(units..=width) } else { width };
    let mut slots = vec![None; width - live];
    for (unit, copies) in composition(live, units, rng).into_iter().enumerate() {
        // The copies share the unit's t, so their factors lie on a sphere. Uniform there is uniform in the weights.
        slots.extend(point_on_sphere(copies, rng).into_iter().map(|factor| Some((unit, factor * scales[unit].sqrt()))));
    }
    slots.shuffle(rng);
    slots
}

/// `parts` positive numbers that add up to `total`, each such list being as likely.
fn composition(total: usize, parts: usize, rng: &mut impl Rng) -> Vec<usize> {
    let mut cuts: Vec<usize> = index::sample(rng, total - 1, parts - 1).into_iter().map(|cut| cut + 1).collect();
    cuts.extend([0, total]);
    cuts.sort_unstable();
    cuts.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// A standard normal variate, by Box and Muller's method.
fn normal(rng: &mut impl Rng) -> f64 {
    let radius = (-2.0 * rng.sample::<f64, _>(rand::distr::Open01).ln()).sqrt();
    radius * (TAU * rng.random::<f64>()).cos()
}

/// A uniform point on the positive part of the unit sphere.
fn point_on_sphere(length: usize, rng: &mut impl Rng) -> Vec<f64> {
    let point: Vec<f64> = (0..length).map(|_| normal(rng).abs()).collect();
    let norm = point.iter().fold(0.0, |norm: f64, &entry| norm.hypot(entry));
    point.into_iter().map(|entry| entry / norm).collect()
}

/// A uniform point in the polytope that these points span together with (1, …, 1), which is inside it.
///
/// The polytope is where its affine hull meets the positive orthant. It need not be a simplex, so random convex weights
/// would crowd its middle. A hit-and-run walk does not, and on a segment its first step is already exact.
fn point_in_hull(vertices: &[Vec<f64>], length: usize, rng: &mut impl Rng) -> Vec<f64> {
    const STEPS_PER_VERTEX: usize = 10;
    let mut point = vec![1.0; length];
    for _ in 0..STEPS_PER_VERTEX * vertices.len() {
        let mut direction = vec![0.0; length];
        for vertex in vertices {
            let weight = normal(rng);
            direction.iter_mut().zip(vertex).for_each(|(entry, scale)| *entry += weight * (scale - 1.0));
        }
        let reach = |sign: f64| {
            let falling = point.iter().zip(&direction).filter(|(_, slope)| sign * *slope < 0.0);
            falling.map(|(entry, slope)| entry / slope.abs()).fold(f64::INFINITY, f64::min)
        };
        let (back, forth) = (reach(-1.0), reach(1.0));
        let step = rng.random::<f64>() * (back + forth) - back;
        if step.is_finite() {
            point.iter_mut().zip(&direction).for_each(|(entry, slope)| *entry = (*entry + step * slope).max(0.0));
        }
    }
    point
}

/// Writes a header and a line for each network: `minimum`, `loss`, a, the rows of B, c, `bias` and any skip.
pub fn write_csv(out: &mut impl Write, problem: &Problem, networks: impl Iterator<Item = Network>) -> io::Result<()> {
    let named = |letter: char| (1..=problem.width()).map(move |unit| format!("{letter}{unit}"));
    let b = named('b').flat_map(|unit| (1..=problem.features()).map(move |feature| format!("{unit}_{feature}")));
    let skip: String = (1..=problem.features()).filter(|_| problem.has_skip()).map(|j| format!(",skip{j}")).collect();
    writeln!(out, "minimum,loss,{},bias{skip}", named('a').chain(b).chain(named('c')).collect::<Vec<_>>().join(","))?;
    for Network { minimum, loss, weights: Weights { a, b, c, bias, skip } } in networks {
        write!(out, "{minimum},{loss:?}")?;
        for value in a.iter().chain(b.iter().flatten()).chain(&c).chain([&bias]).chain(&skip) {
            write!(out, ",{value:?}")?;
        }
        writeln!(out)?;
    }
    Ok(())
}

/// Writes a JSON list with a line for each network.
pub fn write_json(out: &mut impl Write, networks: impl Iterator<Item = Network>) -> io::Result<()> {
    write!(out, "[")?;
    for (index, network) in networks.enumerate() {
        writeln!(out, "{}", if index == 0 { "" } else { "," })?;
        serde_json::to_writer(&mut *out, &network)?;
    }
    writeln!(out, "\n]")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The largest gap between the values' distribution and the uniform one on [0, 1].
    fn distance_from_uniform(mut values: Vec<f64>) -> f64 {
        values.sort_by(f64::total_cmp);
        let gaps = values.iter().enumerate().map(|(rank, value)| (value - rank as f64 / values.len() as f64).abs());
        gaps.fold(0.0, f64::max)
    }

    #[test]
    fn a_split_is_uniform_on_its_sphere() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let angles = (0..4000).map(|_| point_on_sphere(2, &mut rng)[0].asin() / (TAU / 4.0)).collect();
        assert!(distance_from_uniform(angles) < 0.03);
        // Archimedes: height is uniform on the sphere in three dimensions.
        assert!(distance_from_uniform((0..4000).map(|_| point_on_sphere(3, &mut rng)[1]).collect()) < 0.03);
    }

    #[test]
    fn a_square_is_covered_uniformly() {
        let square = [[2., 0., 2., 0.], [2., 0., 0., 2.], [0., 2., 2., 0.], [0., 2., 0., 2.]].map(Vec::from);
        let mut rng = ChaCha8Rng::seed_from_u64(2);
        let points: Vec<Vec<f64>> = (0..4000).map(|_| point_in_hull(&square, 4, &mut rng)).collect();
        assert!(points.iter().all(|point| (point[0] + point[1] - 2.0).abs() < 1e-12));
        for axis in [0, 2] {
            assert!(distance_from_uniform(points.iter().map(|point| point[axis] / 2.0).collect()) < 0.03);
        }
    }

    #[test]
    fn every_way_to_deal_the_slots_occurs() {
        let mut rng = ChaCha8Rng::seed_from_u64(3);
        let ways: std::collections::BTreeSet<_> = (0..100).map(|_| composition(4, 2, &mut rng)).collect();
        assert_eq!(Vec::from_iter(ways), [[1, 3], [2, 2], [3, 1]]);
        assert_eq!(composition(1, 1, &mut rng), [1]);
    }
}
