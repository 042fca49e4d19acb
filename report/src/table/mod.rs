//! The table for a terminal.

mod certified;
mod explored;
mod grid;
mod optimum;
mod screen;

use grid::{
    Align::{Left, Right},
    Grid,
};
use landscape::{Enumeration, numbers};
use num_traits::Zero;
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
    words::by_fit(result).into_iter().for_each(|sentence| screen.sentence(Ink::Plain, sentence));
    if !result.problem.scalings().is_empty() {
        screen.sentence(Ink::Plain, &words::scalings(&result.problem));
    }
    if let Some(best) = crate::optimum::Optimum::alone(result) {
        optimum::write(result, best, &mut screen);
        return screen.text;
    } else if let Some(exploration) = &result.exploration {
        explored::write(result, exploration, top, &mut screen);
        optimum::compare(result, &mut screen);
        return screen.text;
    } else if !result.is_searched() {
        certified::write(result, top, &mut screen);
        optimum::compare(result, &mut screen);
        return screen.text;
    }
    words::cut(result).into_iter().for_each(|cut| screen.sentence(Ink::Plain, &format!("the list is cut: {cut}")));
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
    optimum::compare(result, &mut screen);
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
    let problem = &result.problem;
    let (has_bias, has_penalty) = (problem.output_bias().is_trained(), !problem.lambda().is_zero());
    // The weights of several features would crowd the line, so they go below it.
    let has_skip_column = problem.has_skip() && problem.features() == 1;
    let mut columns = vec![("#", Right), ("loss", Right)];
    columns.extend([("error", Right), ("penalty", Right)].into_iter().filter(|_| has_penalty));
    columns.extend([("dim", Right), ("kind", Left)]);
    columns.extend(has_bias.then_some(("bias", Right)));
    columns.extend(has_skip_column.then_some(("w", Right)));
    let mut grid = Grid::new(&result.problem, &columns);
    for (minimum, number) in result.minima.iter().take(top).zip(1..) {
        let (ink, parts) = (if minimum.global { Ink::Green } else { Ink::Plain }, parts(&result.problem, minimum));
        let mut lead = vec![format!("{number}"), numbers::loss(minimum.loss)];
        if has_penalty {
            lead.extend([parts.squared_error, parts.penalty].map(|part| numbers::significant(part, 4)));
        }
        // All but the first word of its kind goes below, where it widens no column.
        let kind = words::kind(minimum);
        let (kind, flags) =
            kind.split_once(", ").map_or((&kind[..], None), |(kind, flags)| (kind, Some(flags.to_owned())));
        let remarks: Vec<String> = flags.into_iter().chain(words::continuum(minimum, problem)).collect();
        lead.extend([minimum.dimension.to_string(), kind.to_owned()]);
        lead.extend(has_bias.then(|| numbers::weight(parts.bias)));
        lead.extend(has_skip_column.then(|| words::slope(&minimum.skip)));
        grid.add(ink, lead, &minimum.units, (!remarks.is_empty()).then(|| remarks.join("; ")));
        let skip = words::skip(minimum).filter(|_| !has_skip_column);
        skip.into_iter().chain(words::segments(problem, minimum)).for_each(|line| grid.add_line(line));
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
