//! Locations for a terminal.

use std::collections::BTreeMap;

use landscape::{
    Enumeration,
    numbers::{counted, loss, significant},
};

use super::{Arrival, Location};
use crate::{table::wrapped, words::kind};

/// A line for each network, and then how many reached each minimum.
pub fn locations_table(result: &Enumeration, locations: &[Location]) -> String {
    let mut text = format!("network  nearest  {:>9}  {:>14}  {:>14}\n", "distance", "its loss", "the minimum's");
    for (location, number) in locations.iter().zip(1..) {
        let (own, listed) = (loss(location.loss), loss(location.minimum_loss));
        let (nearest, distance) = (format!("#{}", location.minimum), significant(location.distance, 2));
        let verdict =
            if is_dead(result, location) { "a saddle: every unit is zero".to_owned() } else { verdict(location) };
        text += &wrapped(&format!("{number:>7}  {nearest:>7}  {distance:>9}  {own:>14}  {listed:>14}  "), &verdict);
    }
    text + &tally(result, locations)
}

/// Whether it is at the origin, which is no minimum and the end of no continuum.
fn is_dead(result: &Enumeration, location: &Location) -> bool {
    location.verdict == Arrival::Saddle && location.zero_units == result.problem.width()
}

fn verdict(location: &Location) -> String {
    let (number, zeros) = (location.minimum, counted(location.zero_units, "zero unit"));
    let place = match location.verdict {
        Arrival::Minimum if location.zero_units > 0 => format!("at minimum {number}, with {zeros} that cannot gain"),
        Arrival::Minimum => format!("at minimum {number}"),
        Arrival::Saddle => format!("a saddle: the end of continuum {number}, with {zeros}"),
        Arrival::NotConverged => return "not converged".to_owned(),
    };
    if location.unbalanced { place + ", once its units are balanced" } else { place }
}

fn tally(result: &Enumeration, locations: &[Location]) -> String {
    let mut counts = BTreeMap::<usize, [usize; 2]>::new();
    let is_on_entry = |location: &&Location| location.verdict != Arrival::NotConverged && !is_dead(result, location);
    for location in locations.iter().filter(is_on_entry) {
        counts.entry(location.minimum).or_default()[usize::from(location.verdict == Arrival::Saddle)] += 1;
    }
    let mut text = format!("\nminimum  {:>14}  reached  at its end  kind\n", "loss");
    for (number, [reached, stuck]) in &counts {
        let minimum = &result.minima[number - 1];
        text += &format!("{number:>7}  {:>14}  {reached:>7}  {stuck:>10}  {}\n", loss(minimum.loss), kind(minimum));
    }
    let total = |verdict| locations.iter().filter(|location| location.verdict == verdict).count();
    text + &format!(
        "\n{} of {} reached {} of {}; {} on a saddle; {} not converged\n",
        total(Arrival::Minimum),
        counted(locations.len(), "network"),
        counts.values().filter(|count| count[0] > 0).count(),
        counted(result.minima.len(), "minimum"),
        total(Arrival::Saddle),
        total(Arrival::NotConverged),
    )
}
