//! Proves that a support's equations F(x) = 0 have exactly one solution near a guess, and refines it.
//!
//! This is Krawczyk's test. Let Y be any matrix, N(x) = x − Y F(x), and X the box of radius ρ around x̃. If
//!
//! ```text
//! ‖I − Y J(x)‖ ≤ κ ≤ 1/4 on X,    and    ‖Y F(x̃)‖ ≤ ρ / 4,
//! ```
//!
//! then N contracts X into itself, and Y and every J(x) are regular. So F has one zero in X, within ρ / 2 of x̃, and each
//! step of N brings a point κ times closer to it. The norm is the largest entry, with each unknown over its own
//! power of two. Radii and κ are powers of two as well, and are kept as exponents.

use algebra::Ball;
use num_bigint::BigInt;

use super::{
    Equations,
    guess::{Guess, inverse},
};
use crate::real::Real;

/// The exponent of the smallest ρ and κ that are used, where the true ones are zero or nearly so.
const SMALLEST: i64 = -512;

/// κ must be at most 2 to this power. More than the proof needs, so that refinement is quick.
const LARGEST_CONTRACTION: i64 = -8;

/// The centre is refined to at most this multiple of the guess's precision, and not at all if ρ is above 2 to this power.
const MOST_PRECISIONS: i64 = 4;
const HOPELESS_RADIUS: i64 = -16;

/// A box that holds one solution, which is regular.
#[derive(Clone)]
pub struct Enclosure {
    /// Exact balls.
    centre: Vec<Ball>,
    scales: Vec<i64>,
    radius: i64,
    /// Y in exact balls, and κ.
    inverse: Vec<Vec<Ball>>,
    contraction: i64,
}

impl Enclosure {
    /// The enclosure of a solution near the guess, with Y found in the precision `R`, if the test passes.
    pub fn new<R: Real>(system: &Equations, guess: Guess) -> Option<Self> {
        let (Guess { point, scales, .. }, precision) = (guess, R::UNIT.log2() as i64);
        let centre: Vec<Ball> = point.iter().zip(&scales).map(|(x, scale)| x.truncated(scale + precision)).collect();
        let inverse = inverse::<R>(&jacobian(system, &centre, &scales))?;
        let mut enclosure = Self { centre, scales, radius: 0, inverse, contraction: 0 };
        // Each step before the test makes ρ smaller, until J changes little across X.
        for round in 2..=MOST_PRECISIONS {
            enclosure.step(system, round * precision);
            let defect = enclosure.correction(system).iter().filter_map(Ball::magnitude).max();
            enclosure.radius = defect.map_or(SMALLEST, |defect| SMALLEST.max(defect + 2));
            if enclosure.radius > HOPELESS_RADIUS {
                return None;
            }
            enclosure.contraction =
                enclosure.distance_from_identity(&jacobian(system, &enclosure.balls(), &enclosure.scales));
            if enclosure.contraction <= LARGEST_CONTRACTION {
                return Some(Self { radius: enclosure.radius - 1, ..enclosure });
            }
        }
        None
    }

    /// Balls around the solution, with radii of about 2^−`bits` times each unknown's natural size.
    pub fn coordinates(&mut self, system: &Equations, bits: u64) -> Vec<Ball> {
        while self.radius > -(bits as i64) {
            // The step leaves κ r of the distance, and dropping bits adds as much. The centre stays in X.
            self.step(system, self.radius + self.contraction);
            self.radius += self.contraction + 1;
        }
        self.balls()
    }

    fn balls(&self) -> Vec<Ball> {
        self.centre.iter().zip(&self.scales).map(|(x, scale)| x.widened(scale + self.radius)).collect()
    }

    /// Moves the centre to within 2^`precision` of N(centre).
    fn step(&mut self, system: &Equations, precision: i64) {
        let correction = self.correction(system);
        for ((x, correction), &scale) in self.centre.iter_mut().zip(correction).zip(&self.scales) {
            *x = (&*x - &correction.scaled(scale)).truncated(scale + precision);
        }
    }

    /// Y F(centre), exactly.
    fn correction(&self, system: &Equations) -> Vec<Ball> {
        let values = values(system, &self.centre);
        self.inverse.iter().map(|row| row.iter().zip(&values).map(|(y, value)| y * value).sum()).collect()
    }

    /// A bound on ‖I − Y J‖: each entry's bound, times their number in a row.
    fn distance_from_identity(&self, jacobian: &[Vec<Ball>]) -> i64 {
        let (size, mut largest) = (jacobian.len(), SMALLEST);
        for column in 0..size {
            let entries: Vec<(usize, &Ball)> = jacobian
                .iter()
                .map(|row| &row[column])
                .enumerate()
                .filter(|(_, entry)| entry.magnitude().is_some())
                .collect();
            for (index, row) in self.inverse.iter().enumerate() {
                let product: Ball = entries.iter().map(|&(place, entry)| &row[place] * entry).sum();
                let difference = &product - &Ball::of_float((index == column).into());
                largest = largest.max(difference.magnitude().unwrap_or(SMALLEST));
            }
        }
        largest + i64::from(size.next_power_of_two().ilog2())
    }
}

/// F, as [`Equations::ideal`] has it: the gradient equations, and then each unit's qᵀ G q − 1.
fn values(system: &Equations, x: &[Ball]) -> Vec<Ball> {
    let (lambda, norms) = (&system.lambda, &system.norms);
    let products: Vec<Ball> = system.products().map(|[q, t]| &x[q] * &x[t]).collect();
    let gradients = system.gradients.iter().enumerate();
    let gradients =
        gradients.map(|(q, form)| &(&form.at(&products) * lambda.denom()) - &(&x[q] * &(&norms[q] * lambda.numer())));
    let length = |unit| system.q(unit).map(|q| &(&x[q] * &x[q]) * &norms[q]).chain([BigInt::from(-1).into()]).sum();
    gradients.chain((0..system.units()).map(length)).collect()
}

/// The Jacobian of F on the balls `x`, with each column times its unknown's natural size.
fn jacobian(system: &Equations, x: &[Ball], scales: &[i64]) -> Vec<Vec<Ball>> {
    let (lambda, norms) = (&system.lambda, &system.norms);
    let mut rows = vec![vec![Ball::default(); x.len()]; x.len()];
    for (own, form) in system.gradients.iter().enumerate() {
        for ([q, t], slope) in system.products().zip(&form.slopes) {
            let slope = slope * lambda.denom();
            rows[own][q] = &x[t] * &slope;
            rows[own][t] = &rows[own][t] + &(&x[q] * &slope);
        }
        rows[own][own] = &rows[own][own] - &(&norms[own] * lambda.numer()).into();
        rows[system.t(system.owners[own])][own] = &x[own] * &(&norms[own] * 2_u8);
    }
    let scaled = |row: Vec<Ball>| row.into_iter().zip(scales).map(|(entry, &scale)| entry.scaled(scale)).collect();
    rows.into_iter().map(scaled).collect()
}
