//! Looks for the z that give the inequality its widest margin, at a given θ. It only proposes.
//!
//! The left side is convex in z, with a kink wherever an absolute value passes zero. Each round bounds it by a quadratic
//! that touches it at the last z, and minimises that: (Σ |p_j|)² ≤ (Σ a_j) Σ p_j² / a_j for any positive a_j.

mod weights;

use super::{
    columns::{Columns, row_sums},
    copies::{Build, apart},
    dense::{reshape, rounded_inner},
    inequality::Inequality,
    lanes::{Four, Lanes, Precision, WIDTH},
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
}

const QUICK: Schedule = Schedule { first_softening: 0.2, softening_ratio: 0.35, patience: 3.0 };

/// In a box of sets, a test that fails costs three more.
const THOROUGH: Schedule = Schedule { first_softening: 2.0, softening_ratio: 0.12, patience: 10.0 };

/// If it ends short by this share, few of the box's parts are discarded. A test of them all then costs more
/// than it spares.
const WIDE_MISS: f64 = 0.2;

/// A margin within this many times its rounding error could have either sign.
const BLUR: f64 = 4.0;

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
    /// The middle of that range, with κ.
    slopes: Columns<Four>,
    /// y + θ on the loose points, less the linear part of f.
    rests: Vec<R::Lanes>,
    /// The columns of A on the loose points with D in that middle, but with y + θ for y. They are in fours.
    design: Columns<[R::Lanes; WIDTH]>,
    /// The products of two columns of X, for the lower triangle by rows, in fours.
    products: Columns<[R::Lanes; WIDTH]>,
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
        self.slopes.reshape(view.units(), view.loose_count());
        self.design.reshape(view.stride() / WIDTH, view.loose_count());
        self.products.reshape(product_count(rank) / WIDTH, view.loose_count());
        reshape(&mut self.sums, product_count(rank));
        self.weights.reshape(view.units() + 1, view.loose_count());
        self.factors.reshape(1, view.loose_count());
        for block in view.blocks() {
            for free in 0..view.tables.free {
                let column = view.first_free() + free;
                self.design[(column / WIDTH, block)][column % WIDTH] = view.free_column(free)[block];
            }
            for (product, (a, b)) in triangle(rank).enumerate() {
                self.products[(product / WIDTH, block)][product % WIDTH] =
                    loose.data[(a, block)] * loose.data[(b, block)];
            }
        }
    }

    /// Sets the witness's directions. `pull` is Aᵀθ on the firm points. If that fails in a box of sets, the pattern is
    /// told which cone to split.
    #[inline(always)]
    pub fn find<B: Build>(
        &mut self,
        view: View<R, B>,
        pattern: &mut Pattern,
        witness: &mut Witness<R>,
        pull: &[R],
        inequality: &mut Inequality<R>,
    ) -> Outlook {
        let goal = witness.goal(view, pull);
        let typical = (witness.loose_square().unchecked() / (view.loose_count() + 1) as f64).sqrt();
        let schedule = if pattern.is_thorough { &THOROUGH } else { &QUICK };
        let mut softening = schedule.first_softening * typical + R::UNIT.sqrt() / 16.0 * view.tables.y_norm;
        witness.directions.clone_from(&witness.fit);
        self.unsure.copy_from(&view.loose.open);
        // With many units the first round often misses by many times y·θ, and the second succeeds.
        let mut last = f64::MIN;
        for _ in 0..ROUNDS {
            self.reweigh(view, pattern, witness, softening);
            apart!(view.build, self.minimise(view, pattern, witness, pull, softening));
            softening *= schedule.softening_ratio;
            let square = inequality.greatest_square(view, pattern, witness);
            let margin =
                (goal - square * R::of(0.25)).rounded() - inequality.penalty(view, pattern, witness).unchecked();
            if margin > 0.0 {
                shorten(view, witness, margin);
                return Outlook::Holds;
            }
            let gain = margin - std::mem::replace(&mut last, margin);
            if margin + schedule.patience * gain < 0.0 {
                break;
            }
        }
        if pattern.is_thorough {
            self.reweigh(view, pattern, witness, softening);
            pattern.blurriest = self.blurriest(view, witness);
        }
        match last < -BLUR * rounding_error(view, witness) {
            true if last < -WIDE_MISS * goal.rounded().abs() => Outlook::FailsWidely,
            true => Outlook::Fails,
            false => Outlook::Blurred,
        }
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
        self.fill_design(view, witness);
        self.add_middles(view);
        for unit in 0..view.units() {
            self.add_ranges(view, unit);
            self.add_penalty(view, pattern, witness, unit, softening);
        }
        solve_symmetric(&mut self.matrix, &mut witness.directions);
    }

    #[inline(always)]
    fn add<B: Build>(&mut self, view: View<R, B>, row: usize, column: usize, term: R) {
        let entry = &mut self.matrix[row * view.stride() + column];
        *entry = *entry + term;
    }

    /// Sets all the columns of the design but those of E.
    #[inline(always)]
    fn fill_design<B: Build>(&mut self, view: View<R, B>, witness: &Witness<R>) {
        for unit in 0..view.units() {
            for a in 0..view.rank() {
                let (column, entries) = (unit * view.rank() + a, view.loose.data[a].iter().zip(&self.slopes[unit]));
                for (four, (x, &slope)) in self.design[column / WIDTH].iter_mut().zip(entries) {
                    four[column % WIDTH] = x.masked(slope);
                }
            }
        }
        let (column, entries) = (view.unknowns(), view.targets().iter().zip(&witness.theta[0]));
        for (four, (&y, &theta)) in self.design[column / WIDTH].iter_mut().zip(entries) {
            four[column % WIDTH] = y + theta;
        }
    }

    /// Adds the weighted (y + θ − f̄)² of the loose points.
    #[inline(always)]
    fn add_middles<B: Build>(&mut self, view: View<R, B>) {
        let (weights, factors) = (&self.weights[view.units()], &mut self.factors[0]);
        for (row, entries) in self.matrix.chunks_exact_mut(view.stride()).enumerate() {
            for ((factor, four), &weight) in factors.iter_mut().zip(&self.design[row / WIDTH]).zip(weights) {
                *factor = four[row % WIDTH] * R::Lanes::of(weight);
            }
            for (group, four) in entries.as_chunks_mut::<WIDTH>().0.iter_mut().enumerate().skip(row / WIDTH) {
                *four = (R::Lanes::of_numbers(*four) + row_sums(factors, &self.design[group])).numbers();
            }
        }
    }

    /// Adds one unit's weighted (x·z)² on the loose points.
    #[inline(always)]
    fn add_ranges<B: Build>(&mut self, view: View<R, B>, unit: usize) {
        let (rank, factors) = (view.rank(), &mut self.factors[0]);
        factors.iter_mut().zip(&self.weights[unit]).for_each(|(factor, &weight)| *factor = R::Lanes::of(weight));
        for (group, four) in self.sums[..product_count(rank)].as_chunks_mut::<WIDTH>().0.iter_mut().enumerate() {
            *four = row_sums(factors, &self.products[group]).numbers();
        }
        for a in 0..rank {
            for b in 0..a + 1 {
                self.add(view, unit * rank + b, unit * rank + a, self.sums[a * (a + 1) / 2 + b]);
            }
        }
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
        let (rows, twice_lambda) =
            (|| cone.spread[..rank * rank].chunks_exact(rank).enumerate(), 2.0 * view.tables.lambda);
        let mut square = 0.0;
        for (a, row) in rows() {
            square += z[a].rounded() * rounded_inner(row, z) + softening * softening * row[a];
        }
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
    witness.extent(view, R::default()).rounding.unchecked()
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
    (rank * (rank + 1) / 2).next_multiple_of(WIDTH)
}

/// The pairs (a, b) with b ≤ a < `size`.
#[inline(always)]
fn triangle(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|a| (0..a + 1).map(move |b| (a, b)))
}
