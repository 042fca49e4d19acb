//! Which minima share a panel. On noisy data hundreds of minima make only a few shapes.

use landscape::{
    Enumeration,
    numbers::{counted_as, label},
};

use super::{
    frame::Drawing,
    marks::{COLORS, OTHERS},
};
use crate::network::{Scorer, fitted};

/// Fits are compared at so many of the data's points at most.
const PROBES: usize = 200;
/// So many of the lowest minima always lead a panel.
const BEST: usize = 4;
/// How far above its group's first a minimum's loss may be, as a share of that one's.
const LOSS_TOLERANCE: f64 = 0.01;
/// How far from it its fit may be, in root mean square, as a share of the spread of y.
const FIT_TOLERANCE: f64 = 0.05;

/// The lowest minima, in no more groups than there are colours.
pub struct Groups {
    /// Each group's indices in the list, the lowest loss first.
    pub members: Vec<Vec<usize>>,
    /// The minima that are in none, each with its loss.
    rest: Vec<(usize, f64)>,
}

impl Groups {
    pub fn of(result: &Enumeration, data: &Scorer) -> Self {
        let mean = data.y.iter().sum::<f64>() / data.y.len() as f64;
        let tolerance = FIT_TOLERANCE * root_mean_square(data.y.iter().map(|y| y - mean));
        let (probes, is_short) = (probes(&data.x), result.minima.len() <= COLORS.len());
        let mut groups = Self { members: Vec::new(), rest: Vec::new() };
        let mut firsts: Vec<Outline> = Vec::new();
        for (index, minimum) in result.minima.iter().enumerate() {
            let values = probes.iter().map(Vec::as_slice).map(fitted(&result.problem, minimum)).collect();
            let outline = Outline { loss: minimum.loss, values };
            match outline.nearest(&firsts, tolerance).filter(|_| index >= BEST && !is_short) {
                Some(group) => groups.members[group].push(index),
                None if firsts.len() < COLORS.len() => {
                    firsts.push(outline);
                    groups.members.push(vec![index]);
                }
                None => groups.rest.push((index, minimum.loss)),
            }
        }
        groups
    }

    /// The colour of each minimum, which is that of its group.
    pub fn colors(&self) -> Vec<&'static str> {
        let mut colors = vec![OTHERS; self.members.iter().map(Vec::len).sum::<usize>() + self.rest.len()];
        for (group, color) in self.members.iter().zip(COLORS) {
            group.iter().for_each(|&index| colors[index] = color);
        }
        colors
    }

    /// A drawing with a panel for each group, once it says which minima share a panel and which have none.
    pub fn explained(&self, mut drawing: Drawing) -> Drawing {
        let shared = Vec::from_iter(self.members.iter().filter(|members| members.len() > 1));
        if !shared.is_empty() {
            drawing.notes.push(format!(
                "“Also” names minima within {}% of the panel's loss, whose fits are within {}% of the spread of y.",
                100.0 * LOSS_TOLERANCE,
                100.0 * FIT_TOLERANCE
            ));
            let named = shared.iter().map(|members| format!("#{} for {}", members[0] + 1, numbers(&members[1..])));
            drawing.caption += &format!(" Some panels also stand for others: {}.", Vec::from_iter(named).join("; "));
        }
        if let Some(&(index, loss)) = self.rest.first() {
            let rest = counted_as(self.rest.len(), "minimum has", "minima have");
            drawing.notes.push(format!("{rest} no panel. The lowest is #{}, at {}.", index + 1, label(loss, 6)));
        }
        drawing
    }
}

/// A minimum's loss, and its function at the probes.
struct Outline {
    loss: f64,
    values: Vec<f64>,
}

impl Outline {
    /// Of the lower ones that are close in both loss and fit, the index of the nearest in fit.
    fn nearest(&self, lower: &[Self], tolerance: f64) -> Option<usize> {
        let gap = |other: &Self| root_mean_square(self.values.iter().zip(&other.values).map(|(a, b)| a - b));
        let close_in_loss =
            lower.iter().enumerate().filter(|(_, other)| self.loss <= (1.0 + LOSS_TOLERANCE) * other.loss);
        let close = close_in_loss.map(|(index, other)| (index, gap(other))).filter(|&(_, gap)| gap <= tolerance);
        close.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
    }
}

/// The numbers of the minima with these ascending indices, as `#2, 5–9`.
pub fn numbers(indices: &[usize]) -> String {
    let run = |run: &[usize]| match run {
        [first, .., last] => format!("{}–{}", first + 1, last + 1),
        _ => (run[0] + 1).to_string(),
    };
    format!("#{}", Vec::from_iter(indices.chunk_by(|a, b| a + 1 == *b).map(run)).join(", "))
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
