//! The table of certified networks. A face is too long to read there, so a unit names the rows that its kink lies on.

use landscape::{
    Enumeration, Minimum, Problem, Standing, Unit,
    numbers::{self, counted, short, significant},
};

use super::{
    grid::{
        Align::{self, Left, Right},
        Columns,
    },
    screen::{Ink, Screen, wrapped},
};
use crate::{certified::*, words};

/// The units of the lowest entry are always shown, and those of the next ones while all take no more lines than this.
const UNIT_LINES: usize = 40;
/// With more features than this, a unit shows only so many of its weights.
const FEATURES: usize = 2;
const NAME_WIDTH: usize = 10;
const NAMED_ROWS: usize = 24;

/// The units, the minima, and last the verdicts, which so stay on the screen.
pub fn write(result: &Enumeration, top: usize, screen: &mut Screen) {
    let minima = &result.minima[..top.min(result.minima.len())];
    lowest_units(&result.problem, minima, screen);
    let entry =
        |index: usize| (if minima[index].global { Ink::Green } else { Ink::Plain }, minimum_fields(result, index));
    rows(&MINIMUM_COLUMNS, (0..minima.len()).map(entry).collect(), screen);
    super::left_out(result.minima.len(), top, screen);

    let ink = |index: usize| if result.networks[index].verdict == Standing::Undecided { Ink::Red } else { Ink::Plain };
    rows(
        &NETWORK_COLUMNS,
        (0..result.networks.len()).map(|index| (ink(index), network_fields(result, index))).collect(),
        screen,
    );
    screen.empty_line();
    remarks(result).iter().for_each(|remark| screen.sentence(Ink::Plain, remark));
    screen.sentence(Ink::Bold, &tally(result));
    screen.sentence(Ink::Faint, SCOPE);
}

/// The weights of the first few entries.
pub fn lowest_units(problem: &Problem, minima: &[Minimum], screen: &mut Screen) {
    let lines = minima.iter().scan(0, |lines, minimum| Some(*lines + minimum.units.len()).inspect(|&sum| *lines = sum));
    let opened = lines.take_while(|&lines| lines <= UNIT_LINES).count().max(1);
    for (minimum, number) in minima.iter().take(opened).zip(1..) {
        open(problem, minimum, number, screen);
    }
    if minima.len() > opened {
        screen
            .sentence(Ink::Faint, "The result file, its CSV table and its report have every weight of every minimum.");
    }
}

/// An entry's weights, if it has any besides its bias.
fn open(problem: &Problem, minimum: &Minimum, number: usize, screen: &mut Screen) {
    if minimum.units.is_empty() && minimum.skip.is_empty() {
        return;
    }
    screen.empty_line();
    if minimum.units.is_empty() {
        screen.sentence(Ink::Plain, &format!("Minimum #{number} has no live unit."));
    } else {
        let count = counted(minimum.units.len(), "live unit");
        screen.sentence(Ink::Plain, &format!("Minimum #{number} has {count}, from the largest down:"));
        units(problem, minimum, screen);
    }
    for line in words::skip(minimum).into_iter().chain(words::segments(problem, minimum)) {
        screen.sentence(Ink::Plain, &line);
    }
}

/// Columns of numbers, and of words where the heading says so, after an empty line.
pub fn rows(headings: &[&str], rows: Vec<(Ink, Vec<String>)>, screen: &mut Screen) {
    let align = |heading: &str| if ["kind", "verdict"].contains(&heading) { Left } else { Right };
    let mut columns = Columns::new(&Vec::from_iter(headings.iter().map(|&heading| (heading, align(heading)))));
    rows.iter().for_each(|(_, fields)| columns.make_room(fields));
    if !rows.is_empty() {
        screen.empty_line();
        screen.lines(Ink::Bold, &columns.heading());
    }
    rows.iter().for_each(|(ink, fields)| screen.lines(*ink, &columns.line(fields)));
}

pub fn units(problem: &Problem, minimum: &Minimum, screen: &mut Screen) {
    let is_abridged = problem.features() > FEATURES;
    let mut headings: Vec<(&str, Align)> = vec![("unit", Right), ("a", Right)];
    headings.extend([if is_abridged { ("largest of b", Left) } else { ("b", Right) }, ("c", Right), ("active", Right)]);
    let fields = |&(number, unit): &(usize, &Unit)| {
        let (a, b, c) = match is_abridged {
            true => (significant(unit.a, 3), largest_weights(problem, unit), significant(unit.c, 3)),
            false => (numbers::weight(unit.a), words::slope(&unit.b), numbers::weight(unit.c)),
        };
        vec![number.to_string(), a, b, c, active_rows(unit)]
    };
    let (mut columns, units) = (Columns::new(&headings), by_size(minimum));
    units.iter().for_each(|unit| columns.make_room(&fields(unit)));
    let is_line = problem.features() == 1;
    screen.lines(Ink::Bold, &(columns.heading() + if is_line { "kink" } else { "kink on rows" }));
    for own in &units {
        let kink = if is_line { words::kink(own.1) } else { kink_rows(own.1, NAMED_ROWS) };
        screen.lines(Ink::Plain, &wrapped(&columns.line(&fields(own)), &kink));
    }
}

/// The entries of b that are largest in magnitude, each after the name of its feature.
fn largest_weights(problem: &Problem, unit: &Unit) -> String {
    let mut weights: Vec<(&String, &f64)> = problem.x_names().iter().zip(&unit.b).collect();
    weights.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
    let named =
        |&(name, &weight): &(&String, &f64)| format!("{:.NAME_WIDTH$} {}", words::printable(name), short(weight, 2));
    Vec::from_iter(weights.iter().take(FEATURES).map(named)).join(", ")
}
