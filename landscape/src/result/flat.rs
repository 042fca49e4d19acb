//! The shape of a flat minimum in floating point, from the outputs of its units at one point of it.
//!
//! Scaling each unit's t = a² by s keeps the fit just if Σ (s − 1) · output = 0, so the flat set is a polytope in s. It
//! serves to choose, sample and locate points, and proves nothing.

use std::collections::{BTreeSet, VecDeque};

use super::Unit;
use crate::{
    network::{Scorer, dot},
    problem::{OutputBias, Problem},
};

/// The number of vertices is exponential in the free units, so no more are listed.
const MOST_VERTICES: usize = 4096;
/// A scale or a slope below this is rounding.
const NOISE: f64 = 1e-9;

/// The polytope of the scales s.
pub struct Flat {
    /// A unit whose scale is free, and how all scales change as that one grows and the other free ones stay.
    ways: Vec<(usize, Vec<f64>)>,
}

impl Flat {
    /// The flat set of an entry's units.
    pub fn of_units(problem: &Problem, units: &[Unit], free_units: &[usize]) -> Self {
        Self::of_outputs(outputs(problem, units), free_units)
    }

    /// The units that are left once `rank` with independent outputs have been chosen, the most independent first.
    pub(crate) fn free_units(problem: &Problem, units: &[Unit], rank: usize) -> Vec<usize> {
        let mut rests: Vec<(usize, Vec<f64>)> = outputs(problem, units).into_iter().enumerate().collect();
        for _ in 0..rank {
            let square = |place: &usize| dot(&rests[*place].1, &rests[*place].1);
            let Some(longest) = (0..rests.len()).max_by(|a, b| square(a).total_cmp(&square(b))) else { break };
            let (_, chosen) = rests.remove(longest);
            for (_, rest) in &mut rests {
                let share = dot(&chosen, rest) / dot(&chosen, &chosen);
                subtract(rest, share, &chosen);
            }
        }
        rests.into_iter().map(|(unit, _)| unit).collect()
    }

    /// The outputs of the free units must lie in the span of the others, which must be independent.
    pub fn of_outputs(outputs: Vec<Vec<f64>>, free_units: &[usize]) -> Self {
        // Gram–Schmidt, with each vector carrying the combination of outputs that it is.
        let count = outputs.len();
        let mut basis: Vec<(Vec<f64>, Vec<f64>)> = Vec::new();
        let reduced = |basis: &[(Vec<f64>, Vec<f64>)], unit: usize| {
            let mut rest = outputs[unit].clone();
            let mut combination: Vec<f64> = (0..count).map(|other| f64::from(other == unit)).collect();
            for (vector, its_combination) in basis.iter().chain(basis) {
                let share = dot(vector, &rest) / dot(vector, vector);
                subtract(&mut rest, share, vector);
                subtract(&mut combination, share, its_combination);
            }
            (rest, combination)
        };
        for unit in (0..count).filter(|unit| !free_units.contains(unit)) {
            basis.push(reduced(&basis, unit));
        }
        Self { ways: free_units.iter().map(|&unit| (unit, reduced(&basis, unit).1)).collect() }
    }

    /// Directions in s that span it.
    pub fn directions(&self) -> impl Iterator<Item = &[f64]> {
        self.ways.iter().map(|(_, way)| &way[..])
    }

    /// The s of its vertices, and whether those are all.
    pub fn vertices(&self) -> (Vec<Vec<f64>>, bool) {
        let Some((_, any)) = self.ways.first() else { return (Vec::new(), true) };
        let mut corner = Corner { scales: vec![1.0; any.len()], ways: self.ways.clone() };
        for way in 0..self.ways.len() {
            corner = corner.after(way, -1.0).unwrap_or(corner);
        }
        let (mut bases, mut supports) = (BTreeSet::from([corner.free_units()]), BTreeSet::new());
        let (mut pending, mut vertices) = (VecDeque::from([corner]), Vec::new());
        while let Some(corner) = pending.pop_front() {
            if bases.len() < MOST_VERTICES {
                let neighbours = (0..corner.ways.len()).filter_map(|way| corner.after(way, 1.0));
                pending.extend(neighbours.filter(|next| bases.insert(next.free_units())));
            }
            if supports.insert(Vec::from_iter(corner.scales.iter().map(|&scale| scale > NOISE))) {
                vertices.push(corner.scales);
            }
        }
        (vertices, bases.len() < MOST_VERTICES)
    }
}

/// Each unit's output on the rows, up to the constant that a free bias makes good.
fn outputs(problem: &Problem, units: &[Unit]) -> Vec<Vec<f64>> {
    let (rows, is_free) = (Scorer::new(problem).x, problem.output_bias() == OutputBias::Free);
    let output = |unit: &Unit| {
        let values: Vec<f64> = rows.iter().map(|x| unit.a * (dot(&unit.b, x) + unit.c).max(0.0)).collect();
        let level = if is_free { values.iter().sum::<f64>() / values.len() as f64 } else { 0.0 };
        values.iter().map(|value| value - level).collect()
    };
    units.iter().map(output).collect()
}

/// A tableau of the simplex method.
struct Corner {
    scales: Vec<f64>,
    ways: Vec<(usize, Vec<f64>)>,
}

impl Corner {
    fn free_units(&self) -> BTreeSet<usize> {
        self.ways.iter().map(|&(unit, _)| unit).collect()
    }

    /// Follows one way, forth or back, until some unit vanishes. That unit becomes the free one.
    fn after(&self, way: usize, sense: f64) -> Option<Self> {
        let followed = &self.ways[way].1;
        let reach = |unit: usize| self.scales[unit] / (-sense * followed[unit]);
        let falling = (0..self.scales.len()).filter(|&unit| sense * followed[unit] < -NOISE);
        let vanishing = falling.min_by(|&a, &b| reach(a).total_cmp(&reach(b)))?;
        let moved = |(scale, slope): (&f64, &f64)| (scale + sense * reach(vanishing) * slope).max(0.0);
        let pivot: Vec<f64> = followed.iter().map(|slope| slope / followed[vanishing]).collect();
        let mut ways = self.ways.clone();
        for (_, other) in &mut ways {
            let share = other[vanishing];
            subtract(other, share, &pivot);
        }
        ways[way] = (vanishing, pivot);
        Some(Self { scales: self.scales.iter().zip(followed).map(moved).collect(), ways })
    }
}

fn subtract(target: &mut [f64], factor: f64, vector: &[f64]) {
    target.iter_mut().zip(vector).for_each(|(entry, other)| *entry -= factor * other);
}

#[test]
fn three_opposite_pairs_make_a_hexagon() {
    // Each pair's outputs differ by the last axis, so the differences must add up to zero.
    let output = |pair: usize, linear: f64| (0..3).map(|axis| f64::from(axis == pair)).chain([linear]).collect();
    let outputs = (0..3).flat_map(|pair| [output(pair, 0.0), output(pair, 1.0)]).collect();
    let (vertices, are_all) = Flat::of_outputs(outputs, &[3, 5]).vertices();
    let mut seconds: Vec<_> = vertices.iter().map(|scales| [1, 3, 5].map(|unit| scales[unit].round() as u8)).collect();
    seconds.sort_unstable();
    assert!(are_all);
    assert_eq!(seconds, [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]]);
}
