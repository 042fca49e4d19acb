//! The table of an exploration.

use landscape::{
    Enumeration, Exploration,
    numbers::{self, counted, counted_as, grouped},
};

use super::{
    certified::{lowest_units, rows},
    screen::{Ink, Screen},
};
use crate::{
    certified::{MINIMUM_COLUMNS, minimum_fields},
    explored::{SCOPE, estimate, recipe, share, sum, tally},
    words,
};

/// The columns of a certified minimum that are kept: its number, loss, error, penalty, kind and units.
const KEPT: [usize; 6] = [0, 1, 2, 3, 4, 6];

/// The units, the minima, and last the sums, which so stay on the screen.
pub fn write(result: &Enumeration, exploration: &Exploration, top: usize, screen: &mut Screen) {
    let minima = &result.minima[..top.min(result.minima.len())];
    lowest_units(&result.problem, minima, screen);
    let entry = |index: usize| {
        let (fields, reached) = (minimum_fields(result, index), minima[index].reached.clone().unwrap_or_default());
        let share = share(reached.starts, exploration);
        let counts = [grouped(reached.starts), share, grouped(reached.saddles), grouped(reached.first_start)];
        let ink = if minima[index].global { Ink::Green } else { Ink::Plain };
        (ink, KEPT.iter().map(|&column| fields[column].clone()).chain(counts).collect())
    };
    let headings = [&KEPT.map(|column| MINIMUM_COLUMNS[column])[..], &["starts", "share", "saddles", "first start"]];
    rows(&headings.concat(), (0..minima.len()).map(entry).collect(), screen);
    screen.empty_line();
    super::left_out(result.minima.len(), top, screen);

    screen.sentence(Ink::Bold, &tally(result, exploration));
    remarks(result, exploration).iter().for_each(|remark| screen.sentence(Ink::Plain, remark));
    for (reason, starts) in &exploration.reasons {
        screen.sentence(Ink::Red, &format!("{} undecided: {}.", grouped(starts), words::printable(reason)));
    }
    screen.sentence(Ink::Bold, &estimate(exploration));
    screen.sentence(Ink::Faint, &recipe(exploration));
    screen.sentence(Ink::Faint, SCOPE);
}

fn remarks(result: &Enumeration, exploration: &Exploration) -> Vec<String> {
    let reached =
        result.minima.iter().zip(1..).filter_map(|(minimum, number)| {
            Some((minimum.reached.as_ref()?.starts, number, numbers::loss(minimum.loss)))
        });
    let commonest =
        reached.min_by_key(|&(starts, number, _): &(u64, usize, String)| (std::cmp::Reverse(starts), number));
    let commonest = commonest.filter(|(starts, ..)| *starts > 1 && result.minima.len() > 1);
    let mut remarks = Vec::from_iter(commonest.map(|(starts, number, loss)| {
        format!("The commonest entry is #{number}, with {} and a loss of {loss}.", counted(starts, "start"))
    }));
    if sum(result, |own| own.saddles) > 0 {
        let meaning = "A saddle has its entry's live units, and a zero unit that would gain by growing. It is counted in \
                       that entry's starts.";
        remarks.push(meaning.to_owned());
    }
    if exploration.collapsed > 0 {
        let starts = counted_as(exploration.collapsed, "saddle has", "saddles have");
        remarks.push(format!("{starts} no live unit, and so no entry."));
    }
    if let starts @ 1.. = sum(result, |own| own.in_doubt) {
        let doubt = "the live units are an entry, but a zero unit beside them is proved neither to gain nor not to";
        remarks.push(format!("{} undecided: {doubt}.", grouped(starts)));
    }
    let with_no_entry = exploration.collapsed.saturating_add(exploration.undecided);
    if with_no_entry > exploration.starts / 2 && result.problem.scalings().is_empty() {
        remarks
            .push("Most starts reached no entry. They suit data of about unit size, so try to standardize.".to_owned());
    }
    remarks
}
