//! The nearest network of one entry, over all orders, splittings and flat directions.
//!
//! Each slot of such a network is a non-negative multiple of one of the entry's units e_j, and the copies of e_j have the
//! total square s_j ‖e_j‖², where s is 1 or, for a flat entry, any point of its polytope. Let G_j be the length of the
//! vector of the components along e_j of the slots that are dealt to it. The square of the distance is then a constant
//! less Σ (2 √s_j ‖e_j‖ G_j − s_j ‖e_j‖²).

use landscape::{Enumeration, Exact, Minimum};

use super::{
    dealing::Dealer,
    slot::{Slot, distance, slot},
};
use crate::{network::dot, shape::vertex_scales};

/// A small slot is a true copy of its unit if it is off that unit's ray by at most this share of its length.
const ALIGNED: f64 = 0.1;

/// The steps between two vertices of a flat entry, and the halvings that find each one's length.
const FLAT_STEPS: usize = 2000;
const HALVINGS: usize = 60;

pub struct Entry {
    /// Each unit over its length, and that length.
    directions: Vec<Slot>,
    lengths: Vec<f64>,
    /// The s of each vertex, if the entry is flat.
    vertices: Vec<Vec<f64>>,
    /// The convex weights on those that give s = 1.
    weights: Vec<f64>,
}

pub struct Nearest {
    pub slots: Vec<Slot>,
    pub distance: f64,
    /// For each slot, the direction of the unit that it copies. The origin has none.
    directions: Vec<Slot>,
}

/// The square of the distance from a slot to the ray of a unit vector.
fn off_ray(slot: &[f64], direction: &[f64]) -> f64 {
    let along = dot(slot, direction).max(0.0);
    slot.iter().zip(direction).map(|(entry, unit)| (entry - along * unit).powi(2)).sum()
}

impl Entry {
    pub fn new(minimum: &Minimum, result: &Enumeration) -> Self {
        let units: Vec<Slot> = minimum.units.iter().map(|unit| slot(unit.a, &unit.b, unit.c)).collect();
        let lengths: Vec<f64> = units.iter().map(|unit| dot(unit, unit).sqrt()).collect();
        let directions = units.iter().zip(&lengths).map(|(unit, length)| unit.iter().map(|w| w / length).collect());
        let mut vertices = vertex_scales(minimum, result);
        let mut weights = vec![1.0 / vertices.len() as f64; vertices.len()];
        if let Exact::Free { .. } = minimum.exact {
            // Its own point need not be the barycentre of the vertices that are known, so it joins them.
            weights = vertices.iter().map(|_| 0.0).chain([1.0]).collect();
            vertices.push(vec![1.0; lengths.len()]);
        }
        Self { directions: directions.collect(), lengths, vertices, weights }
    }

    /// A lower bound: no slot is nearer to its place than to the nearest of the units' rays.
    pub fn least_distance(&self, slots: &[Slot]) -> f64 {
        let least = |slot: &Slot| self.directions.iter().map(|ray| off_ray(slot, ray)).fold(dot(slot, slot), f64::min);
        slots.iter().map(least).sum::<f64>().sqrt()
    }

    pub fn nearest(&self, slots: &[Slot]) -> Nearest {
        if self.directions.is_empty() {
            let origin = vec![vec![0.0; slots[0].len()]; slots.len()];
            return Nearest { distance: distance(slots, &origin), slots: origin, directions: Vec::new() };
        }
        let dealer = Dealer::new(slots, &self.directions);
        let first = dealer.greedy();
        let owners = dealer.improved(first.clone(), &self.best_lengths(&dealer.pulls(&first)));
        let lengths = self.best_lengths(&dealer.pulls(&owners));
        let place = |(&owner, share): (&usize, f64)| {
            self.directions[owner].iter().map(|entry| entry * share * lengths[owner]).collect()
        };
        let nearest: Vec<Slot> = owners.iter().zip(dealer.shares(&owners)).map(place).collect();
        let directions = owners.iter().map(|&owner| self.directions[owner].clone()).collect();
        Nearest { distance: distance(slots, &nearest), slots: nearest, directions }
    }

    /// The lengths √s_j ‖e_j‖ that suit the pulls G_j best. The gain is concave in s, and each step moves weight from
    /// the worst vertex that has some to the best.
    fn best_lengths(&self, pulls: &[f64]) -> Vec<f64> {
        let mut weights = self.weights.clone();
        let mut scales = vec![1.0; self.lengths.len()];
        for _ in (0..FLAT_STEPS).filter(|_| !self.vertices.is_empty()) {
            let gradient = self.gradient(pulls, &scales);
            let by_slope = |a: &usize, b: &usize| {
                dot(&gradient, &self.vertices[*a]).total_cmp(&dot(&gradient, &self.vertices[*b]))
            };
            let best = (0..weights.len()).max_by(by_slope).expect("a flat entry has vertices");
            let worst = (0..weights.len()).filter(|&v| weights[v] > 0.0).min_by(by_slope).expect("some has weight");
            let way: Vec<f64> =
                self.vertices[best].iter().zip(&self.vertices[worst]).map(|(to, from)| to - from).collect();
            let at =
                |step: f64| -> Vec<f64> { scales.iter().zip(&way).map(|(s, w)| (s + step * w).max(0.0)).collect() };
            let step = last_true(weights[worst], |step| dot(&self.gradient(pulls, &at(step)), &way) > 0.0);
            if step < 1e-15 && step < weights[worst] {
                break;
            }
            (scales, weights[best], weights[worst]) = (at(step), weights[best] + step, weights[worst] - step);
        }
        scales.iter().zip(&self.lengths).map(|(scale, length)| scale.sqrt() * length).collect()
    }

    /// The gradient of the gain in s.
    fn gradient(&self, pulls: &[f64], scales: &[f64]) -> Vec<f64> {
        let slope = |((pull, length), scale): ((&f64, &f64), &f64)| {
            length * (pull.max(0.0) / scale.sqrt().max(f64::EPSILON) - length)
        };
        pulls.iter().zip(&self.lengths).zip(scales).map(slope).collect()
    }
}

/// Where in [0, `end`] a condition stops holding, if it holds only up to some point.
fn last_true(end: f64, holds: impl Fn(f64) -> bool) -> f64 {
    if holds(end) {
        return end;
    }
    let halve = |(low, high): (f64, f64), _| match low.midpoint(high) {
        middle if holds(middle) => (middle, high),
        middle => (low, middle),
    };
    (0..HALVINGS).fold((0.0, end), halve).0
}

impl Nearest {
    /// How many of the network's slots are zero. In a wide network a true copy can be as small as a zero unit, but it
    /// points along its unit.
    pub fn zero_slots(&self, slots: &[Slot], reach: f64) -> usize {
        let is_zero = |&(index, slot): &(usize, &Slot)| {
            let square = dot(slot, slot);
            let is_copy = |direction: &Slot| off_ray(slot, direction) < ALIGNED * ALIGNED * square;
            square <= reach * reach && !self.directions.get(index).is_some_and(is_copy)
        };
        slots.iter().enumerate().filter(is_zero).count()
    }
}
