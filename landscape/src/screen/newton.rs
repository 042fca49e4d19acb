//! Minimises g(t) over t ≥ 0 in floating point. Nothing here needs to be right: it only proposes trial points.
//!
//! With (λ + H T) q = c, the slope of g in t_l is λ (1 − ‖q_l‖²). Newton's method is applied to 1/‖q_l‖ = 1, which
//! is nearly linear in t, with a line search on g to keep it safe. Far from the optimum, as with a tiny λ, two simple
//! steps that always descend bring it near first.

use super::gram::Gram;
use crate::real::{
    Checked, Real,
    dense::{factor, specialised, substitute},
    inner,
};

const ITERATIONS: usize = 100;

/// The search ends after this many steps that only stir the rounding.
const MOST_IDLE_STEPS: usize = 2;

/// A trial point is near once the optimality conditions hold to about this.
pub const NEAR: f64 = 2e-3;

/// How often a step is halved before the search gives up.
const HALVINGS: usize = 12;

/// The share of the way to zero that a unit goes if zero itself is too far.
pub const NEARLY_ALL: f64 = 0.99;

/// The factor by which a step that is far too short is lengthened at a time.
const LENGTHENING: f64 = 16.0;

/// A unit with ‖q‖² − 1 above this is too far from its optimum for a joint step.
const FAR: f64 = 8.0;

/// A t has settled once a step moves it by less than this share.
const SETTLED: f64 = 1e-3;

#[derive(Default)]
pub struct Newton<R> {
    /// Whether t itself is wanted, and not only the residual that it leaves.
    needs_t: bool,
    pub t: Vec<R>,
    pub q: Vec<R>,
    /// ‖q_l‖² − 1.
    excess: Vec<R>,
    /// g less ‖y‖², and the size of its terms.
    value: R,
    magnitude: f64,
    /// The LU factors of λ + H T, with the pivots inverted.
    factors: Vec<R>,
    /// q_lᵀ (λ + H T)⁻¹ H q_j, which is half the Hessian of g over λ.
    curvature: Vec<R>,
    free: Vec<usize>,
    /// Whether the last step ended by bringing a unit to zero.
    blocked: bool,
    step: Vec<R>,
    origin: Vec<R>,
    small: Vec<R>,
    column: Vec<R>,
}

impl<R: Real> Newton<R> {
    /// Descends from zero until t is as accurate as this precision allows.
    pub fn minimum(gram: &Gram<R>, lambda: R) -> Self {
        let mut newton = Self { needs_t: true, ..Self::default() };
        newton.descend(gram, lambda, std::iter::empty(), |_| false);
        newton
    }

    /// Descends on g from `t`, padded with zeros, until `accepts` takes a near point or no more progress is made.
    /// Returns whether the last point was taken.
    #[inline]
    pub fn descend(
        &mut self,
        gram: &Gram<R>,
        lambda: R,
        t: impl Iterator<Item = R>,
        mut accepts: impl FnMut(&Self) -> bool,
    ) -> bool {
        self.start(gram, lambda, t);
        let (mut least, mut before, mut idle_steps) = (f64::INFINITY, self.value, 0);
        for _ in 0..ITERATIONS {
            let residual = self.residual();
            if residual < NEAR && accepts(self) {
                return true;
            }
            if residual > least / 2.0 && !self.has_gained(residual, before) {
                // At so small a residual one such step is enough to tell.
                idle_steps += if residual < 64.0 * R::UNIT.sqrt() && !self.needs_t { 1 + MOST_IDLE_STEPS } else { 1 };
            }
            // Far from the optimum the residual rises and falls, so only the last one counts there.
            (least, before) = (if residual < NEAR { least.min(residual) } else { residual }, self.value);
            let has_stalled = residual < 16.0 * R::UNIT || residual.is_infinite() || idle_steps > MOST_IDLE_STEPS;
            if has_stalled || !self.advance(gram, lambda) {
                break;
            }
        }
        accepts(self)
    }

    /// Whether the last step, which did not halve the residual, was more than rounding. g was `before` it.
    fn has_gained(&self, residual: f64, before: R) -> bool {
        let has_moved = |(t, old): (&R, &R)| (t.rounded() - old.rounded()).abs() > SETTLED * t.rounded();
        // Where outputs are nearly dependent, t can have far to go at a tiny residual. The screen needs only r.
        residual >= NEAR && (before - self.value).rounded() > self.noise()
            || self.needs_t && self.t.iter().zip(&self.origin).any(has_moved)
    }

    /// About the rounding error of g.
    fn noise(&self) -> f64 {
        64.0 * R::UNIT * self.magnitude
    }

    fn start(&mut self, gram: &Gram<R>, lambda: R, t: impl Iterator<Item = R>) {
        let (size, units) = (gram.size(), gram.units());
        self.blocked = false;
        self.t.clear();
        self.t.extend(t.chain(std::iter::repeat(R::default())).take(units));
        for (buffer, length) in [
            (&mut self.q, size),
            (&mut self.column, size),
            (&mut self.factors, size * size),
            (&mut self.excess, units),
            (&mut self.step, units),
            (&mut self.curvature, units * units),
            (&mut self.small, units * units),
        ] {
            buffer.resize(length, R::default());
        }
        self.evaluate(gram, lambda);
    }

    /// How far the optimality conditions are from holding. It is infinite if the search has broken down.
    pub fn residual(&self) -> f64 {
        let violation =
            |(t, excess): (&R, &R)| if t.rounded() > 0.0 { excess.rounded().abs() } else { excess.rounded() };
        let worst = self.t.iter().zip(&self.excess).map(violation).map(Checked::of).fold(Checked::ZERO, Checked::max);
        if worst.is_lost() { f64::INFINITY } else { worst.unchecked() }
    }

    /// Takes one step. Returns false if none lowers g.
    fn advance(&mut self, gram: &Gram<R>, lambda: R) -> bool {
        let length = |l: usize| (self.excess[l].rounded() + 1.0).sqrt();
        let (gain, total) = self.t.iter().enumerate().fold((0.0, 0.0), |(gain, total), (l, t)| {
            (gain + t.rounded() * (length(l) - 1.0).powi(2), total + t.rounded() * length(l))
        });
        let steepest = (0..self.t.len()).max_by(|&a, &b| self.excess[a].rounded().total_cmp(&self.excess[b].rounded()));
        match steepest.filter(|&l| self.excess[l].rounded() > FAR) {
            _ if gain > 0.25 * total => self.rebalance(),
            Some(unit) => self.raise(gram, unit),
            None => return self.newton_step(gram, lambda),
        }
        self.evaluate(gram, lambda);
        true
    }

    /// Sets t_l = ‖u_l‖, which lowers g by at least λ Σ t (‖q‖ − 1)².
    fn rebalance(&mut self) {
        self.t.iter_mut().zip(&self.excess).for_each(|(t, excess)| *t = *t * R::of((excess.rounded() + 1.0).sqrt()));
    }

    /// Newton's step in one t alone. 1/‖q‖ is concave in it, so the step never overshoots.
    fn raise(&mut self, gram: &Gram<R>, unit: usize) {
        self.free.clear();
        self.free.push(unit);
        self.find_curvature(gram);
        self.choose_step(true);
        self.t[unit] = self.t[unit] + self.step[unit];
    }

    fn find_curvature(&mut self, gram: &Gram<R>) {
        let size = gram.size();
        specialised!(size => self.differentiate(gram, size));
    }

    fn newton_step(&mut self, gram: &Gram<R>, lambda: R) -> bool {
        // After a step that a bound cut short no unit enters, or two could swap places for ever.
        let unsettled = |(t, excess): (&R, &R)| t.rounded() > 0.0 && excess.rounded().abs() > 0.1;
        let closed = self.blocked && self.t.iter().zip(&self.excess).any(unsettled);
        let is_free = |&l: &usize| self.t[l].rounded() > 0.0 || !closed && self.excess[l].rounded() > 0.0;
        self.free.clear();
        self.free.extend((0..self.t.len()).filter(is_free));
        self.find_curvature(gram);
        if !self.choose_step(true) && !self.choose_step(false) {
            return false;
        }
        let room = |&l: &usize| (self.step[l].rounded() < 0.0).then(|| (R::default() - self.t[l] / self.step[l], l));
        let blocking = self.free.iter().filter_map(room).min_by(|a, b| a.0.rounded().total_cmp(&b.0.rounded()));
        let mut blocking = blocking.filter(|(length, _)| length.rounded() < 1.0);
        let (mut length, before, noise) = (blocking.map_or(R::of(1.0), |b| b.0), self.value, self.noise());
        self.origin.clone_from(&self.t);
        for _ in 0..HALVINGS {
            for &l in &self.free {
                let t = self.origin[l] + length * self.step[l];
                self.t[l] = if t.rounded() > 0.0 && blocking.is_none_or(|b| b.1 != l) { t } else { R::default() };
            }
            self.evaluate(gram, lambda);
            if (self.value - before).rounded() <= noise {
                self.blocked = blocking.is_some();
                let crawls = |&l: &usize| (0.3..0.6).contains(&(self.step[l].rounded() / self.origin[l].rounded()));
                if length.rounded() == 1.0 && self.free.iter().any(crawls) && self.residual() < NEAR {
                    self.lengthen_crawl(gram, lambda, noise);
                }
                return true;
            }
            // A unit that cannot go to zero may still belong many orders of magnitude lower.
            (length, blocking) = (length * R::of(if blocking.is_some() { NEARLY_ALL } else { 0.5 }), None);
        }
        false
    }

    /// Where two units have nearly the same direction, g is like 1/t in the smaller one, and each Newton step makes that
    /// t only half as large again. So a step that does that is lengthened for as long as g falls.
    #[cold]
    fn lengthen_crawl(&mut self, gram: &Gram<R>, lambda: R, noise: f64) {
        let mut length = R::of(1.0);
        loop {
            let (best, longer) = (self.value, length * R::of(LENGTHENING));
            if self.free.iter().any(|&l| (self.origin[l] + longer * self.step[l]).rounded() <= 0.0) {
                return;
            }
            self.move_by(gram, lambda, longer);
            let has_fallen = (self.value - best).rounded() < -noise;
            if !has_fallen {
                return self.move_by(gram, lambda, length);
            }
            length = longer;
        }
    }

    fn move_by(&mut self, gram: &Gram<R>, lambda: R, length: R) {
        self.free.iter().for_each(|&l| self.t[l] = self.origin[l] + length * self.step[l]);
        self.evaluate(gram, lambda);
    }

    fn evaluate(&mut self, gram: &Gram<R>, lambda: R) {
        let size = gram.size();
        specialised!(size => self.solve_for_q(gram, lambda, size));
        let (mut value, mut spread) = (R::default(), 0.0);
        for (unit, &t) in self.t.iter().enumerate() {
            let range = gram.coordinates(unit);
            let q = &self.q[range.clone()];
            self.excess[unit] = inner(q, q) - R::of(1.0);
            value = value + t * (lambda - inner(q, &gram.fit[range.clone()]));
            spread += t.rounded() * q.iter().zip(&gram.weights[range]).map(|(q, w)| q.rounded().abs() * w).sum::<f64>();
        }
        (self.value, self.magnitude) = (value, value.rounded().abs() + spread * spread);
    }

    /// λ + H T is similar to a positive definite matrix by a diagonal scaling, so it needs no pivoting.
    #[inline(always)]
    fn solve_for_q(&mut self, gram: &Gram<R>, lambda: R, size: usize) {
        let (a, scales) = (&mut self.factors[..size * size], &mut self.column[..size]);
        scales.iter_mut().zip(&gram.owners[..size]).for_each(|(scale, &unit)| *scale = self.t[unit]);
        for i in 0..size {
            let row = &gram.row(i)[..size];
            (0..size).for_each(|j| a[i * size + j] = row[j] * scales[j]);
            a[i * size + i] = a[i * size + i] + lambda;
        }
        factor(a, size, |_, pivot| pivot);
        self.q[..size].copy_from_slice(&gram.fit[..size]);
        substitute(a, size, &mut self.q);
    }

    #[inline(always)]
    fn differentiate(&mut self, gram: &Gram<R>, size: usize) {
        let (units, column) = (self.t.len(), &mut self.column[..size]);
        for &j in &self.free {
            column.fill(R::default());
            for b in gram.coordinates(j) {
                let (row, q) = (&gram.row(b)[..size], self.q[b]);
                (0..size).for_each(|a| column[a] = column[a] + row[a] * q);
            }
            substitute(&self.factors, size, column);
            let sums = &mut self.curvature[j * units..][..units];
            sums.fill(R::default());
            for ((&unit, &q), &entry) in gram.owners[..size].iter().zip(&self.q[..size]).zip(&*column) {
                sums[unit] = sums[unit] + q * entry;
            }
        }
    }

    /// Solves for the step on the free units, dropping those at zero that it would make negative. Returns whether
    /// g falls along it.
    fn choose_step(&mut self, secular: bool) -> bool {
        loop {
            let (size, units) = (self.free.len(), self.t.len());
            for (i, &l) in self.free.iter().enumerate() {
                self.free
                    .iter()
                    .enumerate()
                    .for_each(|(j, &m)| self.small[i * size + j] = self.curvature[l * units + m]);
                let square = self.excess[l].rounded() + 1.0;
                self.column[i] = self.excess[l] * R::of(if secular { square / (1.0 + square.sqrt()) } else { 0.5 });
            }
            // Dependent outputs leave g linear along some direction. The floor sends the step far along it.
            let floor =
                |i: usize| 1024.0 * R::UNIT * self.curvature[self.free[i] * (units + 1)].rounded().abs() + 1e-200;
            let floored = |i, pivot: R| if pivot.rounded() > floor(i) { pivot } else { R::of(floor(i)) };
            factor(&mut self.small, size, floored);
            substitute(&self.small, size, &mut self.column);
            self.free.iter().zip(&self.column).for_each(|(&l, &step)| self.step[l] = step);
            match self.free.iter().position(|&l| self.t[l].rounded() == 0.0 && self.step[l].rounded() < 0.0) {
                Some(i) if !secular => drop(self.free.remove(i)),
                Some(_) => return false,
                None => return self.free.iter().map(|&l| (self.step[l] * self.excess[l]).rounded()).sum::<f64>() > 0.0,
            }
        }
    }
}
