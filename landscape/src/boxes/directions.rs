//! Looks for the z that give the inequality its widest margin, at a given θ. It only proposes.
//!
//! The left side is convex in z, with a kink wherever an absolute value passes zero. Each round bounds it by a quadratic
//! that touches it at the last z, and minimises that: (Σ |p_j|)² ≤ (Σ a_j) Σ p_j² / a_j for any positive a_j.

use super::{
    dense::{add_multiple, dot, solve_symmetric, zero},
    inequality::{Inequality, Witness},
    lanes::{Columns, Lanes, row_sum},
    pattern::Pattern,
    view::View,
};

const ROUNDS: usize = 12;

/// The kinks are rounded off by this share of a typical θ at first, and each round by this ratio less.
const FIRST_SOFTENING: f64 = 0.2;
const SOFTENING_RATIO: f64 = 0.35;

/// The search ends if this many more rounds like the last would not make the margin positive.
const PATIENCE: f64 = 3.0;

#[derive(Default)]
pub struct Directions {
    /// For each unit, the middle of the range of its D on the loose points.
    shares: Columns,
    /// The products of two columns of X, for the lower triangle by rows.
    products: Columns,
    /// For each unit, the weight of (x·z)² on the loose points; then that of (y + θ − f̄)², and a column for sums.
    weights: Columns,
    pull: Vec<f64>,
    vector: Vec<f64>,
    matrix: Vec<f64>,
}

impl Directions {
    /// Computes what all the patterns of a box share.
    pub fn prepare<const RANK: usize>(&mut self, view: View<RANK>) {
        let (loose, rank) = (view.loose, view.rank());
        self.shares.reset(view.units(), view.loose_count());
        self.products.reset(rank * (rank + 1) / 2, view.loose_count());
        self.weights.reset(view.units() + 2, view.loose_count());
        for block in view.blocks() {
            for unit in 0..view.units() {
                self.shares[(unit, block)] = loose.plus[(unit, block)] + loose.unsure[(unit, block)] * 0.5;
            }
            for (product, (a, b)) in triangle(rank).enumerate() {
                self.products[(product, block)] = loose.data[(a, block)] * loose.data[(b, block)];
            }
        }
    }

    /// Sets the witness's directions. Returns whether they seem to satisfy the inequality.
    pub fn find<const RANK: usize>(
        &mut self,
        view: View<RANK>,
        pattern: &Pattern,
        witness: &mut Witness,
        inequality: &mut Inequality,
    ) -> bool {
        view.firm_pull(&witness.fit, &mut self.pull);
        let goal = witness.goal(view, &self.pull);
        let typical = (row_sum(&witness.theta[0], &witness.theta[0]) / (view.loose_count() + 1) as f64).sqrt();
        let mut softening = FIRST_SOFTENING * typical + 1e-9 * view.tables.y_norm;
        witness.directions.clone_from(&witness.fit);
        self.reweigh(view, witness, softening);
        let mut last = f64::MIN;
        for _ in 0..ROUNDS {
            self.minimise(view, pattern, witness, softening);
            softening *= SOFTENING_RATIO;
            let square = self.reweigh(view, witness, softening) + inequality.firm_square(view, witness);
            let margin = goal - square / 4.0 - inequality.penalty(view, pattern, witness).unchecked();
            if margin > 0.0 {
                return true;
            }
            if margin + PATIENCE * (margin - last) < 0.0 {
                return false;
            }
            last = margin;
        }
        false
    }

    /// Sets the weights at the witness's z, with each a_j raised by `softening`. Returns the loose points' part of
    /// the greatest ‖y + θ − f‖².
    fn reweigh<const RANK: usize>(&mut self, view: View<RANK>, witness: &Witness, softening: f64) -> f64 {
        let (loose, rank, units, mut square) = (view.loose, view.rank(), view.units(), Lanes::ZERO);
        for block in view.blocks() {
            let bias = loose.data[(rank, block)] * witness.directions[view.bias()];
            let mut middle = loose.data[(rank + 1, block)] + witness.theta[(0, block)] - bias;
            let (mut radius, mut unsure_units) = (Lanes::ZERO, Lanes::ZERO);
            for unit in 0..units {
                let output = loose.data.times(view.part(&witness.directions, unit), block);
                middle = middle - self.shares[(unit, block)] * output;
                radius += loose.unsure[(unit, block)] * output.abs() * 0.5;
                unsure_units += loose.unsure[(unit, block)];
                self.weights[(unit, block)] = output.abs() * 0.5 + softening;
            }
            let greatest = middle.abs() + radius;
            let total = greatest + (unsure_units + 1.0) * softening;
            for unit in 0..units {
                self.weights[(unit, block)] = loose.unsure[(unit, block)] * total * 0.25 / self.weights[(unit, block)];
            }
            self.weights[(units, block)] = total / (middle.abs() + softening);
            square += greatest * greatest;
        }
        square.sum()
    }

    /// Moves z to the minimum of the quadratic bound.
    fn minimise<const RANK: usize>(
        &mut self,
        view: View<RANK>,
        pattern: &Pattern,
        witness: &mut Witness,
        softening: f64,
    ) {
        let size = view.unknowns();
        self.matrix.clear();
        (0..size).for_each(|row| self.matrix.extend_from_slice(&view.moments(row)[..size]));
        zero(&mut self.vector, size);
        add_multiple(&mut self.vector, 1.0, &self.pull);
        add_multiple(&mut self.vector, 1.0, view.moments(view.bias() + 1));
        for unit in 0..view.units() {
            self.add_loose_points(view, witness, unit);
            self.add_penalty(view, pattern, witness, unit, softening);
        }
        if view.tables.has_bias {
            self.add_bias(view, witness);
        }
        solve_symmetric(&mut self.matrix, &mut self.vector);
        witness.directions[..size].copy_from_slice(&self.vector);
    }

    /// Adds the loose points to one unit's rows of the normal equations.
    fn add_loose_points<const RANK: usize>(&mut self, view: View<RANK>, witness: &Witness, unit: usize) {
        let (data, rank, size) = (&view.loose.data, view.rank(), view.unknowns());
        let (middle, sums) = (view.units(), view.units() + 1);
        for other in 0..=unit {
            for block in view.blocks() {
                let shared = self.weights[(middle, block)] * self.shares[(unit, block)] * self.shares[(other, block)];
                self.weights[(sums, block)] = if other == unit { shared + self.weights[(unit, block)] } else { shared };
            }
            for (product, (a, b)) in triangle(rank).enumerate() {
                let sum = row_sum(&self.weights[sums], &self.products[product]);
                self.matrix[(unit * rank + a) * size + other * rank + b] += sum;
                if a != b {
                    self.matrix[(unit * rank + b) * size + other * rank + a] += sum;
                }
            }
        }
        for block in view.blocks() {
            let target = data[(rank + 1, block)] + witness.theta[(0, block)];
            self.weights[(sums, block)] = self.weights[(middle, block)] * self.shares[(unit, block)] * target;
        }
        (0..rank).for_each(|a| self.vector[unit * rank + a] += row_sum(&self.weights[sums], &data[a]));
    }

    /// The same for the last row, which is that of ζ.
    fn add_bias<const RANK: usize>(&mut self, view: View<RANK>, witness: &Witness) {
        let (data, rank, last) = (&view.loose.data, view.rank(), view.bias());
        let row = &mut self.matrix[last * (last + 1)..];
        for block in view.blocks() {
            let weighted = self.weights[(view.units(), block)] * data[(rank, block)];
            for (column, entry) in row[..last].iter_mut().enumerate() {
                *entry += (weighted * self.shares[(column / rank, block)] * data[(column % rank, block)]).sum();
            }
            row[last] += (weighted * data[(rank, block)]).sum();
            self.vector[last] += (weighted * (data[(rank + 1, block)] + witness.theta[(0, block)])).sum();
        }
    }

    /// Adds λ σ, as the cone's ellipsoid gives it, with √q ≤ q / 2ρ + ρ / 2.
    #[inline(always)]
    fn add_penalty<const RANK: usize>(
        &mut self,
        view: View<RANK>,
        pattern: &Pattern,
        witness: &Witness,
        unit: usize,
        softening: f64,
    ) {
        let (cone, rank, z) = (view.cones[unit], view.rank(), view.part(&witness.directions, unit));
        let (rows, twice_lambda) = (|| cone.spread.chunks_exact(rank).enumerate(), 2.0 * view.tables.lambda);
        let square: f64 = rows().map(|(a, row)| z[a] * dot(row, z) + softening * softening * row[a]).sum();
        let curvature = if square > 0.0 { twice_lambda / square.sqrt() } else { 0.0 };
        for (a, row) in rows() {
            add_multiple(&mut self.matrix[(unit * rank + a) * view.unknowns() + unit * rank..][..rank], curvature, row);
        }
        add_multiple(view.part_mut(&mut self.vector, unit), -twice_lambda * pattern.sign(unit), &cone.centre);
    }
}

/// The pairs (a, b) with b ≤ a < `size`.
#[inline(always)]
fn triangle(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|a| (0..a + 1).map(move |b| (a, b)))
}
