//! The parts of the page that only an exploration has.

use landscape::{
    Enumeration, Exploration, Reached,
    numbers::{counted, grouped},
};

use super::table;
use crate::{
    explored::{recipe, share, sum},
    words::escaped,
};

/// How the starts were made, and how many had each kind of end.
pub fn starts(result: &Enumeration, exploration: &Exploration) -> String {
    let (saddles, in_doubt) = (sum(result, |reached| reached.saddles), sum(result, |reached| reached.in_doubt));
    let ends = [
        ("At a local minimum", sum(result, |reached| reached.starts).saturating_sub(saddles).saturating_sub(in_doubt)),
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
        escaped(&recipe(exploration))
    )
}

/// What an entry's row says of its starts.
pub fn outline(reached: &Reached, exploration: &Exploration) -> String {
    let saddles =
        if reached.saddles > 0 { format!(", {} at a saddle", grouped(reached.saddles)) } else { String::new() };
    format!("starts: {} ({}){saddles}", grouped(reached.starts), share(reached.starts, exploration))
}
