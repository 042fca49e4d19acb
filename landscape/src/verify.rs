//! Proves a result's entries from the result alone.

use crate::{Candidate, Enumeration, Error, Exact, FORMAT, Landscape, Minimum, Options, Unfinished};

/// Proves that each entry of `minima` is a local minimum with the stated loss, weights, dimension and flags, and
/// that the order and the coverage counts are right. No Gröbner basis is computed.
///
/// It does not prove that the list is complete, so `global` is proved only among the entries unless they are
/// unimprovable. It does not look at `rejected`.
pub fn verify(result: &Enumeration) -> Result<(), Error> {
    if result.format != FORMAT {
        return Err(Error(format!("the result has format {}, and this version reads format {FORMAT}", result.format)));
    }
    let options = Options { screen: false, stationary: false };
    let landscape = Landscape::new(result.problem.clone(), options).map_err(|cause| Error(cause.to_string()))?;
    let points = result.minima.iter().filter_map(|minimum| match &minimum.exact {
        Exact::Point(point) if !point.units.is_empty() => Some(Candidate(point.clone())),
        _ => None,
    });
    // The merge proves each point stationary and derives everything else from the points.
    let proved =
        landscape.merge(points.collect(), &result.unfinished.iter().map(Unfinished::ranks).collect::<Vec<_>>())?;
    if (proved.complete, &proved.coverage, &proved.unfinished)
        != (result.complete, &result.coverage, &result.unfinished)
    {
        return Err(Error("the coverage does not match the problem".to_owned()));
    }
    for (index, stated) in result.minima.iter().enumerate() {
        let fault = match proved.minima.iter().position(|minimum| faces(minimum) == faces(stated)) {
            None => "it is not a local minimum".to_owned(),
            Some(place) => match difference(stated, &proved.minima[place]) {
                None if place == index => continue,
                None => format!("it belongs in place {} of the list", place + 1),
                Some(difference) => difference,
            },
        };
        return Err(Error(format!("minimum {}, on the faces [{}]: {fault}", index + 1, faces(stated).join(","))));
    }
    match proved.minima.get(result.minima.len()) {
        Some(missing) => Err(Error(format!("the list lacks the minimum on the faces [{}]", faces(missing).join(",")))),
        None => Ok(()),
    }
}

fn faces(minimum: &Minimum) -> Vec<&str> {
    minimum.units.iter().map(|unit| unit.face.as_str()).collect()
}

fn difference(stated: &Minimum, proved: &Minimum) -> Option<String> {
    macro_rules! field {
        ($($name:ident),*) => {
            None$(.or_else(|| (stated.$name != proved.$name).then(|| {
                format!("{} is stated as {:?} but is {:?}", stringify!($name), stated.$name, proved.$name)
            })))*
        };
    }
    let exact = || (stated.exact != proved.exact).then(|| "its exact form does not match".to_owned());
    field!(loss, reduced_loss, dimension, global, unimprovable, flat, units).or_else(exact)
}
