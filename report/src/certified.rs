//! What the table and the page say of certified networks, and of entries too large to show unit by unit in full.

use landscape::{
    Certificate, Enumeration, Minimum, Problem, Standing, Unit,
    numbers::{self, counted, counted_as, float, grouped, significant},
};

use crate::{
    network::{Weights, parts},
    words,
};

/// A network that had this share of its minimum's loss left was probably not trained to the end on this loss.
const FAR: f64 = 0.25;
/// A network's bias counts as the model's fixed one if they differ by less than this share of the largest y.
const SAME_BIAS: f64 = 1e-4;

pub const NETWORK_COLUMNS: [&str; 8] =
    ["network", "verdict", "minimum", "loss as given", "loss left", "moved", "live units", "zero units"];
pub const MINIMUM_COLUMNS: [&str; 9] =
    ["#", "loss", "error", "penalty", "kind", "bias", "units", "kinks on rows", "networks"];

pub const SCOPE: &str = "Each verdict is proved of the point on which the network settled. It does not say where training \
                         would have gone, and the list holds only the minima that these networks reached.";
pub const KEY: &str = "“loss left” is how far the loss as given is above the minimum's, and “moved” is the distance from the \
                       balanced weights to the settled ones.";

/// How many networks got each verdict.
pub fn tally(result: &Enumeration) -> String {
    let count = |verdict| result.networks.iter().filter(|network| network.verdict == verdict).count();
    let phrases = [
        (count(Standing::Minimum), "at a local minimum"),
        (count(Standing::Saddle), "at a saddle"),
        (count(Standing::Undecided), "undecided"),
    ];
    let phrases =
        phrases.iter().filter(|(count, _)| *count > 0).map(|(count, what)| format!("{} {what}", grouped(count)));
    format!("{}: {}.", counted(result.networks.len(), "network"), Vec::from_iter(phrases).join(", "))
}

fn entry<'a>(result: &'a Enumeration, network: &Certificate) -> Option<&'a Minimum> {
    result.minima.get(network.minimum?.checked_sub(1)?)
}

/// The share by which a network's loss is above its minimum's.
fn loss_left(result: &Enumeration, network: &Certificate) -> Option<f64> {
    entry(result, network).map(|minimum| (network.loss / minimum.loss - 1.0).max(0.0)).filter(|share| share.is_finite())
}

/// One network's [`NETWORK_COLUMNS`].
pub fn network_fields(result: &Enumeration, index: usize) -> Vec<String> {
    let (network, none) = (&result.networks[index], || "-".to_owned());
    let verdict = match network.verdict {
        Standing::Minimum => "minimum",
        Standing::Saddle => "saddle",
        _ => "undecided",
    };
    let is_origin = network.zero_units == result.problem.width();
    vec![
        (index + 1).to_string(),
        verdict.to_owned(),
        network.minimum.map_or_else(none, |number| format!("#{number}")),
        numbers::loss(network.loss),
        loss_left(result, network).map_or_else(none, percentage),
        significant(network.distance, 2),
        entry(result, network).map(|minimum| minimum.units.len()).or(is_origin.then_some(0)).map_or_else(none, grouped),
        grouped(network.zero_units),
    ]
}

pub fn percentage(share: f64) -> String {
    match 100.0 * share {
        ..1e-4 => "<0.0001%".to_owned(),
        percent @ 10.0..1e6 => format!("{percent:.0}%"),
        percent => significant(percent, 2) + "%",
    }
}

/// One entry's [`MINIMUM_COLUMNS`].
pub fn minimum_fields(result: &Enumeration, index: usize) -> Vec<String> {
    let minimum = &result.minima[index];
    let parts = parts(&result.problem, minimum);
    vec![
        (index + 1).to_string(),
        numbers::loss(minimum.loss),
        significant(parts.squared_error, 4),
        significant(parts.penalty, 4),
        format!("{}{}", if minimum.global { "global" } else { "local" }, if minimum.flat { ", flat" } else { "" }),
        significant(parts.bias, 4),
        grouped(minimum.units.len()),
        kinks_on_rows(minimum),
        networks_at(result, index),
    ]
}

/// The number of pairs of a unit and a row on its kink.
pub fn kinks_on_rows(minimum: &Minimum) -> String {
    grouped(minimum.units.iter().map(|unit| unit.face.matches('0').count()).sum::<usize>())
}

/// The number of networks that settled on an entry.
pub fn networks_at(result: &Enumeration, index: usize) -> String {
    grouped(result.networks.iter().filter(|network| network.minimum == Some(index + 1)).count())
}

/// A sentence for each way down and for each reason, with the networks that share it, and one for those that moved far.
pub fn remarks(result: &Enumeration) -> Vec<String> {
    let mut remarks: Vec<(String, Vec<usize>)> = Vec::new();
    let is_far = |network: &Certificate| loss_left(result, network).is_some_and(|share| share > FAR);
    let far =
        "much loss was left. Either training stopped early, or it had another λ or model than the ones given here";
    let verdicts = result.networks.iter().map(remark).zip(1..);
    for (text, number) in
        verdicts.chain(result.networks.iter().map(|network| is_far(network).then(|| far.to_owned())).zip(1..))
    {
        match (remarks.iter_mut().find(|(known, _)| Some(known) == text.as_ref()), text) {
            (Some((_, numbers)), _) => numbers.push(number),
            (None, text) => remarks.extend(text.map(|text| (text, vec![number]))),
        }
    }
    let sentence = |(text, numbers): (String, Vec<usize>)| {
        format!("Network{} {}: {text}.", if numbers.len() == 1 { "" } else { "s" }, listed(&numbers, 12))
    };
    remarks.into_iter().map(sentence).collect()
}

fn remark(network: &Certificate) -> Option<String> {
    let live = match network.minimum {
        Some(number) => format!("the live units are minimum #{number}, but "),
        None if network.descent.is_some() => "every unit is zero, and ".to_owned(),
        None => String::new(),
    };
    let short = |value: &f64| significant(*value, 3);
    match (&network.descent, &network.reason) {
        (Some(descent), _) => Some(format!(
            "{live}a zero unit gains by growing along a = {}, b = ({}), c = {}",
            descent.a,
            Vec::from_iter(descent.b.iter().map(short)).join(", "),
            short(&descent.c)
        )),
        (None, reason) => reason.as_ref().map(|reason| live + &words::printable(reason)),
    }
}

/// Some numbers with commas, of which only the first `most` are named.
pub fn listed(numbers: &[usize], most: usize) -> String {
    let named = Vec::from_iter(numbers.iter().take(most).map(usize::to_string)).join(", ");
    if numbers.len() > most { format!("{named} and {} more", grouped(numbers.len() - most)) } else { named }
}

/// An entry's units from the largest down, each with its number in the entry.
pub fn by_size(minimum: &Minimum) -> Vec<(usize, &Unit)> {
    let mut units: Vec<(usize, &Unit)> = (1..).zip(&minimum.units).collect();
    units.sort_by(|a, b| b.1.a.abs().total_cmp(&a.1.a.abs()));
    units
}

/// The number of rows on which a unit is active.
pub fn active_rows(unit: &Unit) -> String {
    grouped(unit.face.matches('+').count())
}

/// The rows on which a unit's kink lies, of which only the first `most` are named.
pub fn kink_rows(unit: &Unit, most: usize) -> String {
    let rows: Vec<usize> = unit.face.match_indices('0').map(|(index, _)| index + 1).collect();
    if rows.is_empty() { "none".to_owned() } else { listed(&rows, most) }
}

/// A warning if the model fixes the output bias, but the networks have their own, as trained ones nearly always do.
pub fn bias_warning(problem: &Problem, networks: &[Weights]) -> Option<String> {
    let (fixed, size) = (float(problem.mean()), problem.y().iter().map(|y| float(y).abs()).fold(0.0, f64::max));
    let count = networks.iter().filter(|network| (network.bias - fixed).abs() > SAME_BIAS * size).count();
    (count > 0 && !problem.output_bias().is_trained()).then(|| {
        format!(
            "the model fixes the output bias at {}, but {} another. If it was trained, choose the output bias \
             \"penalized\", as PyTorch's weight_decay does, or \"free\"",
            numbers::short(fixed, 6),
            counted_as(count, "network has", "networks have")
        )
    })
}
