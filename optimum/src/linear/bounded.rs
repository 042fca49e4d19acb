//! Least squares with bounded variables, in few dimensions: the shortest z = target + Σ share · column.
//!
//! An active-set method. z stays orthogonal to the columns of the loose shares, and the others are visited in turn.

use super::{Qr, Split, add, dot, norm};
use crate::clock::Clock;

/// A share is left alone if the cosine between its column and z is below this.
const FLAT: f64 = 1e-14;
const SHRUNK: f64 = 1e-3;
/// The clock is looked at after so many moves.
const MOVES_BETWEEN_LOOKS: usize = 256;

/// It keeps its memory from one problem to the next.
#[derive(Default)]
pub struct Bounded {
    pub z: Vec<f64>,
    /// Each lies between 0 and its limit.
    pub shares: Vec<f64>,
    /// Whether the last call of `shorten` ran to its end.
    pub is_shortest: bool,
    /// The factor of the first coordinate of z and of each column.
    weight: f64,
    /// The greatest length of z since it was last straightened.
    longest: f64,
    limits: Vec<f64>,
    columns: Vec<f64>,
    loose: Vec<usize>,
    qr: Qr,
    split: Split,
    rates: Vec<f64>,
}

impl Bounded {
    /// Starts a problem with no columns. `z` is the target plus the columns to come, times their first shares.
    pub fn reset(&mut self, z: &[f64], weight: f64) {
        self.shares.clear();
        self.limits.clear();
        self.columns.clear();
        z.clone_into(&mut self.z);
        (self.z[0], self.weight) = (weight * z[0], weight);
        self.hold_all();
    }

    pub fn push(&mut self, column: impl IntoIterator<Item = f64>, share: f64, limit: f64) {
        self.columns.extend(column);
        self.columns[self.shares.len() * self.z.len()] *= self.weight;
        self.shares.push(share);
        self.limits.push(limit);
    }

    /// Adds to the first coordinate of the target, as it is weighted.
    pub fn shift(&mut self, amount: f64) {
        self.z[0] += amount;
        self.hold_all();
    }

    fn hold_all(&mut self) {
        self.loose.clear();
        self.qr.reset(self.z.len());
    }

    /// Shortens z until it is at most `enough`, for at most so many sweeps, and while there is time.
    pub fn shorten(&mut self, enough: f64, sweeps: usize, clock: &Clock) {
        self.is_shortest = false;
        let (size, mut length, mut moves) = (self.z.len(), norm(&self.z), 0);
        self.longest = length;
        for _ in 0..sweeps {
            let mut has_moved = false;
            for index in 0..self.shares.len() {
                if length <= enough {
                    return;
                }
                let column = &self.columns[index * size..][..size];
                let slope = dot(column, &self.z);
                let has_room =
                    if slope < 0.0 { self.shares[index] < self.limits[index] } else { self.shares[index] > 0.0 };
                if has_room && slope.abs() > FLAT * length * norm(column) && !self.loose.contains(&index) {
                    has_moved |= self.loosen(index, -slope.signum());
                    (length, moves) = (norm(&self.z), moves + 1);
                    self.straighten(length);
                    if moves % MOVES_BETWEEN_LOOKS == 0 && clock.is_over() {
                        return;
                    }
                }
            }
            if !has_moved {
                self.is_shortest = true;
                return;
            }
        }
    }

    /// Once z has shrunk much, its rounding along the loose columns would pass for a slope, and is taken out.
    fn straighten(&mut self, length: f64) {
        self.longest = self.longest.max(length);
        if length < SHRUNK * self.longest && !self.loose.is_empty() {
            self.qr.split(&self.z, &mut self.split);
            self.z.clone_from(&self.split.rest);
            self.longest = length;
        }
    }

    /// Moves one share in the direction of `sign`, with the loose ones, until z is shortest or the share is at a bound.
    fn loosen(&mut self, index: usize, sign: f64) -> bool {
        let size = self.z.len();
        self.qr.split(&self.columns[index * size..][..size], &mut self.split);
        if self.split.is_dependent() {
            return false;
        }
        loop {
            self.split.along.clone_into(&mut self.rates);
            self.qr.solve(&mut self.rates);
            let best = (-sign * dot(&self.split.rest, &self.z) / dot(&self.split.rest, &self.split.rest)).max(0.0);
            let own = self.room(index, sign);
            let (mut step, mut blocked) = (best.min(own), None);
            for (place, (&other, rate)) in self.loose.iter().zip(&self.rates).enumerate() {
                let room = self.room(other, -sign * rate);
                if room < step {
                    (step, blocked) = (room, Some(place));
                }
            }
            add(&mut self.z, sign * step, &self.split.rest);
            self.advance(index, sign, step);
            for place in 0..self.loose.len() {
                self.advance(self.loose[place], -sign * self.rates[place], step);
            }
            let Some(place) = blocked else {
                if best < own {
                    self.qr.push(&self.split);
                    self.loose.push(index);
                }
                return true;
            };
            self.loose.remove(place);
            self.qr.remove(place, Some(&mut self.split));
        }
    }

    /// The step after which a share that changes at some rate is at a bound.
    fn room(&self, index: usize, rate: f64) -> f64 {
        let room = if rate > 0.0 { self.limits[index] - self.shares[index] } else { self.shares[index] };
        if rate == 0.0 { f64::INFINITY } else { room / rate.abs() }
    }

    /// A share that reaches a bound is put on it exactly. None leaves its range, even for NaN.
    fn advance(&mut self, index: usize, rate: f64, step: f64) {
        let (limit, moved) = (self.limits[index], self.shares[index] + rate * step);
        self.shares[index] = match step >= self.room(index, rate) {
            true if rate > 0.0 => limit,
            true => 0.0,
            false => moved.max(0.0).min(limit),
        };
    }

    /// The direction that z stands for. The rounding along the loose columns is taken out, so its kink is on their rows.
    pub fn direction(&mut self) -> Vec<f64> {
        self.qr.split(&self.z, &mut self.split);
        let mut direction = self.split.rest.clone();
        direction[0] *= self.weight;
        direction
    }
}
