//! Proves that the outputs of the units that are not held are independent, and from that encloses their t.
//!
//! Let O have those outputs as its columns. An optimum t* and the trial point's t have
//!
//! ```text
//! ‖O (t* − t)‖ ≤ ‖r − r*‖ + ‖X‖ Σ ‖u − t v‖,
//! ```
//!
//! so a lower bound on the least singular value of O bounds t* − t. It also makes t* unique.

use algebra::Ball;
use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::{
    Refusal, Trial,
    balls::{is_positive, within},
    gap::Optimum,
    walls::{OUTPUT_BITS, Output},
};
use crate::{data::Role, newton::Cholesky};

/// The trial factor is of the Gram matrix less this share of its largest entry, times its size, on the diagonal.
const MARGINS: [f64; 2] = [1e-13, 1e-15];

/// Balls around each unit's t, which is positive.
pub fn enclose(trial: &Trial, optimum: &Optimum, outputs: Vec<Output>) -> Result<Vec<Ball>, Refusal> {
    let not_held = outputs.iter().zip(trial.claims).filter(|(_, claim)| claim.held.is_none());
    let least = least_singular_value(trial, not_held.map(|(output, _)| &output.values[..]).collect());
    let misses: Ball = optimum.misses.iter().cloned().sum();
    let error = (&optimum.radius + &(&optimum.reach * &misses)).over(&least.ok_or(Refusal::Dependent)?, 64);
    let error = error.ok_or(Refusal::Dependent)?;
    let size = |(unit, output): (usize, &Output)| match trial.claims[unit].held {
        Some(_) => Some(trial.size(unit)).filter(is_positive),
        None => Some(within(&trial.size(unit), &(&error * &output.factor))).filter(is_positive),
    };
    outputs.iter().enumerate().map(size).collect::<Option<_>>().ok_or(Refusal::Tie("the size of a unit"))
}

/// A lower bound on ‖O c‖ / ‖c‖ in the inner product M, for any O whose entries are within 2 of these columns'.
///
/// M is what is left of the squared length of (O c + β 1, √decay β) at the best β. So a trained bias is one more
/// column, and so is each other unpenalised one, at any scale. Counting a repeated point only once can only lower the bound.
fn least_singular_value(trial: &Trial, columns: Vec<&[i64]>) -> Option<Ball> {
    let (objective, points) = (&trial.data.objective, trial.data.points());
    let others =
        trial.unpenalised.columns.iter().zip(&trial.unpenalised.roles).filter(|(_, role)| **role != Role::Bias);
    let others: Vec<Vec<i64>> = others.map(|(column, _)| rounded(column)).collect();
    let (ones, mut columns) = (vec![1 << OUTPUT_BITS; points], columns);
    columns.extend(others.iter().map(Vec::as_slice));
    let is_trained = trial.data.problem.output_bias().is_trained();
    columns.extend(is_trained.then_some(&ones[..]));
    let product = |a: &[i64], b: &[i64]| a.iter().zip(b).map(|(&a, &b)| i128::from(a) * i128::from(b)).sum();
    let mut gram: Vec<Vec<i128>> =
        (0..columns.len()).map(|i| columns[..=i].iter().map(|other| product(columns[i], other)).collect()).collect();
    if let Some(corner) = gram.last_mut().and_then(|row| row.last_mut()).filter(|_| is_trained) {
        let decay = (&objective.bias_decay * (BigInt::from(1) << (2 * OUTPUT_BITS))).to_integer();
        *corner += decay.to_i128().map_or(*corner, |decay| decay.min(*corner));
    }
    // The rounding has a Frobenius norm of at most 2 √(n k). If the integers' bound is twice that, half of it is left.
    let rounding = 4 * (points * columns.len()) as i128;
    let eigenvalue =
        MARGINS.iter().find_map(|&margin| least_eigenvalue(&gram, margin).filter(|&least| least > 4 * rounding))?;
    Some(Ball::from(BigInt::from(eigenvalue.isqrt() / 2)))
}

/// A column times a power of two that gives it the length of an output, to within 1.
fn rounded(column: &[BigInt]) -> Vec<i64> {
    let bits = column.iter().map(BigInt::bits).max().unwrap_or(0);
    column.iter().map(|entry| ((entry << OUTPUT_BITS) >> bits).to_i64().expect("it has few bits")).collect()
}

/// A lower bound on the eigenvalues of a symmetric matrix, given by its lower triangle.
///
/// For any L the matrix is at least G − L Lᵀ, whose eigenvalues Gershgorin's discs bound. Floats only propose L.
fn least_eigenvalue(gram: &[Vec<i128>], margin: f64) -> Option<i128> {
    let size = gram.len();
    let shift = margin * size as f64 * (0..size).map(|i| gram[i][i]).max().unwrap_or(0) as f64;
    let factor = Cholesky::of_entries(size, |i, j| gram[i][j] as f64 - if i == j { shift } else { 0.0 })?;
    let rows: Vec<Vec<i64>> = (0..size).map(|i| (0..=i).map(|j| factor.entry(i, j) as i64).collect()).collect();
    let mut discs = vec![0_i128; size];
    for (i, j) in (0..size).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        let mut terms = rows[i].iter().zip(&rows[j]).map(|(&a, &b)| i128::from(a) * i128::from(b));
        let rest = terms.try_fold(gram[i][j], i128::checked_sub)?;
        if i == j {
            discs[i] = discs[i].checked_add(rest)?;
        } else {
            discs[i] = discs[i].checked_sub(rest.checked_abs()?)?;
            discs[j] = discs[j].checked_sub(rest.checked_abs()?)?;
        }
    }
    Some(discs.into_iter().min().unwrap_or(i128::MAX))
}

#[test]
fn the_bound_on_eigenvalues_holds_and_refuses_a_singular_matrix() {
    let scaled = |rows: [&[i128]; 3]| rows.map(|row| Vec::from_iter(row.iter().map(|entry| entry << 96)));
    // Its eigenvalues are 1, 1 and 4.
    let least = least_eigenvalue(&scaled([&[2], &[1, 2], &[1, 1, 2]]), 0.1).unwrap();
    assert!((1 << 95..=1 << 96).contains(&least));
    for margin in [1e-13, 0.0, -1e-3] {
        assert!(least_eigenvalue(&scaled([&[1], &[1, 2], &[2, 3, 5]]), margin).is_none_or(|least| least <= 0));
    }
}
