//! Whether the parts of a result fit each other. Whether they are true is for `verify` to say.

use landscape::{Certificate, Enumeration, Exact, Flat, Minimum, Problem, Unit};

/// Far above the width of any problem that can be solved.
const MAX_WIDTH: usize = 1 << 20;

/// A result file contradicts itself.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ShapeError(String);

/// Checks that the counts, lengths and indices in a result agree with its problem.
pub fn check_shape(result: &Enumeration) -> Result<(), ShapeError> {
    if result.problem.width() > MAX_WIDTH {
        return Err(ShapeError(format!("the width is over {MAX_WIDTH}")));
    }
    if !crate::optimum::is_sound(result) {
        return Err(ShapeError("its best network does not fit the problem, or lacks its bound".to_owned()));
    }
    let mut faults = result.minima.iter().zip(1..).filter_map(|(minimum, number)| {
        fault(minimum, result).map(|fault| ShapeError(format!("minimum {number} {fault}")))
    });
    let is_sound = |network: &Certificate| {
        network.minimum.is_none_or(|number| (1..=result.minima.len()).contains(&number))
            && network.zero_units <= result.problem.width()
    };
    if let Some(index) = result.networks.iter().position(|network| !is_sound(network)) {
        return Err(ShapeError(format!("network {} names no entry, or has more zero units than the width", index + 1)));
    }
    faults.next().map_or(Ok(()), Err)
}

fn fault(minimum: &Minimum, result: &Enumeration) -> Option<&'static str> {
    let is_vertex = |&index: &usize| {
        let shares_face = |unit: &Unit| minimum.units.iter().any(|own| own.face == unit.face);
        result.minima.get(index).is_some_and(|vertex| !vertex.flat && vertex.units.iter().all(shares_face))
    };
    let skip_weights = if result.problem.has_skip() { result.problem.features() } else { 0 };
    if minimum.units.len() > result.problem.width() {
        Some("has more units than the width")
    } else if !minimum.units.iter().all(|unit| fits(unit, &result.problem)) {
        Some("has a unit that is zero or does not fit the data")
    } else if minimum.skip.len() != skip_weights {
        Some("has skip weights that do not fit the model")
    } else if let Exact::Rational { rational } = &minimum.exact {
        let has_units = rational.units.len() == minimum.units.len()
            && rational.units.iter().all(|unit| unit.b.len() == result.problem.features());
        (!has_units || rational.skip.len() != skip_weights).then_some("has fractions that do not fit its weights")
    } else if let Exact::Flat { vertices } = &minimum.exact {
        (vertices.is_empty() || !vertices.iter().all(is_vertex)).then_some("names entries that are not its vertices")
    } else if let Exact::Free { free_units } = &minimum.exact {
        let are_units =
            free_units.is_sorted_by(|a, b| a < b) && free_units.last().is_some_and(|&last| last < minimum.units.len());
        (!are_units).then_some("names free units that it does not have")
    } else {
        None
    }
}

fn fits(unit: &Unit, problem: &Problem) -> bool {
    let is_face = unit.face.len() == problem.rows() && unit.face.chars().all(|sign| "+-0".contains(sign));
    is_face && unit.b.len() == problem.features() && unit.a != 0.0
}

/// For each vertex of a flat minimum, the factor by which it scales the t = a² of each of the minimum's units.
/// Any other minimum has no vertices. One that names only its free units may have too many, and gives a few thousand.
pub fn vertex_scales(minimum: &Minimum, result: &Enumeration) -> Vec<Vec<f64>> {
    if let Exact::Free { free_units } = &minimum.exact {
        return Flat::of_units(&result.problem, &minimum.units, free_units).vertices().0;
    }
    let Exact::Flat { vertices } = &minimum.exact else { return Vec::new() };
    let scale = |vertex: &Minimum, unit: &Unit| {
        vertex.units.iter().find(|own| own.face == unit.face).map_or(0.0, |own| (own.a / unit.a).powi(2))
    };
    let vertices = vertices.iter().filter_map(|&index| result.minima.get(index));
    vertices.map(|vertex| minimum.units.iter().map(|unit| scale(vertex, unit)).collect()).collect()
}

/// Scales whose differences from (1, …, 1) span a flat minimum.
pub fn spanning_scales(minimum: &Minimum, result: &Enumeration) -> Vec<Vec<f64>> {
    let Exact::Free { free_units } = &minimum.exact else { return vertex_scales(minimum, result) };
    let flat = Flat::of_units(&result.problem, &minimum.units, free_units);
    flat.directions().map(|direction| direction.iter().map(|slope| 1.0 + slope).collect()).collect()
}
