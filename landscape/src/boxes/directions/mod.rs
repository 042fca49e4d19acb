//! Looks for the z that give the inequality its widest margin, at a given θ. It only proposes.
//!
//! The left side is convex in z, with a kink wherever an absolute value passes zero. Each round bounds it by a quadratic
//! that touches it at the last z, and minimises that: (Σ |p_j|)² ≤ (Σ a_j) Σ p_j² / a_j for any positive a_j.

mod thorough;

use super::{
    columns::{Columns, row_sum},
    copies::{Build, apart},
    dense::{reshape, rounded_inner},
    inequality::Inequality,
    lanes::{Four, Lanes, Precision},
    pattern::Pattern,
    system::solve_symmetric,
    view::View,
    witness::Witness,
};

const ROUNDS: usize = 12;

/// How soon the search gives up.
struct Schedule {
    /// The kinks are rounded off by this share of a typical θ at first, and each round by this ratio less.
    first_softening: f64,
    softening_ratio: f64,
    /// The search ends if this many more rounds like the last would not make the margin positive.
    patience: f64,
    /// It also ends if the margin is short by this share of y·θ.
    hopeless: f64,
}

const QUICK: Schedule = Schedule { first_softening: 0.2, softening_ratio: 0.35, patience: 3.0, hopeless: 0.15 };

/// With many units the first round often misses by many times y·θ, and the second succeeds.
const THOROUGH: Schedule =
    Schedule { first_softening: 2.0, softening_ratio: 0.12, patience: 10.0, hopeless: f64::INFINITY };

/// If it ends short by this share, few of the box's parts are discarded. A test of them all then costs more
/// than it spares.
const WIDE_MISS: f64 = 0.1;

/// A margin within this many times its rounding error could have either sign.
const BLUR: f64 = 4.0;

/// So many sums over the loose points are formed in one pass.
const BATCH: usize = 3;

/// What the inequality seems to come to.
#[derive(PartialEq, Eq)]
pub enum Outlook {
    Holds,
    Fails,
    /// By so much that it is likely to fail in the parts of the box too.
    FailsWidely,
    /// Rounding hides it.
    Blurred,
}

#[derive(Default)]
pub struct Directions<R: Precision> {
    /// For each unit, 1 on the loose points on which its D is taken to range.
    unsure: Columns<Four>,
    /// The middle of that range: without κ, and with it.
    shares: Columns<Four>,
    slopes: Columns<Four>,
    /// y + θ on the loose points, less the linear part of f.
    rests: Vec<R::Lanes>,
    /// The products of two columns of X, for the lower triangle by rows, and then zeros up to a multiple of [`BATCH`].
    products: Columns<R::Lanes>,
    /// For each unit, the weight of (x·z)² on the loose points; then that of (y + θ − f̄)². Any would do, so they are
    /// doubles.
    weights: Columns<Four>,
    /// One column: the factors of a sum over the loose points.
    factors: Columns<R::Lanes>,
    /// A weighted sum of each product.
    sums: Vec<R>,
    /// The normal equations, in the layout of the moments.
    matrix: Vec<R>,
}

impl<R: Precision> Directions<R> {
    /// Computes what all the patterns of a box share.
    #[inline(always)]
    pub fn prepare<B: Build>(&mut self, view: View<R, B>) {
        let (loose, rank) = (view.loose, view.rank());
        self.unsure.reshape(view.units(), view.loose_count());
        self.shares.reshape(view.units(), view.loose_count());
        self.slopes.reshape(view.units(), view.loose_count());
        self.products.reset(product_count(rank), view.loose_count());
        reshape(&mut self.sums, product_count(rank));
        self.weights.reshape(view.units() + 1, view.loose_count());
        self.factors.reshape(1, view.loose_count());
        for block in view.blocks() {
            for unit in 0..view.units() {
                self.set_range(view, (unit, block), loose.unsure[(unit, block)]);
            }
            for (product, (a, b)) in triangle(rank).enumerate() {
                self.products[(product, block)] = loose.data[(a, block)] * loose.data[(b, block)];
            }
        }
    }

    #[inline(always)]
    fn set_range<B: Build>(&mut self, view: View<R, B>, at: (usize, usize), unsure: Four) {
        self.unsure[at] = unsure;
        self.shares[at] = view.loose.plus[at] + unsure * 0.5;
        self.slopes[at] = self.shares[at] + view.leak().map_or(0.0, R::rounded);
    }

    /// Sets the witness's directions. `pull` is Aᵀθ on the firm points.
    #[inline(always)]
    pub fn find<B: Build>(
        &mut self,
        view: View<R, B>,
        pattern: &Pattern,
        witness: &mut Witness<R>,
        pull: &[R],
        inequality: &mut Inequality<R>,
    ) -> Outlook {
        let goal = witness.goal(view, pull);
        let typical = (witness.loose_square().unchecked() / (view.loose_count() + 1) as f64).sqrt();
        let schedule = if pattern.is_thorough { &THOROUGH } else { &QUICK };
        let mut softening = schedule.first_softening * typical + R::UNIT.sqrt() / 16.0 * view.tables.y_norm;
        witness.directions.clone_from(&witness.fit);
        if pattern.is_thorough {
            self.bind(view, pattern, witness, softening, true);
        }
        self.reweigh(view, witness, softening);
        let mut last = f64::MIN;
        for _ in 0..ROUNDS {
            apart!(view.build, self.minimise(view, pattern, witness, pull, softening));
            softening *= schedule.softening_ratio;
            let square = if pattern.is_thorough {
                self.bind(view, pattern, witness, softening, false);
                self.reweigh(view, witness, softening);
                inequality.greatest_square(view, pattern, witness)
            } else {
                self.reweigh(view, witness, softening) + inequality.firm_square(view, witness)
            };
            let margin =
                (goal - square * R::of(0.25)).rounded() - inequality.penalty(view, pattern, witness).unchecked();
            if margin > 0.0 {
                shorten(view, witness, margin);
                return Outlook::Holds;
            }
            let gain = margin - std::mem::replace(&mut last, margin);
            if margin + schedule.patience * gain < 0.0 || margin < -schedule.hopeless * goal.rounded().abs() {
                break;
            }
        }
        match last < -BLUR * rounding_error(view, witness) {
            true if last < -WIDE_MISS * goal.rounded().abs() => Outlook::FailsWidely,
            true => Outlook::Fails,
            false => Outlook::Blurred,
        }
    }

    /// Sets the weights at the witness's z, with each a_j raised by `softening`. Returns the loose points' part of
    /// the greatest ‖y + θ − f‖².
    #[inline(always)]
    fn reweigh<B: Build>(&mut self, view: View<R, B>, witness: &Witness<R>, softening: f64) -> R {
        apart!(view.build, {
            let (loose, units, mut square) = (view.loose, view.units(), R::Lanes::default());
            witness.rests(view, &mut self.rests);
            for (block, &rest) in self.rests.iter().enumerate() {
                let mut middle = rest;
                let (mut radius, mut unsure_units) = (R::Lanes::default(), Four::default());
                for unit in 0..units {
                    let output = loose.data.times(view.part(&witness.directions, unit), block);
                    middle = middle - output.masked(self.shares[(unit, block)]);
                    radius = radius + output.abs().masked(self.unsure[(unit, block)] * 0.5);
                    unsure_units = unsure_units + self.unsure[(unit, block)];
                    self.weights[(unit, block)] = output.rounded().abs() * 0.5 + softening;
                }
                let greatest = middle.abs() + radius;
                let total = greatest.rounded() + (unsure_units + 1.0) * softening;
                for unit in 0..units {
                    self.weights[(unit, block)] =
                        self.unsure[(unit, block)] * total * 0.25 / self.weights[(unit, block)];
                }
                self.weights[(units, block)] = total / (middle.rounded().abs() + softening);
                square = square + greatest * greatest;
            }
            square.sum()
        })
    }

    /// Moves z to the minimum of the quadratic bound.
    #[inline(always)]
    fn minimise<B: Build>(
        &mut self,
        view: View<R, B>,
        pattern: &Pattern,
        witness: &mut Witness<R>,
        pull: &[R],
        softening: f64,
    ) {
        let size = view.unknowns();
        self.matrix.clear();
        self.matrix.extend_from_slice(&view.moments_from(0)[..size * view.stride()]);
        for (row, &pull) in pull[..size].iter().enumerate() {
            self.add(view, row, size, pull);
        }
        for unit in 0..view.units() {
            self.add_loose_points(view, witness, unit);
            self.add_penalty(view, pattern, witness, unit, softening);
        }
        for column in 0..view.tables.free {
            self.add_free_column(view, witness, column);
        }
        solve_symmetric(&mut self.matrix, &mut witness.directions);
    }

    #[inline(always)]
    fn add<B: Build>(&mut self, view: View<R, B>, row: usize, column: usize, term: R) {
        let entry = &mut self.matrix[row * view.stride() + column];
        *entry = *entry + term;
    }

    /// Adds the loose points to one unit's rows of the normal equations.
    #[inline(always)]
    fn add_loose_points<B: Build>(&mut self, view: View<R, B>, witness: &Witness<R>, unit: usize) {
        let (data, rank, middle) = (&view.loose.data, view.rank(), view.units());
        for other in unit..view.units() {
            self.sum_products(view, unit, other);
            for a in 0..rank {
                for b in 0..rank {
                    let (high, low) = (a.max(b), a.min(b));
                    self.add(view, unit * rank + a, other * rank + b, self.sums[high * (high + 1) / 2 + low]);
                }
            }
        }
        for block in view.blocks() {
            let target = data[(rank, block)] + witness.theta[(0, block)];
            self.factors[(0, block)] =
                R::Lanes::of(self.weights[(middle, block)] * self.slopes[(unit, block)]) * target;
        }
        for a in 0..rank {
            self.add(view, unit * rank + a, view.unknowns(), row_sum(&self.factors[0], &data[a]));
        }
    }

    /// Sums each product over the loose points, with the weights that two units have in common.
    #[inline(always)]
    fn sum_products<B: Build>(&mut self, view: View<R, B>, unit: usize, other: usize) {
        let (shared, own) = (&self.weights[view.units()], &self.weights[unit]);
        let (slopes, other_slopes) = (&self.slopes[unit], &self.slopes[other]);
        for first in (0..product_count(view.rank())).step_by(BATCH) {
            let products: [_; BATCH] = std::array::from_fn(|offset| &self.products[first + offset]);
            let mut sums = [R::Lanes::default(); BATCH];
            for block in 0..shared.len() {
                let mut factor = R::Lanes::of(shared[block] * slopes[block] * other_slopes[block]);
                if other == unit {
                    factor = factor + R::Lanes::of(own[block]);
                }
                for (sum, product) in sums.iter_mut().zip(products) {
                    *sum = *sum + factor * product[block];
                }
            }
            for (total, sum) in self.sums[first..][..BATCH].iter_mut().zip(sums) {
                *total = sum.sum();
            }
        }
    }

    /// Adds the loose points to the column of one entry of ζ, and to its right side.
    #[inline(always)]
    fn add_free_column<B: Build>(&mut self, view: View<R, B>, witness: &Witness<R>, column: usize) {
        let (data, index, mut on_targets) = (&view.loose.data, view.first_free() + column, R::Lanes::default());
        for block in view.blocks() {
            let weighted = R::Lanes::of(self.weights[(view.units(), block)]) * view.free_column(column)[block];
            on_targets = on_targets + weighted * (view.targets()[block] + witness.theta[(0, block)]);
            self.factors[(0, block)] = weighted;
        }
        for unit in 0..view.units() {
            for a in 0..view.rank() {
                let mut sum = R::Lanes::default();
                for ((&factor, x), &slope) in self.factors[0].iter().zip(&data[a]).zip(&self.slopes[unit]) {
                    sum = sum + factor * x.masked(slope);
                }
                self.add(view, unit * view.rank() + a, index, sum.sum());
            }
        }
        for other in 0..column + 1 {
            self.add(view, view.first_free() + other, index, row_sum(&self.factors[0], view.free_column(other)));
        }
        self.add(view, index, view.unknowns(), on_targets.sum());
    }

    /// Adds λ σ, as the cone's ellipsoid gives it, with √q ≤ q / 2ρ + ρ / 2.
    #[inline(always)]
    fn add_penalty<B: Build>(
        &mut self,
        view: View<R, B>,
        pattern: &Pattern,
        witness: &Witness<R>,
        unit: usize,
        softening: f64,
    ) {
        let (cone, rank, z) = (view.cones[unit], view.rank(), view.part(&witness.directions, unit));
        let (rows, twice_lambda) = (|| cone.spread.chunks_exact(rank).enumerate(), 2.0 * view.tables.lambda);
        let term = |(a, row): (usize, &[f64])| z[a].rounded() * rounded_inner(row, z) + softening * softening * row[a];
        let square: f64 = rows().map(term).sum();
        let curvature = if square > 0.0 { twice_lambda / square.sqrt() } else { 0.0 };
        for (a, row) in rows() {
            let sums = &mut self.matrix[(unit * rank + a) * view.stride() + unit * rank..][..rank];
            sums.iter_mut().zip(row).for_each(|(sum, entry)| *sum = *sum + R::of(curvature * entry));
            self.add(
                view,
                unit * rank + a,
                view.unknowns(),
                R::of(-twice_lambda * pattern.sign(unit) * cone.centre[a]),
            );
        }
    }
}

/// About what the inequality allows for rounding.
#[inline(always)]
fn rounding_error<R: Precision, B: Build>(view: View<R, B>, witness: &Witness<R>) -> f64 {
    (witness.full_reach(view).squared() * view.rounding()).unchecked()
}

/// Where units cancel, the margin can grow without end along z. Its rounding error grows as the square, so z is drawn
/// back towards g until that is the smaller.
#[inline(always)]
fn shorten<R: Precision, B: Build>(view: View<R, B>, witness: &mut Witness<R>, margin: f64) {
    let error = rounding_error(view, witness);
    if error > margin {
        let share = R::of(margin / (2.0 * error));
        witness.directions.iter_mut().zip(&witness.fit).for_each(|(z, &g)| *z = g + share * (*z - g));
    }
}

#[inline(always)]
fn product_count(rank: usize) -> usize {
    (rank * (rank + 1) / 2).next_multiple_of(BATCH)
}

/// The pairs (a, b) with b ≤ a < `size`.
#[inline(always)]
fn triangle(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|a| (0..a + 1).map(move |b| (a, b)))
}
