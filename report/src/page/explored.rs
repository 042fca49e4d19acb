//! The parts of the page that only an exploration has.

use landscape::{
    Enumeration, Exploration, Reached,
    numbers::{counted, grouped, label},
};

use super::table;
use crate::{figure::training, words::escaped};

pub const SCOPE: &str = "Each entry is proved to be a local minimum. The list holds only those that these starts reached, \
                         and is never known to be complete. The counts depend on how the networks were trained.";

/// How many minima the starts found, and how likely another is to find more.
pub fn findings(result: &Enumeration, exploration: &Exploration) -> String {
    format!(
        "{} found {}. The estimated chance that one more finds a new one is {}%.",
        counted(exploration.starts, "start"),
        counted(result.minima.len(), "distinct minimum"),
        label(100.0 * exploration.good_turing, 3)
    )
}

/// How the starts were made, and how many had each kind of end.
pub fn starts(result: &Enumeration, exploration: &Exploration) -> String {
    let total = |count: fn(&Reached) -> u64| {
        result.minima.iter().filter_map(|minimum| minimum.reached.as_ref()).map(count).fold(0, u64::saturating_add)
    };
    let (saddles, in_doubt) = (total(|reached| reached.saddles), total(|reached| reached.in_doubt));
    let ends = [
        ("At a local minimum", total(|reached| reached.starts).saturating_sub(saddles).saturating_sub(in_doubt)),
        ("At a saddle: the live units are an entry, but a zero unit gains by growing", saddles),
        ("At a saddle: every unit is zero, and one gains by growing", exploration.collapsed),
        ("The live units are an entry, and it is undecided whether a zero unit gains", in_doubt),
        ("Undecided", exploration.undecided),
    ];
    let row = |(end, count): (&str, u64)| vec![end.to_owned(), grouped(count), share(count, exploration)];
    let rows = ends.into_iter().filter(|&(_, count)| count > 0).map(row);
    let reason = |(reason, count): &(String, u64)| {
        format!("<li>{}: {}.</li>", counted(count, "undecided start"), escaped(reason))
    };
    format!(
        "<h2>Starts</h2>\n{}\n<ul>{}</ul>\n<p class=\"key\">{}</p>\n",
        table("ends", ["end", "starts", "share"], rows),
        exploration.reasons.iter().map(reason).collect::<String>(),
        escaped(&training(exploration))
    )
}

/// What an entry's row says of its starts.
pub fn outline(reached: &Reached, exploration: &Exploration) -> String {
    let saddles =
        if reached.saddles > 0 { format!(", {} at a saddle", grouped(reached.saddles)) } else { String::new() };
    format!("starts: {} ({}){saddles}", grouped(reached.starts), share(reached.starts, exploration))
}

fn share(count: u64, exploration: &Exploration) -> String {
    label(100.0 * count as f64 / exploration.starts as f64, 3) + "%"
}
