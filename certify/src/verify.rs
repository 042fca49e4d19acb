//! Proves the entries and the verdicts of a certified result again, from the result alone.

use std::collections::HashSet;

use landscape::{Certificate, Enumeration, Exact, Meter, Minimum, Standing, Unit};
use rayon::prelude::*;

use crate::{
    Error, check_limits,
    data::Data,
    entry::{Entry, Identity},
    face::Face,
    growth::{self, Growth},
    in_order,
    proof::Claim,
    rational::Fractions,
    vector::times,
};

/// Proves that each entry is a local minimum with the stated numbers and flags, and that each verdict holds of a network
/// with that entry's live units and so many zero units.
///
/// The file does not hold the networks, so their `loss` and `distance` are not checked.
pub fn verify(result: &Enumeration, meter: &Meter) -> Result<(), Error> {
    check_limits(&result.problem)?;
    let Enumeration { problem, minima, networks, .. } = result;
    if *result != Enumeration::certified(problem.clone(), minima.clone(), networks.clone()) || networks.is_empty() {
        return Err(Error::Unproved("the result has a format or fields that `certify` does not write".to_owned()));
    } else if let Some(place) = minima.windows(2).position(|pair| in_order(&pair[0], &pair[1]).is_ge()) {
        return Err(Error::Unproved(format!("minimum {} is out of order, or listed twice", place + 2)));
    }
    let data = Data::new(problem);
    meter.begin("proving minima", minima.len() as u64);
    let entry = |minimum: &Minimum| check_entry(&data, minimum, meter).inspect(|_| meter.advance(1));
    let entries = first_fault("minimum", minima.par_iter().with_max_len(1).map(entry).collect(), meter)?;
    let mut identities = HashSet::new();
    if let Some(place) = entries.iter().position(|entry| !identities.insert(&entry.identity)) {
        return Err(Error::Unproved(format!("minimum {} has the fit of an earlier one", place + 1)));
    }
    let verdict = |certificate: &Certificate| check_verdict(&data, certificate, &entries, meter);
    first_fault("network", networks.par_iter().map(verdict).collect(), meter).map(drop)
}

/// The values, or the first fault with the number of its place.
pub fn first_fault<T>(what: &str, outcomes: Vec<Result<T, String>>, meter: &Meter) -> Result<Vec<T>, Error> {
    if meter.is_cancelled() {
        return Err(Error::Cancelled);
    }
    let named = |(outcome, number): (Result<T, String>, usize)| {
        outcome.map_err(|fault| Error::Unproved(format!("{what} {number}: {fault}")))
    };
    outcomes.into_iter().zip(1..).map(named).collect()
}

/// The entry that a stated one's units and exact form give.
pub fn proved(data: &Data, stated: &Minimum, meter: &Meter) -> Result<Entry, String> {
    let is_by_fit = data.problem.is_listed_by_fit();
    match &stated.exact {
        Exact::Rational { rational } if is_by_fit => {
            let units = Fractions::stated(data, rational).filter(|point| point.units.len() <= data.problem.width());
            let units = units.ok_or("its fractions are not at most L units that fit the data")?;
            Entry::rational(data, units).map_err(|refusal| refusal.to_string())
        }
        Exact::Fit { .. } if is_by_fit && !data.is_rational() => on_faces(data, stated, meter),
        _ if is_by_fit => Err("its exact form is not the one that `certify` gives for this model".to_owned()),
        _ => on_faces(data, stated, meter),
    }
}

fn on_faces(data: &Data, stated: &Minimum, meter: &Meter) -> Result<Entry, String> {
    if stated.units.len() > data.problem.width() || !stated.units.is_sorted_by(|a, b| a.face < b.face) {
        return Err("it must have at most L distinct faces, in order".to_owned());
    }
    let claim = |(index, unit): (usize, &Unit)| {
        let is_free = matches!(&stated.exact, Exact::Free { free_units } if free_units.contains(&index));
        let face = Face::new(data, if unit.a > 0.0 { 1 } else { -1 }, data.signs(&unit.face)?)?;
        let weights = times(unit.a.abs(), &data.joined(&unit.b, unit.c));
        let fits = unit.b.len() == data.problem.features() && unit.a.is_finite();
        fits.then(|| Claim { face, weights, held: is_free.then_some(unit.a.abs()), c: unit.c })
    };
    let claims: Option<Vec<Claim>> = stated.units.iter().enumerate().map(claim).collect();
    let claims = claims.ok_or("a unit does not fit the data, or its signs are not a face")?;
    if data.problem.is_listed_by_fit() {
        return Entry::prove(data, &claims, meter);
    }
    let mut entry =
        Entry::prove(data, &claims, meter).or_else(|fault| Entry::exact(data, &stated.faces()).map_err(|_| fault))?;
    // A flat entry that exact algebra proved is at its exact barycentre, which no held float gives to the last bit.
    if stated.flat && entry.minimum.difference(stated).is_some() {
        entry = Entry::exact(data, &stated.faces())
            .ok()
            .filter(|exact| exact.minimum.units == stated.units)
            .unwrap_or(entry);
    }
    Ok(entry)
}

pub fn check_entry(data: &Data, stated: &Minimum, meter: &Meter) -> Result<Entry, String> {
    let mut entry = proved(data, stated, meter)?;
    let is_unimprovable = stated.unimprovable
        && (entry.minimum.unimprovable
            || growth::is_unimprovable(data, &entry.minimum, entry.is_even, meter)
            || matches!(entry.exact_growth(data), Growth::Unimprovable));
    (entry.minimum.unimprovable, entry.minimum.global) = (is_unimprovable, is_unimprovable);
    match stated.difference(&entry.minimum) {
        Some(difference) => Err(difference),
        None if *stated != entry.minimum => Err("its exact form, or one of its fields, does not match".to_owned()),
        None if stated.units.is_empty() && !is_unimprovable && !entry.parks_zero_units(data, meter) => {
            Err("the origin is not proved to be a minimum".to_owned())
        }
        None => Ok(entry),
    }
}

pub fn check_verdict(data: &Data, certificate: &Certificate, entries: &[Entry], meter: &Meter) -> Result<(), String> {
    let Certificate { verdict, minimum, zero_units, descent, reason, .. } = certificate;
    let width = data.problem.width();
    if (descent.is_some(), reason.is_some()) != (*verdict == Standing::Saddle, *verdict == Standing::Undecided) {
        return Err("a saddle must have a descent, an undecided network a reason, and no other either".to_owned());
    }
    let origin;
    let entry = match minimum {
        Some(number) => entries.get(number.wrapping_sub(1)).ok_or("it names no entry of the list")?,
        None if *verdict == Standing::Undecided => return Ok(()),
        None => {
            origin = Entry::prove(data, &[], meter)?;
            &origin
        }
    };
    let live = entry.minimum.units.len();
    // In a list by fit, live units may cancel to the fit of none.
    let may_cancel = data.is_rational() && minimum.is_some() && matches!(entry.identity, Identity::Residual(_, false));
    if *zero_units > width - live || live == 0 && *zero_units != width && !may_cancel {
        return Err(format!("it cannot have {zero_units} zero units beside {live} live ones"));
    }
    let is_safe = || entry.minimum.unimprovable || entry.parks_zero_units(data, meter);
    match descent {
        None if *verdict == Standing::Minimum && *zero_units > 0 && !is_safe() => {
            Err("it has a zero unit, and its entry is not unimprovable".to_owned())
        }
        Some(_) if is_safe() => Err("it is called a saddle, but a zero unit can stay beside its entry".to_owned()),
        Some(_) if *zero_units == 0 => Err("it is called a saddle, but has no zero unit".to_owned()),
        Some(stated) if !growth::confirms(data, &entry.minimum, stated) => match entry.exact_growth(data) {
            Growth::Gains(exact) if exact == *stated => Ok(()),
            _ => Err("the loss is not proved to fall along its descent".to_owned()),
        },
        _ => Ok(()),
    }
}
