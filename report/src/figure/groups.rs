//! Minima with nearly the same fit. On noisy data hundreds of minima make only a few shapes.

use landscape::Enumeration;

use super::COLORS;
use crate::network::{Scorer, fitted};

/// Fits are compared at so many of the data's points at most.
const PROBES: usize = 200;

/// The first tolerance, as a share of the spread of y, and its growth until the groups are few enough.
const FIRST_TOLERANCE: f64 = 0.02;
const GROWTH: f64 = 1.05;

/// There are no more groups than colours.
pub struct Groups {
    /// Each group's indices in the list, the lowest loss first.
    pub members: Vec<Vec<usize>>,
    /// How far a fit may be from its group's first. A short list has none, and a group for each minimum.
    pub tolerance: Option<f64>,
}

impl Groups {
    pub fn of(result: &Enumeration) -> Self {
        if result.minima.len() <= COLORS.len() {
            return Self { members: (0..result.minima.len()).map(|index| vec![index]).collect(), tolerance: None };
        }
        let Scorer { x, y, .. } = Scorer::new(&result.problem);
        let probes = probes(&x);
        let at_probes = |minimum| probes.iter().map(|x| &x[..]).map(fitted(&result.problem, minimum)).collect();
        let fits: Vec<Vec<f64>> = result.minima.iter().map(at_probes).collect();
        let mean = y.iter().sum::<f64>() / y.len() as f64;
        let spread = root_mean_square(y.iter().map(|y| y - mean)).max(1e-300);
        let tolerances = std::iter::successors(Some(FIRST_TOLERANCE * spread), |tolerance| Some(tolerance * GROWTH));
        let grouped = |tolerance| Some(Self { members: within(&fits, tolerance)?, tolerance: Some(tolerance) });
        let as_one = || Self { members: vec![(0..fits.len()).collect()], tolerance: Some(f64::INFINITY) };
        tolerances.take_while(|tolerance| tolerance.is_finite()).find_map(grouped).unwrap_or_else(as_one)
    }

    /// The colour of each minimum, which is that of its group.
    pub fn colors(&self) -> Vec<&'static str> {
        let mut colors = vec![COLORS[0]; self.members.iter().map(Vec::len).sum()];
        for (group, color) in self.members.iter().zip(COLORS) {
            group.iter().for_each(|&index| colors[index] = color);
        }
        colors
    }
}

/// Some of the points, and the middles between them, since two fits can agree on every point and differ between.
fn probes(x: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let points: Vec<&Vec<f64>> = x.iter().step_by(x.len().div_ceil(PROBES / 2)).collect();
    let middle = |(a, b): (&&Vec<f64>, &&Vec<f64>)| a.iter().zip(*b).map(|(a, b)| a.midpoint(*b)).collect();
    points.iter().map(|&point| point.clone()).chain(points.iter().zip(&points[1..]).map(middle)).collect()
}

fn root_mean_square(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(|value| value * value).sum::<f64>() / count).sqrt()
}

/// Each fit joins the group whose first fit is nearest, if that is within the tolerance. `None` if that takes too many.
fn within(fits: &[Vec<f64>], tolerance: f64) -> Option<Vec<Vec<usize>>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for (index, fit) in fits.iter().enumerate() {
        let gap = |group: &Vec<usize>| root_mean_square(fit.iter().zip(&fits[group[0]]).map(|(a, b)| a - b));
        let near = groups.iter().map(gap).enumerate().filter(|&(_, gap)| gap <= tolerance);
        match near.min_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((group, _)) => groups[group].push(index),
            None if groups.len() < COLORS.len() => groups.push(vec![index]),
            None => return None,
        }
    }
    Some(groups)
}
