//! The moments of the points that each two units share, kept up to date as points cross kinks.
//!
//! A step moves few points across a kink, so this costs far less than forming Jᵀ J again.

use std::borrow::Cow;

use crate::{
    data::Floats,
    face::Chart,
    vector::{add, dot, products, times},
};

/// Everything is in white coordinates.
pub struct Overlaps {
    size: usize,
    /// For each unit, whether it is active on each point, and Σ x over those points.
    active: Vec<Vec<bool>>,
    sums: Vec<Vec<f64>>,
    /// For each two units, the lower triangle of Σ x xᵀ by rows.
    moments: Vec<f64>,
    /// α. If that is not zero, also Σ x and the lower triangle of Σ x xᵀ over all the points.
    leak: f64,
    total_sum: Vec<f64>,
    total_moments: Vec<f64>,
}

fn triangle(size: usize) -> usize {
    size * (size + 1) / 2
}

/// The place of an entry of a symmetric matrix in its lower triangle.
fn place(i: usize, j: usize) -> usize {
    triangle(i.max(j)) + i.min(j)
}

impl Overlaps {
    /// For units with ids below `units`, none of which is active anywhere yet.
    pub fn new(floats: &Floats, units: usize) -> Self {
        let size = floats.columns.len();
        let (mut total_sum, mut total_moments) = (vec![0.0; size], vec![0.0; triangle(size)]);
        for (row, &count) in floats.white_rows.iter().zip(&floats.counts).filter(|_| floats.leak != 0.0) {
            add(&mut total_sum, count, row);
            (0..size).for_each(|i| add(&mut total_moments[triangle(i)..], count * row[i], &row[..=i]));
        }
        Self {
            leak: floats.leak,
            total_sum,
            total_moments,
            size,
            active: vec![vec![false; floats.rows.len()]; units],
            sums: vec![vec![0.0; size]; units],
            moments: vec![0.0; triangle(units) * triangle(size)],
        }
    }

    /// Takes in the heights of the units that are left, each with its id. A unit that is once left out must stay out.
    pub fn follow(&mut self, floats: &Floats, units: &[(usize, &[f64])]) {
        let (mut square, mut crossed) = (Vec::new(), Vec::new());
        for &(id, heights) in units {
            crossed.clear();
            let states = heights.iter().zip(&self.active[id]).enumerate();
            crossed.extend(states.filter(|(_, (height, active))| (**height > 0.0) != **active).map(|(point, _)| point));
            for &point in &crossed {
                let (row, enters) = (&floats.white_rows[point], heights[point] > 0.0);
                let weight = if enters { floats.counts[point] } else { -floats.counts[point] };
                square.clear();
                square.extend((0..self.size).flat_map(|i| row[..=i].iter().map(move |entry| entry * row[i])));
                for &(other, _) in units.iter().filter(|&&(other, _)| other == id || self.active[other][point]) {
                    add(&mut self.moments[place(id, other) * square.len()..], weight, &square);
                }
                add(&mut self.sums[id], weight, row);
                self.active[id][point] = enters;
            }
        }
    }

    /// A unit's Xᵀ D 1.
    pub fn sum(&self, id: usize) -> Vec<f64> {
        let mut sum = times(1.0 - self.leak, &self.sums[id]);
        add(&mut sum, self.leak, &self.total_sum);
        sum
    }

    /// A unit's Xᵀ D q for each level q of the skip.
    pub fn levels(&self, floats: &Floats, id: usize) -> Vec<Vec<f64>> {
        let of_level = |level: &Vec<f64>| {
            let terms = level.iter().zip(&self.active[id]).map(|(&q, &active)| if active { q } else { self.leak * q });
            products(&floats.whitening.columns, &Vec::from_iter(terms))
        };
        floats.skip.levels.iter().map(of_level).collect()
    }

    /// The lower triangle of two units' Xᵀ D D′ X. Each D is α, plus 1 − α on the unit's active points.
    fn product(&self, [first, second]: [usize; 2]) -> Cow<'_, [f64]> {
        let (length, leak, bend) = (triangle(self.size), self.leak, 1.0 - self.leak);
        let shared = |a: usize, b: usize| &self.moments[place(a, b) * length..][..length];
        if leak == 0.0 {
            return shared(first, second).into();
        }
        let mut product = times(bend * bend, shared(first, second));
        add(&mut product, leak * bend, shared(first, first));
        add(&mut product, leak * bend, shared(second, second));
        add(&mut product, leak * leak, &self.total_moments);
        product.into()
    }

    /// Writes two units' Xᵀ D D′ X, with a column in the first one's chart for each direction of the second one's.
    pub fn in_charts(&self, ids: [usize; 2], [first, second]: [&Chart; 2], out: &mut Vec<f64>) {
        let (size, moments) = (self.size, self.product(ids));
        out.clear();
        (0..size).for_each(|j| out.extend((0..size).map(|i| moments[place(i, j)])));
        // Each product leaves the matrix transposed, so the two together change both sides.
        if let (Some(first), Some(second)) = (&first.white, &second.white) {
            for axes in [first, second] {
                let products = axes.iter().flat_map(|axis| out.chunks(size).map(move |column| dot(column, axis)));
                *out = products.collect();
            }
        }
    }
}
