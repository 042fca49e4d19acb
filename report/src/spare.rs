//! What fills the slots that an entry's units leave over.

use landscape::{HiddenBias, Problem};
use num_traits::Zero;

use crate::network::{Scorer, dot};

/// The steps of the search for a direction that points away from every row.
const STEPS: usize = 10_000;

/// Whether a unit can be off on every row and pay no penalty, so that no small step brings it back.
pub fn has_dead_units(problem: &Problem) -> bool {
    has_costless_c(problem) && problem.leak().is_zero()
}

/// Whether a unit with no output can be away from zero and pay no penalty. It may then gain by no small step.
pub fn may_rest_away_from_zero(problem: &Problem) -> bool {
    problem.hidden_bias() == HiddenBias::Free || problem.lambda().is_zero()
}

fn has_costless_c(problem: &Problem) -> bool {
    problem.hidden_bias() == HiddenBias::Free || problem.has_hidden_bias() && problem.lambda().is_zero()
}

/// The b and c of a slot that has a = 0 and is least able to grow: below zero on every row if that costs nothing, and
/// otherwise zero.
pub fn resting_unit(problem: &Problem) -> (Vec<f64>, f64) {
    let zero = vec![0.0; problem.features()];
    if has_costless_c(problem) {
        (zero, -1.0)
    } else if problem.lambda().is_zero() {
        (away_from(Scorer::new(problem).x).unwrap_or(zero), 0.0)
    } else {
        (zero, 0.0)
    }
}

/// A b with b·x < 0 on every row that is not zero, if one is found.
///
/// Its negative walks towards the point of the rows' hull that is nearest to the origin, by Gilbert's method. Each
/// feature and then each row is scaled to length 1 first, which changes no sign.
fn away_from(mut rows: Vec<Vec<f64>>) -> Option<Vec<f64>> {
    let size = |j: usize| rows.iter().map(|row| row[j].abs()).fold(f64::MIN_POSITIVE, f64::max);
    let sizes: Vec<f64> = (0..rows[0].len()).map(size).collect();
    rows.retain(|row| row.iter().any(|&x| x != 0.0));
    for row in &mut rows {
        row.iter_mut().zip(&sizes).for_each(|(x, size)| *x /= size);
        let length = row.iter().fold(0.0, |length: f64, &x| length.hypot(x));
        row.iter_mut().for_each(|x| *x /= length);
    }
    let mut point = rows.first()?.clone();
    for _ in 0..STEPS {
        let worst = rows.iter().min_by(|a, b| dot(a, &point).total_cmp(&dot(b, &point)))?;
        if dot(worst, &point) > dot(&point, &point) / 2.0 {
            return Some(point.iter().zip(&sizes).map(|(entry, size)| -entry / size).collect());
        }
        let way: Vec<f64> = worst.iter().zip(&point).map(|(to, from)| to - from).collect();
        let step = (-dot(&point, &way) / dot(&way, &way)).clamp(0.0, 1.0);
        point.iter_mut().zip(&way).for_each(|(entry, way)| *entry += step * way);
    }
    None
}

#[test]
fn a_direction_points_away_from_rows_on_one_side_and_from_no_others() {
    let rows = vec![vec![1e6, -3.0], vec![0.0, 0.0], vec![-1e6, 4.0], vec![2e6, 1.0]];
    let b = away_from(rows.clone()).unwrap();
    assert_eq!(Vec::from_iter(rows.iter().map(|row| dot(row, &b) < 0.0)), [true, false, true, true]);
    assert_eq!(away_from(vec![vec![1.0], vec![-2.0]]), None);
}
