//! A floating-point guess at a support's optimum, and at the inverse of its Jacobian. Nothing here needs to be right.

use algebra::Ball;

use super::Equations;
use crate::{
    real::Real,
    screen::{Gram, NEAR, Newton},
};

/// Where Newton's method on g ended.
pub struct Guess {
    /// The units with t > 0.
    pub live: Vec<usize>,
    /// The system's unknowns, and for each the exponent of its natural size.
    pub point: Vec<Ball>,
    pub scales: Vec<i64>,
}

impl Guess {
    /// Minimises g in the precision `R`, in units in which λ = 1 and each q has length 1.
    pub fn new<R: Real>(system: &Equations) -> Option<Self> {
        let (one, bits) = (Ball::of_float(1.0), 64 * pieces::<R>() as u64);
        let shrink: Vec<Ball> = system
            .norms
            .iter()
            .map(|norm| one.over(&Ball::from(norm.clone()).sqrt(bits), bits))
            .collect::<Option<_>>()?;
        let (matrix, fit) = normal_equations(system, &shrink, bits);
        let t_unit = t_unit(&matrix, &fit);
        let matrix = matrix.into_iter().map(|entry| to_real::<R>(&entry.scaled(t_unit))).collect::<Option<_>>()?;
        let fit = fit.iter().map(to_real).collect::<Option<_>>()?;
        let gram = Gram::of(system.owners.clone(), matrix, fit);
        let newton = Newton::minimum(&gram, R::of(1.0));
        if newton.residual() > NEAR {
            return None;
        }

        let q = newton.q.iter().zip(&shrink).map(|(&q, shrink)| Some(&to_ball(q)? * shrink));
        let point = q.chain(newton.t.iter().map(|&t| Some(to_ball(t)?.scaled(t_unit)))).collect::<Option<_>>()?;
        // A tiny t is measured against the size at which its unit begins to move the residual.
        let t_size = |(unit, t): (usize, &R)| {
            let weight: f64 = gram.weights[gram.coordinates(unit)].iter().sum();
            Some(to_ball(t.rounded() + weight.powi(-2))?.scaled(t_unit))
        };
        let sizes = shrink.iter().cloned().map(Some).chain(newton.t.iter().enumerate().map(t_size));
        let scales = sizes.map(|size| size?.magnitude()).collect::<Option<_>>()?;
        let live = (0..system.units()).filter(|&unit| newton.t[unit].rounded() > 0.0);
        Some(Self { live: live.collect(), point, scales })
    }
}

/// H by rows and c, both over λ, where `shrink` takes each vector of the bases to length 1.
fn normal_equations(system: &Equations, shrink: &[Ball], bits: u64) -> (Vec<Ball>, Vec<Ball>) {
    let over_lambda = Ball::around(&system.lambda.recip(), bits);
    let (mut matrix, mut fit) = (Vec::new(), Vec::new());
    for (gradient, row_shrink) in system.gradients.iter().zip(shrink) {
        let factor = row_shrink * &over_lambda;
        fit.push(&factor * &gradient.constant);
        matrix.extend(gradient.slopes.iter().zip(shrink).map(|(slope, shrink)| -(&(&factor * slope) * shrink)));
    }
    (matrix, fit)
}

/// The exponent of a typical t, which is c / H. In that unit the data's own scale cannot overflow a float.
fn t_unit(matrix: &[Ball], fit: &[Ball]) -> i64 {
    let diagonal = || matrix.iter().step_by(fit.len() + 1).filter_map(Ball::magnitude);
    let typical = diagonal().min().unwrap_or(0).midpoint(diagonal().max().unwrap_or(0));
    fit.iter().filter_map(Ball::magnitude).fold(0, i64::max) - typical
}

/// How many floats make up an `R`.
fn pieces<R: Real>() -> usize {
    (-R::UNIT.log2() / 50.0).ceil() as usize
}

fn to_real<R: Real>(value: &Ball) -> Option<R> {
    let (mut rest, mut sum) = (value.clone(), R::default());
    for _ in 0..pieces::<R>() {
        let piece = Some(rest.approximate()).filter(|piece| piece.is_finite())?;
        (rest, sum) = (&rest - &Ball::of_float(piece), sum + R::of(piece));
    }
    Some(sum)
}

/// An exact ball.
fn to_ball<R: Real>(mut rest: R) -> Option<Ball> {
    let mut sum = Ball::default();
    for _ in 0..pieces::<R>() {
        let piece = Some(rest.rounded()).filter(|piece| piece.is_finite())?;
        (rest, sum) = (rest - R::of(piece), &sum + &Ball::of_float(piece));
    }
    Some(sum)
}

/// About the inverse of a square matrix, in exact balls, by Gauss–Jordan elimination in the precision `R`.
pub fn inverse<R: Real>(matrix: &[Vec<Ball>]) -> Option<Vec<Vec<Ball>>> {
    let size = matrix.len();
    let row_scales: Vec<i64> =
        matrix.iter().map(|row| row.iter().filter_map(Ball::magnitude).max()).collect::<Option<_>>()?;
    let augmented = |(index, row): (usize, &Vec<Ball>)| {
        let entries = row.iter().map(|entry| to_real::<R>(&entry.clone().scaled(-row_scales[index])));
        entries.chain((0..size).map(|column| Some(R::of((column == index).into())))).collect::<Option<Vec<R>>>()
    };
    let mut rows: Vec<Vec<R>> = matrix.iter().enumerate().map(augmented).collect::<Option<_>>()?;
    for column in 0..size {
        let size_of = |row: usize| rows[row][column].rounded().abs();
        let best =
            (column..size).max_by(|&a, &b| size_of(a).total_cmp(&size_of(b))).filter(|&row| size_of(row) > 0.0)?;
        rows.swap(column, best);
        let over_pivot = R::of(1.0) / rows[column][column];
        let pivot_row: Vec<R> = rows[column].iter().map(|&entry| entry * over_pivot).collect();
        for row in &mut rows {
            let factor = row[column];
            row.iter_mut().zip(&pivot_row).skip(column).for_each(|(entry, &above)| *entry = *entry - factor * above);
        }
        rows[column] = pivot_row;
    }
    let unscaled = |row: &Vec<R>| {
        row[size..].iter().zip(&row_scales).map(|(&entry, scale)| Some(to_ball(entry)?.scaled(-scale))).collect()
    };
    rows.iter().map(unscaled).collect()
}
