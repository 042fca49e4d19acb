//! Proves a result's entries from the result alone.

use super::{Landscape, Options};
use crate::{
    Error, Meter,
    merge::{Request, Ties},
    proof::Candidate,
    result::{Enumeration, Exact, FORMAT, Minimum, Unfinished},
};

/// Proves that each entry of `minima` is a local minimum with the stated loss, weights, dimension and flags, and
/// that the order and the coverage counts are right. A Gröbner basis is computed only for a tie at an entry that has no
/// polynomial.
///
/// It does not prove that the list is complete, so `global` is proved only among the entries unless they are
/// unimprovable. It does not look at `rejected`.
pub fn verify(result: &Enumeration, meter: &Meter) -> Result<(), Error> {
    if !(1..=FORMAT).contains(&result.format) {
        return Err(Error(format!("the result has format {}, and this version reads up to {FORMAT}", result.format)));
    } else if !result.is_searched() || !result.networks.is_empty() {
        return Err(Error("the result has verdicts on networks, which a search does not give".to_owned()));
    } else if result.exploration.is_some() || result.minima.iter().any(|minimum| minimum.reached.is_some()) {
        return Err(Error("the result counts starts, which a search does not have".to_owned()));
    } else if result.has_optimum() {
        return Err(Error("the result has a bound or a best network, which a search does not give".to_owned()));
    } else if result.format != result.least_format() {
        return Err(Error(format!("the result is of format {}, but says {}", result.least_format(), result.format)));
    }
    let landscape = Landscape::in_order(result.problem.clone(), Options::default(), result.order, meter);
    let landscape = landscape.map_err(|cause| Error(cause.to_string()))?;
    let proved = prove(&landscape, result, Ties::Lowest, meter)?;
    match compare(&landscape, result, &proved) {
        // Format 1 may also order every loss exactly, however many bits two of them share.
        Err(_)
            if result.format == 1
                && proved.minima.iter().map(|m| m.loss).eq(result.minima.iter().map(|m| m.loss))
                && !proved.minima.iter().map(Minimum::faces).eq(result.minima.iter().map(Minimum::faces)) =>
        {
            compare(&landscape, result, &prove(&landscape, result, Ties::All, meter)?)
        }
        outcome => outcome,
    }
}

/// The merge proves each point stationary, and derives everything else from the points.
fn prove(landscape: &Landscape, result: &Enumeration, ties: Ties, meter: &Meter) -> Result<Enumeration, Error> {
    let points = result.minima.iter().filter(|minimum| !minimum.units.is_empty());
    let candidates = points.filter_map(|minimum| match &minimum.exact {
        Exact::Point(point) => Some(Candidate::Point(point.clone())),
        Exact::Enclosed { .. } | Exact::Rational { .. } | Exact::Fit { .. } => {
            Some(Candidate::Support { faces: minimum.faces() })
        }
        Exact::Flat { .. } | Exact::Free { .. } => None,
    });
    let unsolved: Vec<_> = result.unfinished.iter().map(Unfinished::ranks).collect();
    let request = Request { width: result.problem.width(), ties, checks_forms: true };
    landscape.merge_as(request, candidates.collect(), &unsolved, meter)
}

fn compare(landscape: &Landscape, result: &Enumeration, proved: &Enumeration) -> Result<(), Error> {
    if proved.by_fit != result.by_fit {
        return Err(Error("by_fit does not match the problem".to_owned()));
    } else if proved.kind != result.kind {
        return Err(Error("kind does not match the problem".to_owned()));
    } else if (proved.complete, &proved.coverage, &proved.unfinished, proved.order)
        != (result.complete, &result.coverage, &result.unfinished, result.order)
    {
        return Err(Error("the coverage does not match the problem".to_owned()));
    }
    for (index, stated) in result.minima.iter().enumerate() {
        let faces = stated.faces();
        // The entry is nearly always in its own place, so the search starts there.
        let mut places = (index..proved.minima.len()).chain(0..index.min(proved.minima.len()));
        let fault = match places.find(|&place| proved.minima[place].faces() == faces) {
            None => "it is not a local minimum".to_owned(),
            Some(place) => match difference(landscape, stated, &proved.minima[place]) {
                None if place == index => continue,
                None => format!("it belongs in place {} of the list", place + 1),
                Some(difference) => difference,
            },
        };
        return Err(Error(format!("minimum {}, on the faces [{}]: {fault}", index + 1, faces.join(","))));
    }
    match proved.minima.get(result.minima.len()) {
        Some(missing) => Err(Error(format!("the list lacks the minimum on the faces [{}]", missing.faces().join(",")))),
        None => Ok(()),
    }
}

fn difference(landscape: &Landscape, stated: &Minimum, proved: &Minimum) -> Option<String> {
    let has_own_form = match &stated.exact {
        Exact::Point(point) if stated.units.is_empty() => landscape.exact_form(Vec::new()).as_ref() == Ok(point),
        // The merge has checked it as the form of the point on the faces that it names.
        Exact::Point(point) => point.units.iter().map(|unit| &unit.face).eq(stated.units.iter().map(|unit| &unit.face)),
        other => other == &proved.exact,
    };
    // The first release wrote no parts, and knew only the paper's model.
    let lacks_parts = stated.parts.is_none() && !landscape.problem.model().is_the_papers();
    stated
        .difference(proved)
        .or_else(|| lacks_parts.then(|| "it lacks bias, squared_error or penalty".to_owned()))
        .or_else(|| (!has_own_form).then(|| "its exact form does not match".to_owned()))
}
