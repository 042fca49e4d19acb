//! Settles and proves each network, and gathers the verdicts into one result.

use std::collections::HashMap;

use landscape::{
    Certificate, Enumeration, Meter, Minimum, Problem, Stage, Standing,
    network::{Scorer, Weights},
    numbers::counted,
};
use rayon::prelude::*;

use crate::{
    Error, check_limits,
    data::Data,
    entry::{Entry, Identity},
    growth::{Effort, Growth},
    settle::{self, Placed},
};

/// The verdict on each network, with the distinct minima on which they settle. Their width replaces the problem's.
///
/// It runs on the current rayon pool, and stops soon once the meter is cancelled.
pub fn certify(problem: Problem, networks: &[Weights], meter: &Meter) -> Result<Enumeration, Error> {
    let first = networks.first().ok_or_else(|| Error::Networks("there is no network to certify".to_owned()))?;
    let problem = problem.with_width(first.a.len())?;
    check_limits(&problem)?;
    let scorer = Scorer::new(&problem);
    check_networks(&problem, &scorer, networks)?;
    meter.enter(Stage::Searching);
    meter.begin("settling and proving networks", networks.len() as u64);
    let data = Data::new(&problem);
    let settle = |network: &Weights| {
        let outcome = (!meter.is_cancelled()).then(|| settle_and_prove(&data, network, scorer.loss(network), meter));
        outcome.inspect(|_| meter.advance(1))
    };
    let outcomes: Option<Vec<_>> = networks.par_iter().with_max_len(1).map(settle).collect();
    let (mut certificates, entries): (Vec<_>, Vec<_>) = outcomes.ok_or(Error::Cancelled)?.into_iter().unzip();

    let groups = by_entry(entries);
    meter.enter(Stage::Proving);
    meter.begin("testing zero units", groups.len() as u64);
    let growth = |(entry, members): &(Entry, Vec<usize>)| {
        let matters = members.iter().any(|&network| certificates[network].zero_units > 0);
        let growth = entry.growth(&data, if matters { Effort::FOR_A_VERDICT } else { Effort::FOR_A_FLAG }, meter);
        meter.advance(1);
        growth
    };
    let growths: Vec<Growth> = groups.par_iter().with_max_len(1).map(growth).collect();
    if meter.is_cancelled() {
        return Err(Error::Cancelled);
    }
    let mut minima = Vec::new();
    for ((entry, members), growth) in groups.into_iter().zip(growths) {
        let number = list(&mut minima, entry.minimum, &growth);
        members.into_iter().for_each(|network| judge(&mut certificates[network], number, &growth));
    }
    Ok(Enumeration::certified(problem, minima, certificates))
}

fn check_networks(problem: &Problem, scorer: &Scorer, networks: &[Weights]) -> Result<(), Error> {
    let (width, features) = (problem.width(), problem.features());
    for (network @ Weights { a, b, c, bias, skip }, number) in networks.iter().zip(1..) {
        let fault = if a.len() != width {
            format!("has {}, but the first has {width}; certify each width on its own", counted(a.len(), "unit"))
        } else if b.len() != width || c.len() != width {
            format!("has {width} output weights, but {} rows of B and {} hidden biases", b.len(), c.len())
        } else if let Some(row) = b.iter().find(|row| row.len() != features) {
            format!("takes {} features, but the data has {features}", row.len())
        } else if !problem.has_skip() && skip.iter().any(|&weight| weight != 0.0) {
            "has a skip connection, but the model has none".to_owned()
        } else if ![0, features].contains(&skip.len()) {
            format!("has a skip from {}, but the data has {features}", counted(skip.len(), "feature"))
        } else if !a
            .iter()
            .chain(b.iter().flatten())
            .chain(c)
            .chain(skip)
            .chain([bias])
            .all(|weight| weight.is_finite())
        {
            "has a weight that is NaN or infinite".to_owned()
        } else if !problem.has_hidden_bias() && c.iter().any(|&c| c != 0.0) {
            "has hidden biases, but the model has none".to_owned()
        } else if !scorer.loss(network).is_finite() {
            "has a loss beyond the range of doubles".to_owned()
        } else {
            continue;
        };
        return Err(Error::Networks(format!("network {number} {fault}")));
    }
    Ok(())
}

/// One network's certificate, still undecided, and the entry of its live units if they are proved.
fn settle_and_prove(data: &Data, network: &Weights, loss: f64, meter: &Meter) -> (Certificate, Option<Entry>) {
    let (width, units) = (data.problem.width(), settle::balanced(data, network));
    let as_given = settle::as_given(data, &units).and_then(|placed| Some((prove(data, &placed, meter).ok()?, placed)));
    let (entry, placed) = match as_given {
        Some((entry, placed)) => (Ok(entry), placed),
        None => match settle::settle(data, units, width, meter) {
            (placed, true) => (prove(data, &placed, meter), placed),
            (placed, false) => (Err(settle::NO_REST.to_owned()), placed),
        },
    };
    let residual = Placed::residual(data, &placed);
    let distance = settle::distance(data, network, &Vec::from_iter(placed.iter().map(|own| &own.unit)), &residual);
    let zero_units = width - placed.iter().map(|own| own.unit.slots.len()).sum::<usize>();
    let distance = if distance.is_finite() { distance } else { f64::MAX };
    let mut certificate = Certificate::new(Standing::Undecided, loss, distance, zero_units);
    certificate.reason = entry.as_ref().err().map(|reason| format!("the settled point is not proved: {reason}"));
    (certificate, entry.ok())
}

fn prove(data: &Data, placed: &[Placed], meter: &Meter) -> Result<Entry, String> {
    Entry::prove_settled(data, settle::claims(data, placed), meter)
}

/// The distinct entries in the order of the list, each with the networks that settled on it.
///
/// A fit is shown by the network with the fewest units, and among those by the first by its faces.
fn by_entry(entries: Vec<Option<Entry>>) -> Vec<(Entry, Vec<usize>)> {
    let mut groups: HashMap<Identity, (Entry, Vec<usize>)> = HashMap::new();
    for (network, entry) in entries.into_iter().enumerate().filter_map(|(network, entry)| Some((network, entry?))) {
        let rank = |entry: &Entry| (entry.minimum.units.len(), entry.minimum.faces());
        match groups.get_mut(&entry.identity) {
            Some((shown, members)) => {
                members.push(network);
                if rank(&entry) < rank(shown) {
                    *shown = entry;
                }
            }
            None => _ = groups.insert(entry.identity.clone(), (entry, vec![network])),
        }
    }
    let mut groups = Vec::from_iter(groups.into_values());
    groups.sort_by(|(a, _), (b, _)| crate::in_order(&a.minimum, &b.minimum));
    groups
}

/// Adds an entry to the list and returns its number, unless it is the origin and that is not proved to be a minimum.
fn list(minima: &mut Vec<Minimum>, mut minimum: Minimum, growth: &Growth) -> Option<usize> {
    minimum.unimprovable = matches!(growth, Growth::Unimprovable);
    minimum.global = minimum.unimprovable;
    (growth.is_ruled_out() || !minimum.units.is_empty()).then(|| {
        minima.push(minimum);
        minima.len()
    })
}

/// The verdict on a network whose live units are proved.
fn judge(certificate: &mut Certificate, number: Option<usize>, growth: &Growth) {
    certificate.minimum = number;
    match growth {
        _ if certificate.zero_units == 0 => certificate.verdict = Standing::Minimum,
        Growth::Unimprovable | Growth::Harmless => certificate.verdict = Standing::Minimum,
        Growth::Gains(descent) => {
            (certificate.verdict, certificate.descent) = (Standing::Saddle, Some(descent.clone()))
        }
        Growth::Unknown => {
            let reason = "no way was found for a zero unit to gain, but the directions are too many to rule one out";
            certificate.reason = Some(reason.to_owned());
        }
    }
}
