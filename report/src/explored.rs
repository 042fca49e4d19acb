//! What the table, the page and the figures say of an exploration.

use landscape::{
    Enumeration, Exploration, Reached,
    numbers::{counted, grouped},
};

use crate::{certified::percentage, words::printable};

pub const SCOPE: &str = "Each entry is proved, but the list holds only the minima that these starts reached. The counts \
                     depend on how one trains.";

/// One count, added up over the entries.
pub fn sum(result: &Enumeration, count: impl Fn(&Reached) -> u64) -> u64 {
    result.minima.iter().filter_map(|minimum| minimum.reached.as_ref()).map(count).fold(0, u64::saturating_add)
}

/// So many starts as a percentage of all.
pub fn share(starts: u64, exploration: &Exploration) -> String {
    percentage(starts as f64 / exploration.starts as f64)
}

/// How many starts got each verdict.
pub fn tally(result: &Enumeration, exploration: &Exploration) -> String {
    let undecided = exploration.undecided.saturating_add(sum(result, |own| own.in_doubt));
    let at_minima = exploration.starts.saturating_sub(exploration.saddles).saturating_sub(undecided);
    let [at_minima, saddles, undecided] = [at_minima, exploration.saddles, undecided].map(grouped);
    let starts = counted(exploration.starts, "start");
    format!("{starts}: {at_minima} at a local minimum, {saddles} at a saddle, {undecided} undecided.")
}

/// How likely one more start is to find a new entry.
pub fn estimate(exploration: &Exploration) -> String {
    match exploration.good_turing {
        0.0 => format!(
            "No entry was reached just once, so one more start is unlikely to find a new one. A minimum that draws \
             under 1 in {} starts is easily missed.",
            grouped(exploration.starts)
        ),
        chance => {
            format!("The chance that one more start finds a new minimum is about {} (Good–Turing).", percentage(chance))
        }
    }
}

/// What the counts depend on.
pub fn recipe(Exploration { seed, initial, optimizer, .. }: &Exploration) -> String {
    printable(&format!("Seed {seed}. Initial weights: {initial}. Training: {optimizer}."))
}
