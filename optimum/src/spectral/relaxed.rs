//! Chooses θ. The best is the residual of a relaxed problem, in which the atoms of each sign are a mixture, each point
//! takes any output that the two mixtures allow, and the linear part is free.

use super::rows::{Mixture, Rows};
use crate::{
    clock::Clock,
    data::Floats,
    linear::{Qr, Split, add, descend, dot, times},
};

const STEPS: usize = 1500;

struct Relaxed<'a> {
    floats: &'a Floats,
    rows: Rows,
    /// Of the weighted columns of X, and of the ones.
    linear: Qr,
}

/// The sum of θ on each point's rows.
pub fn best_pulls(floats: &Floats, clock: &Clock) -> Vec<f64> {
    let relaxed = Relaxed::new(floats);
    let (mixture, mut split) = (relaxed.rows.even_mixture(), Split::default());
    relaxed.linear.split(&floats.targets, &mut split);
    let start = [mixture.as_slice(), &mixture, &split.along].concat();
    let end = descend(start, STEPS, clock, |place| relaxed.loss(place));
    relaxed.linear.split(&relaxed.at(&end).1, &mut split);
    floats.weighted(&split.rest)
}

impl<'a> Relaxed<'a> {
    fn new(floats: &'a Floats) -> Self {
        let (mut linear, mut split) = (Qr::default(), Split::default());
        linear.reset(floats.points());
        for column in floats.columns.iter().map(|column| floats.weighted(column)).chain([floats.roots.clone()]) {
            linear.split(&column, &mut split);
            if !split.is_dependent() {
                linear.push(&split);
            }
        }
        Self { floats, rows: Rows::new(floats), linear }
    }

    /// The factor of |p| in the activation.
    fn bend(&self) -> f64 {
        (1.0 - self.floats.leak) / 2.0
    }

    /// The mixtures of both signs and the residual, at a place that has their vectors and then the linear part.
    fn at<'b>(&'b self, place: &'b [f64]) -> ([Mixture<'b>; 2], Vec<f64>) {
        let length = self.rows.size() * self.rows.size();
        let [up, down] = [0, length].map(|start| Mixture::new(&self.rows, &place[start..][..length]));
        let mut residual = self.floats.targets.clone();
        for (index, &size) in place[2 * length..].iter().enumerate() {
            add(&mut residual, -size, self.linear.column_of_q(index));
        }
        for (point, (residual, root)) in residual.iter_mut().zip(&self.floats.roots).enumerate() {
            let [low, high] = [up.least(point) - down.most(point), up.most(point) - down.least(point)];
            *residual -= residual.max(self.bend() * root * low).min(self.bend() * root * high);
        }
        ([up, down], residual)
    }

    /// The loss and its gradient.
    fn loss(&self, place: &[f64]) -> (f64, Vec<f64>) {
        let (([up, down], residual), lambda) = (self.at(place), self.floats.lambda / self.rows.stretch);
        let pulls = times(self.bend(), &self.floats.weighted(&residual));
        let mut downhill = up.gradient(pulls.iter().copied(), lambda);
        downhill.extend(down.gradient(pulls.iter().map(|pull| -pull), lambda));
        downhill.extend((0..place.len() - downhill.len()).map(|index| dot(self.linear.column_of_q(index), &residual)));
        (dot(&residual, &residual) + 2.0 * lambda * (up.size + down.size), times(-2.0, &downhill))
    }
}
