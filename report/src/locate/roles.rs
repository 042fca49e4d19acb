//! What each unit of a network does on the data.

use landscape::{OutputBias, Problem, network::activation};

use super::fits::{centred, cosine, root_mean_square};
use crate::network::{Scorer, Weights, dot};

/// Two outputs whose cosine is at least so large have one shape.
pub const ALIKE: f64 = 0.995;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// All its weights are as good as zero.
    Zero,
    /// It is off on every row, and there is no leak.
    Dead,
    /// It is neither, but its output is as good as zero.
    Silent,
    /// No row is on the other side of its kink.
    Linear,
    Bent,
}

/// One unit on the rows.
pub struct Seen {
    pub role: Role,
    /// b·x + c.
    pub heights: Vec<f64>,
    pub output: Vec<f64>,
}

impl Seen {
    /// An output whose root mean square is at most `zero` counts as none.
    pub fn new(a: f64, b: &[f64], c: f64, data: &Scorer, zero: f64) -> Self {
        let heights: Vec<f64> = data.x.iter().map(|x| dot(b, x) + c).collect();
        let output: Vec<f64> = heights.iter().map(|&height| a * activation(height, data.leak)).collect();
        // Training leaves a kink near its row, and on either side of it.
        let lacks_side = |side: f64| {
            root_mean_square(&Vec::from_iter(heights.iter().map(|height| a * (side * height).max(0.0)))) <= zero
        };
        let is_small = root_mean_square(&output) <= zero;
        let role = if is_small && (a * a).max(root_mean_square(&heights).powi(2)) <= zero {
            Role::Zero
        } else if data.leak == 0.0 && heights.iter().all(|&height| height <= 0.0) {
            Role::Dead
        } else if is_small {
            Role::Silent
        } else if lacks_side(-1.0) || lacks_side(1.0) {
            Role::Linear
        } else {
            Role::Bent
        };
        Self { role, heights, output }
    }

    pub fn all(network: &Weights, data: &Scorer, zero: f64) -> Vec<Self> {
        network.a.iter().zip(&network.b).zip(&network.c).map(|((&a, b), &c)| Self::new(a, b, c, data, zero)).collect()
    }

    pub fn has_output(&self) -> bool {
        matches!(self.role, Role::Linear | Role::Bent)
    }
}

/// Sets of units, each of which matters alone, whose outputs add up to nothing, or to a constant if the bias is free.
pub fn cancelling(problem: &Problem, units: &[Seen], reach: f64) -> Vec<Vec<usize>> {
    let shape = |unit: &Seen| match problem.output_bias() {
        OutputBias::Free => centred(&unit.output),
        _ => unit.output.clone(),
    };
    let shapes: Vec<Vec<f64>> = units.iter().map(shape).collect();
    let cancels = |set: &[usize]| {
        let sum = |row: usize| set.iter().map(|&unit| shapes[unit][row]).sum::<f64>();
        let largest = set.iter().map(|&unit| root_mean_square(&shapes[unit])).fold(0.0, f64::max);
        let rest = root_mean_square(&Vec::from_iter((0..problem.rows()).map(sum)));
        largest > reach && rest <= reach.min(largest / 10.0)
    };
    let (mut sets, mut others) = (Vec::new(), Vec::new());
    for mut alike in of_one_shape(&shapes, (0..units.len()).filter(|&unit| units[unit].has_output())) {
        while let Some(pair) = first_pair(&alike, cancels) {
            alike.retain(|unit| !pair.contains(unit));
            sets.push(pair);
        }
        if cancels(&alike) { sets.push(alike) } else { others.extend(alike) }
    }
    // Units of different shapes can cancel too, as relu(x) − relu(−x) does with a linear one.
    others.sort_unstable();
    sets.extend(cancels(&others).then_some(others));
    sets.sort();
    sets
}

/// The units in classes whose outputs are multiples of each other.
fn of_one_shape(shapes: &[Vec<f64>], units: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
    let mut classes: Vec<Vec<usize>> = Vec::new();
    for unit in units {
        match classes.iter_mut().find(|class| cosine(&shapes[class[0]], &shapes[unit]).abs() >= ALIKE) {
            Some(class) => class.push(unit),
            None => classes.push(vec![unit]),
        }
    }
    classes
}

fn first_pair(units: &[usize], holds: impl Fn(&[usize]) -> bool) -> Option<Vec<usize>> {
    let pairs = (0..units.len()).flat_map(|later| (0..later).map(move |earlier| [units[earlier], units[later]]));
    pairs.into_iter().find(|pair| holds(pair)).map(Vec::from)
}
