//! The table for a terminal.

mod certified;
mod grid;
mod screen;

use grid::{
    Align::{Left, Right},
    Grid,
};
use landscape::{Enumeration, numbers};
pub use screen::wrapped;
use screen::{Ink, Screen, WIDTH, width};

use crate::{network::parts, words};

/// How many ranges of unsolved partitions are named.
const MAX_UNFINISHED: usize = 20;

/// The result as text for a terminal, with its `top` lowest entries, and ANSI colours if `color` is set. It ends in a
/// newline.
pub fn table(result: &Enumeration, top: usize, color: bool) -> String {
    let mut screen = Screen { text: String::new(), color };
    screen.sentence(Ink::Bold, &words::headline(result));
    screen.sentence(Ink::Plain, &words::model(&result.problem));
    screen.sentence(Ink::Plain, &words::loss(&result.problem));
    if !result.problem.scalings().is_empty() {
        screen.sentence(Ink::Plain, &words::scalings(&result.problem));
    }
    if result.kind.is_some() {
        certified::write(result, top, &mut screen);
        return screen.text;
    }
    minima(result, top).write(&mut screen);
    left_out(result.minima.len(), top, &mut screen);
    if let Some(rejected) = &result.rejected {
        screen.sentence(Ink::Bold, &words::rejected(rejected.len()));
        rejections(result, top).write(&mut screen);
        left_out(rejected.len(), top, &mut screen);
    }
    // A long sum of indicator matrices gets a line for each term.
    let coverage = words::coverage(result);
    let is_long = width(&coverage) > WIDTH;
    screen.lines(
        Ink::Plain,
        &if is_long { coverage.replace(": ", ":\n    ").replace(" + ", "\n  + ") } else { coverage },
    );
    unfinished(result, &mut screen);
    screen.text
}

fn left_out(count: usize, top: usize, screen: &mut Screen) {
    if count > top {
        screen.sentence(Ink::Plain, &format!("and {} more, which --top leaves out", numbers::grouped(count - top)));
        screen.empty_line();
    }
}

fn unfinished(result: &Enumeration, screen: &mut Screen) {
    let Some(warning) = words::incomplete(result) else { return };
    screen.sentence(Ink::Red, &warning);
    for range in result.unfinished.iter().take(MAX_UNFINISHED) {
        screen.lines(Ink::Red, &wrapped("  ", &words::unfinished(range)));
    }
    if let more @ 1.. = result.unfinished.len().saturating_sub(MAX_UNFINISHED) {
        screen.lines(Ink::Red, &format!("  and {}, which --json lists", numbers::counted(more, "more range")));
    }
}

fn minima(result: &Enumeration, top: usize) -> Grid {
    let has_bias = result.problem.output_bias().is_trained();
    let mut columns =
        vec![("#", Right), ("loss", Right), ("error", Right), ("penalty", Right), ("dim", Right), ("kind", Left)];
    columns.extend(has_bias.then_some(("bias", Right)));
    let mut grid = Grid::new(&result.problem, &columns);
    for (minimum, number) in result.minima.iter().take(top).zip(1..) {
        let (ink, parts) = (if minimum.global { Ink::Green } else { Ink::Plain }, parts(&result.problem, minimum));
        let mut lead = vec![format!("{number}"), numbers::loss(minimum.loss)];
        lead.extend([parts.squared_error, parts.penalty].map(|part| numbers::significant(part, 4)));
        // All but the first word of its kind goes below, where it widens no column.
        let kind = words::kind(minimum);
        let (kind, flags) =
            kind.split_once(", ").map_or((&kind[..], None), |(kind, flags)| (kind, Some(flags.to_owned())));
        let remarks: Vec<String> = flags.into_iter().chain(words::continuum(minimum, result.problem.width())).collect();
        lead.extend([minimum.dimension.to_string(), kind.to_owned()]);
        lead.extend(has_bias.then(|| numbers::weight(parts.bias)));
        grid.add(ink, lead, &minimum.units, (!remarks.is_empty()).then(|| remarks.join("; ")));
    }
    grid
}

fn rejections(result: &Enumeration, top: usize) -> Grid {
    let mut grid = Grid::new(&result.problem, &[("#", Right), ("loss", Right), ("reason", Left)]);
    for (point, number) in result.rejected.iter().flatten().take(top).zip(1..) {
        let lead = vec![format!("{number}"), numbers::loss(point.loss), words::reason(point).to_owned()];
        grid.add(Ink::Plain, lead, &point.units, Some(words::descent(point)));
    }
    grid
}
