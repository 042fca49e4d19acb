//! Multipliers for a face whose edges are too many to list. It only proposes them.
//!
//! With a_i = −s r_i and g = s Xᵀ D r, the slope along e is twice Σ a_i relu(x_i·e) − g·e over the `0` points. If every
//! a_i is positive, that is nowhere negative just if g = Σ a_i δ_i x_i along them, for some shares δ_i in [0, 1]. Softening
//! relu to log(1 + eᵖ) gives a logistic regression, which either finds shares well inside, or runs off downhill.

use super::Kernel;
use crate::{
    data::Data,
    newton::Cholesky,
    vector::{add, combine, dot, norm, products, quotients},
};

const MOST_STEPS: usize = 100;
const HALVINGS: i32 = 40;
/// The share of Σ |a_i| below which a gradient or a slope is rounding.
const NOISE: f64 = 1e-11;

/// In a proof, a share in [0, 1] is a whole multiple of 1 / this.
pub const WHOLE: u64 = 1 << 52;

pub enum Shares {
    /// δ for each `0` point of the kernel.
    Found(Vec<f64>),
    /// A direction in the span of the `0` points along which the slope is negative.
    Downhill(Vec<f64>),
    Unknown,
}

/// `pull` is g, and `resistance` gives a_i for a point.
pub fn find_shares(data: &Data, kernel: &Kernel, pull: &[f64], resistance: impl Fn(usize) -> f64) -> Shares {
    // The coordinates of e are its heights on the basis.
    let span = &kernel.span;
    let row = |&point: &usize| quotients(&span.coordinates(&data.integers.rows[point]), &span.volume);
    let dual = |dual: &Vec<_>| quotients(&Vec::from_iter(dual.iter().map(|w| w * &data.integers.scale)), &span.volume);
    let duals: Vec<Vec<f64>> = span.duals.iter().map(dual).collect();
    let regression = Regression {
        rows: kernel.zero.iter().map(row).collect(),
        resistances: kernel.zero.iter().map(|&point| resistance(point)).collect(),
        pull: products(&duals, pull),
    };
    let noise = NOISE * regression.resistances.iter().map(|a| a.abs()).sum::<f64>();
    let mut at = vec![0.0; span.rank()];
    for _ in 0..MOST_STEPS {
        if regression.value(&at, |p| p.max(0.0)) < -noise * norm(&at) {
            return Shares::Downhill(combine(data.size(), &at, &duals));
        }
        let shares: Vec<f64> = regression.rows.iter().map(|row| 1.0 / (1.0 + libm::exp(-dot(row, &at)))).collect();
        let gradient = regression.gradient(&shares);
        if norm(&gradient) <= noise {
            return Shares::Found(shares);
        }
        let Some(next) = regression.step(&at, &shares, &gradient) else { return Shares::Found(shares) };
        at = next;
    }
    Shares::Unknown
}

/// A point's share in such multiples, if it is a `0` point outside the basis.
pub fn whole_share(kernel: &Kernel, shares: &[f64], point: usize) -> Option<u64> {
    let place = kernel.zero.binary_search(&point).ok().filter(|_| !kernel.basis.contains(&point))?;
    Some(((shares[place] * WHOLE as f64) as u64).min(WHOLE))
}

struct Regression {
    rows: Vec<Vec<f64>>,
    resistances: Vec<f64>,
    pull: Vec<f64>,
}

fn softplus(p: f64) -> f64 {
    p.max(0.0) + libm::log1p(libm::exp(-p.abs()))
}

impl Regression {
    fn value(&self, at: &[f64], relu: fn(f64) -> f64) -> f64 {
        let kinks = self.rows.iter().zip(&self.resistances).map(|(row, a)| a * relu(dot(row, at)));
        kinks.sum::<f64>() - dot(&self.pull, at)
    }

    fn gradient(&self, shares: &[f64]) -> Vec<f64> {
        let factors: Vec<f64> = shares.iter().zip(&self.resistances).map(|(share, a)| share * a).collect();
        let mut gradient = combine(self.pull.len(), &factors, &self.rows);
        add(&mut gradient, -1.0, &self.pull);
        gradient
    }

    /// A damped Newton step, with the curvature of a negative a_i turned positive.
    fn step(&self, at: &[f64], shares: &[f64], gradient: &[f64]) -> Option<Vec<f64>> {
        let bends: Vec<f64> =
            shares.iter().zip(&self.resistances).map(|(d, a)| a.abs() * (d * (1.0 - d) + 1e-9)).collect();
        let entry = |i: usize, j: usize| self.rows.iter().zip(&bends).map(|(row, bend)| bend * row[i] * row[j]).sum();
        let direction = Cholesky::of_entries(at.len(), entry)?.solve(gradient);
        let (before, moved) = (self.value(at, softplus), |halvings: i32| {
            let mut next = at.to_vec();
            add(&mut next, -(0.5_f64.powi(halvings)), &direction);
            next
        });
        (0..HALVINGS).map(moved).find(|next| self.value(next, softplus) < before)
    }
}
