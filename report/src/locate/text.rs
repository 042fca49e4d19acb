//! Locations for a terminal.

use std::collections::BTreeMap;

use landscape::{
    Enumeration,
    numbers::{counted, loss, significant},
};

use super::{Arrival, Location};
use crate::{certified::listed, optimum::Optimum, table::wrapped, words::kind};

/// More explanations than this are left to the JSON.
const MOST_EXPLAINED: usize = 20;

/// A line for each network, why some are there, and then how many reached each minimum.
pub fn locations_table(result: &Enumeration, locations: &[Location]) -> String {
    let comparison = Optimum::of(result).map(|optimum| super::optimum::table(result, optimum, locations));
    if Optimum::alone(result).is_some() {
        return comparison.unwrap_or_default();
    }
    let mut text = format!("network  nearest  {:>9}  {:>14}  {:>14}\n", "distance", "its loss", "the minimum's");
    for (location, number) in locations.iter().zip(1..) {
        let (own, listed) = (loss(location.loss), loss(location.minimum_loss));
        let (nearest, distance) = (format!("#{}", location.minimum), significant(location.distance, 2));
        let verdict = if is_dead(location) { "a saddle: every unit is zero".to_owned() } else { verdict(location) };
        text += &wrapped(&format!("{number:>7}  {nearest:>7}  {distance:>9}  {own:>14}  {listed:>14}  "), &verdict);
    }
    text + &explanations(locations)
        + &tally(result, locations)
        + &comparison.map(|table| format!("\n{table}")).unwrap_or_default()
}

/// The sentences of the networks that have more to say than their line does. Those that say the same share them.
fn explanations(locations: &[Location]) -> String {
    let has_more = |at: &Location| {
        let has_odd_units = !(at.dead_units.is_empty() && at.linear_units.is_empty() && at.cancelling_units.is_empty());
        at.by_fit || at.exact_fit || has_odd_units || at.verdict == Arrival::NotConverged && at.same_fit.is_some()
    };
    let mut numbers = BTreeMap::<&str, Vec<usize>>::new();
    for (location, number) in locations.iter().zip(1..).filter(|(location, _)| has_more(location)) {
        numbers.entry(&location.why).or_default().push(number);
    }
    let mut shared = Vec::from_iter(numbers);
    shared.sort_by_key(|(_, numbers)| numbers[0]);
    let mut text = String::from(if shared.is_empty() { "" } else { "\n" });
    for (why, numbers) in shared.iter().take(MOST_EXPLAINED) {
        let plural = if numbers.len() == 1 { "" } else { "s" };
        text += &wrapped("", &format!("Network{plural} {}: {why}", listed(numbers, 12)));
    }
    if let more @ 1.. = shared.iter().skip(MOST_EXPLAINED).map(|(_, numbers)| numbers.len()).sum() {
        text += &format!("--json says the same of {}.\n", counted(more, "more network"));
    }
    text
}

/// Whether it is at the origin, which is no minimum and the end of no continuum.
fn is_dead(location: &Location) -> bool {
    location.verdict == Arrival::Saddle && location.zero_units == location.width
}

fn verdict(location: &Location) -> String {
    let (number, zeros) = (location.minimum, counted(location.zero_units, "zero unit"));
    let place = match location.verdict {
        Arrival::Minimum if location.zero_units > 0 => format!("at minimum {number}, with {zeros} that cannot gain"),
        Arrival::Minimum => format!("at minimum {number}"),
        Arrival::Saddle => format!("a saddle: the end of continuum {number}, with {zeros}"),
        Arrival::NotConverged => {
            let of_fit = location.same_fit.map(|number| format!(", but has the fit of minimum {number}"));
            return format!("not converged{}", of_fit.unwrap_or_default());
        }
        Arrival::Best => "at the best network".to_owned(),
        Arrival::Unlisted => return "not on this list".to_owned(),
    };
    if location.unbalanced { place + ", once its units are balanced" } else { place }
}

fn tally(result: &Enumeration, locations: &[Location]) -> String {
    let mut counts = BTreeMap::<usize, [usize; 2]>::new();
    let is_on_entry =
        |location: &&Location| matches!(location.verdict, Arrival::Minimum | Arrival::Saddle) && !is_dead(location);
    for location in locations.iter().filter(is_on_entry) {
        counts.entry(location.minimum).or_default()[usize::from(location.verdict == Arrival::Saddle)] += 1;
    }
    let mut text = format!("\nminimum  {:>14}  reached  at its end  kind\n", "loss");
    for (number, [reached, stuck]) in &counts {
        let minimum = &result.minima[number - 1];
        text += &format!("{number:>7}  {:>14}  {reached:>7}  {stuck:>10}  {}\n", loss(minimum.loss), kind(minimum));
    }
    let total = |verdict| locations.iter().filter(|location| location.verdict == verdict).count();
    let unlisted = match total(Arrival::Unlisted) {
        0 => String::new(),
        count => format!("; {count} not on this list"),
    };
    text + &format!(
        "\n{} of {} reached {} of {}; {} on a saddle; {} not converged{unlisted}\n",
        total(Arrival::Minimum),
        counted(locations.len(), "network"),
        counts.values().filter(|count| count[0] > 0).count(),
        counted(result.minima.len(), "minimum"),
        total(Arrival::Saddle),
        total(Arrival::NotConverged),
    )
}
