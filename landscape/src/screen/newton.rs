//! Minimises g(t) over t ≥ 0 in floating point. Nothing here needs to be right: it only proposes trial points.
//!
//! With (λ + H T) q = c, the slope of g in t_l is λ (1 − ‖q_l‖²). Newton's method is applied to 1/‖q_l‖ = 1, which
//! is nearly linear in t, with a line search on g to keep it safe.

use super::{
    gram::Gram,
    real::{Real, inner},
};

/// How often a step is halved before the search gives up.
const HALVINGS: usize = 12;

#[derive(Default)]
pub struct Newton<R> {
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
    step: Vec<R>,
    origin: Vec<R>,
    small: Vec<R>,
    column: Vec<R>,
}

/// Calls `$body` with `$size` as a constant where it is small, so that the loops over it unroll.
macro_rules! unrolled {
    ($size:ident => $body:expr) => {
        unrolled!($size => $body; 1 2 3 4 5 6 7 8)
    };
    ($size:ident => $body:expr; $($known:literal)*) => {
        match $size {
            $($known if size_of::<R>() == 8 => {
                let $size = $known;
                $body
            })*
            _ => $body,
        }
    };
}

impl<R: Real> Newton<R> {
    /// Starts from `t`, padded with zeros.
    pub fn start(&mut self, gram: &Gram<R>, lambda: R, t: impl Iterator<Item = R>) {
        let (size, units) = (gram.size(), gram.faces.len());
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

    /// How far the optimality conditions are from holding.
    pub fn residual(&self) -> f64 {
        let violation =
            |(t, excess): (&R, &R)| if t.rounded() > 0.0 { excess.rounded().abs() } else { excess.rounded() };
        self.t.iter().zip(&self.excess).map(violation).fold(0.0, f64::max)
    }

    /// Takes one step. Returns false if none lowers g.
    pub fn advance(&mut self, gram: &Gram<R>, lambda: R) -> bool {
        let size = gram.size();
        self.free.clear();
        self.free.extend((0..self.t.len()).filter(|&l| self.t[l].rounded() > 0.0 || self.excess[l].rounded() > 0.0));
        unrolled!(size => self.differentiate(gram, size));
        if !self.choose_step(true) && !self.choose_step(false) {
            return false;
        }
        let room = |&l: &usize| (self.step[l].rounded() < 0.0).then(|| (R::default() - self.t[l] / self.step[l], l));
        let blocking = self.free.iter().filter_map(room).min_by(|a, b| a.0.rounded().total_cmp(&b.0.rounded()));
        let mut blocking = blocking.filter(|(length, _)| length.rounded() < 1.0);
        let (mut length, before, noise) =
            (blocking.map_or(R::of(1.0), |b| b.0), self.value, 64.0 * R::UNIT * self.magnitude);
        self.origin.clone_from(&self.t);
        for _ in 0..HALVINGS {
            for &l in &self.free {
                let t = self.origin[l] + length * self.step[l];
                self.t[l] = if t.rounded() > 0.0 && blocking.is_none_or(|b| b.1 != l) { t } else { R::default() };
            }
            self.evaluate(gram, lambda);
            if (self.value - before).rounded() <= noise {
                return true;
            }
            (length, blocking) = (length * R::of(0.5), None);
        }
        false
    }

    fn evaluate(&mut self, gram: &Gram<R>, lambda: R) {
        let size = gram.size();
        unrolled!(size => self.solve_for_q(gram, lambda, size));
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

/// LU in place with no pivoting. `adjust` may replace each pivot; the diagonal is left holding their inverses.
#[inline(always)]
fn factor<R: Real>(a: &mut [R], size: usize, adjust: impl Fn(usize, R) -> R) {
    let a = &mut a[..size * size];
    for k in 0..size {
        let inverse = R::of(1.0) / adjust(k, a[k * size + k]);
        a[k * size + k] = inverse;
        for i in k + 1..size {
            let multiplier = a[i * size + k] * inverse;
            a[i * size + k] = multiplier;
            for j in k + 1..size {
                a[i * size + j] = a[i * size + j] - multiplier * a[k * size + j];
            }
        }
    }
}

#[inline(always)]
fn substitute<R: Real>(a: &[R], size: usize, x: &mut [R]) {
    let (a, x) = (&a[..size * size], &mut x[..size]);
    for i in 1..size {
        x[i] = (0..i).fold(x[i], |rest, j| rest - a[i * size + j] * x[j]);
    }
    for i in (0..size).rev() {
        x[i] = (i + 1..size).rev().fold(x[i], |rest, j| rest - a[i * size + j] * x[j]) * a[i * size + i];
    }
}
