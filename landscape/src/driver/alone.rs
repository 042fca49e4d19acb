//! The exact proof of one support, with no search and no enumerated arrangement.

use std::sync::Arc;

use crate::{
    Error, Meter,
    arrangement::{Arrangement, FaceId, Points, limits::check_counts},
    merge::{Request, Ties, merge},
    problem::{Objective, Problem},
    proof::{Candidate, Data, Prover, degree},
    result::{Descent, Exact, Flat, Minimum, Reason, Rejected, describe},
};

/// A tie takes a Gröbner basis, which takes seconds at this degree and sixty times as long at four times that. On a
/// handful of points, the true degree is far below the generic one.
const MOST_DEGREE: u64 = 256;
const FEW_POINTS: usize = 6;
const MOST_DEGREE_ON_FEW_POINTS: u64 = 4096;
/// The exact moments take the points times the square of the weights of one unit.
const MOST_MOMENTS: usize = 200_000;
/// All faces are listed, to see whether a zero unit can grow, if they are so few.
const MOST_FACES: u64 = 50_000;

/// A proved local minimum.
pub struct Proved {
    /// It is `unimprovable` and `global` only if that is proved. A flat one names its free units.
    pub minimum: Minimum,
    /// How a zero unit beside its units would gain, if that is proved.
    pub growth: Option<Descent>,
}

/// Decides, with exact algebra for any tie, whether a local minimum has one unit on each of these sorted faces. The
/// origin always passes, since it has no live unit to test.
///
/// It is an error if the support is too large for algebra.
pub fn prove_support(problem: &Problem, faces: &[String]) -> Result<Option<Proved>, Error> {
    let too_large = || Error("the support is too large for exact algebra".to_owned());
    let moments = problem.rows() * (problem.features() + 1).pow(2);
    if moments > MOST_MOMENTS || faces.len() > MOST_DEGREE_ON_FEW_POINTS.ilog2() as usize {
        return Err(too_large());
    }
    let (points, meter) = (Points::of_any_rank(problem), Meter::default());
    let most_degree = if points.distinct.len() <= FEW_POINTS { MOST_DEGREE_ON_FEW_POINTS } else { MOST_DEGREE };
    let arrangement = Arc::new(match check_counts(&points, 1) {
        Ok(counts) if counts.faces <= MOST_FACES => Arrangement::new(points, &meter),
        _ => Arrangement::of_faces(points, faces)?,
    });
    let Ok(mut support) = faces.iter().map(|name| arrangement.face_named(name)).collect::<Result<Vec<_>, _>>() else {
        return Ok(None);
    };
    support.sort_unstable();
    if faces.len() > problem.width() || !faces.is_sorted_by(|a, b| a < b) {
        return Ok(None);
    } else if degree(&arrangement, &support) > most_degree {
        return Err(too_large());
    }
    let data = Arc::new(Data::new(&arrangement, Objective::of(problem), true));
    entry_on(&data, vertices(&data, &support)?, faces, problem)
}

/// The stationary point on the whole support, or else those on its parts, of which a flat minimum is made.
fn vertices(data: &Arc<Data>, support: &[FaceId]) -> Result<Vec<Candidate>, Error> {
    let (mut prover, mut found, whole) = (Prover::default(), Vec::new(), (1_usize << support.len()) - 1);
    for chosen in
        (1..=whole).rev().filter(|chosen| chosen.count_ones() as usize <= data.arrangement.points.distinct.len())
    {
        let part: Vec<FaceId> =
            (0..support.len()).filter(|unit| chosen >> unit & 1 == 1).map(|unit| support[unit]).collect();
        if let Some(point) = prover.settle(data, &part, false)?.point {
            found.push(Candidate::Support { faces: point.names() });
            if chosen == whole {
                break;
            }
        }
    }
    Ok(found)
}

/// The entry on `faces` among those that the candidates make.
fn entry_on(
    data: &Arc<Data>,
    candidates: Vec<Candidate>,
    faces: &[String],
    problem: &Problem,
) -> Result<Option<Proved>, Error> {
    // With a slot to spare, an entry that a zero unit can improve is also described as rejected, with the way down.
    let (width, meter) = (faces.len() + 1, Meter::default());
    let mut levels = merge(data, candidates, Request { width, ties: Ties::None, checks_forms: false }, &meter)?;
    levels.retain(|level| level.entries.iter().any(|entry| entry.names == faces));
    let entries = levels.iter_mut().flat_map(|level| &mut level.entries);
    entries.filter(|entry| entry.names.is_empty()).for_each(|origin| origin.is_minimum = true);
    let (minima, rejected) = describe(levels, width, false, true, &meter)?;

    let Some(mut minimum) = minima.into_iter().find(|minimum| minimum.faces() == faces) else { return Ok(None) };
    if minimum.flat {
        let rank = width - minimum.dimension;
        minimum.exact = Exact::Free { free_units: Flat::free_units(problem, &minimum.units, rank) };
    }
    if !faces.is_empty() {
        minimum.dimension = problem.width() + minimum.dimension - width;
    }
    let is_growth = |point: &Rejected| point.reason == Reason::ZeroUnit && point.units == minimum.units;
    let growth = rejected.into_iter().find(is_growth).map(|point| point.descent);
    Ok(Some(Proved { minimum, growth }))
}
