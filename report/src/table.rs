//! The table for a terminal.

use landscape::{Enumeration, Unit, numbers};

use crate::{network::parts, words};

/// Longer faces would wrap every line, so they are left to the JSON file and the page.
const MAX_FACE: usize = 30;
/// A longer sum of indicator matrices gets a line for each term.
const TERMINAL_WIDTH: usize = 100;
/// How many ranges of unsolved partitions are named.
const MAX_UNFINISHED: usize = 20;

/// The result as text for a terminal, with its `top` lowest entries, and ANSI colours if `color` is set. It ends in a
/// newline.
pub fn table(result: &Enumeration, top: usize, color: bool) -> String {
    let mut page = Page { text: String::new(), color };
    page.line(Ink::Bold, &words::headline(result));
    page.line(Ink::Plain, &words::model(&result.problem));
    page.line(Ink::Plain, &words::loss(&result.problem));
    if !result.problem.scalings().is_empty() {
        page.line(Ink::Plain, &words::scalings(&result.problem));
    }
    page.grid(&minima(result, top));
    page.left_out(result.minima.len(), top);
    if let Some(rejected) = &result.rejected {
        page.line(Ink::Bold, &words::rejected(rejected.len()));
        page.grid(&rejections(result, top));
        page.left_out(rejected.len(), top);
    }
    let coverage = words::coverage(result);
    let is_long = coverage.chars().count() > TERMINAL_WIDTH;
    page.line(Ink::Plain, &if is_long { coverage.replace(": ", ":\n    ").replace(" + ", "\n  + ") } else { coverage });
    if let Some(warning) = words::incomplete(result) {
        page.line(Ink::Red, &warning);
        for range in result.unfinished.iter().take(MAX_UNFINISHED) {
            page.line(Ink::Red, &format!("  {}", words::unfinished(range)));
        }
        if let more @ 1.. = result.unfinished.len().saturating_sub(MAX_UNFINISHED) {
            page.line(Ink::Red, &format!("  and {more} more ranges, which --json lists"));
        }
    }
    page.text
}

fn minima(result: &Enumeration, top: usize) -> Grid {
    let has_bias = result.problem.output_bias().is_trained();
    let mut columns =
        vec![("#", Right), ("loss", Right), ("error", Right), ("penalty", Right), ("dim", Right), ("kind", Left)];
    columns.extend(has_bias.then_some(("bias", Right)));
    let mut grid = Grid::new(result, &columns);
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
        grid.entry(ink, &lead, &minimum.units, (!remarks.is_empty()).then(|| remarks.join("; ")));
    }
    grid
}

fn rejections(result: &Enumeration, top: usize) -> Grid {
    let mut grid = Grid::new(result, &[("#", Right), ("loss", Right), ("reason", Left)]);
    for (point, number) in result.rejected.iter().flatten().take(top).zip(1..) {
        let lead = [format!("{number}"), numbers::loss(point.loss), words::reason(point).to_owned()];
        grid.entry(Ink::Plain, &lead, &point.units, Some(words::descent(point)));
    }
    grid
}

#[derive(Clone, Copy, PartialEq)]
enum Ink {
    Plain,
    Bold,
    Faint,
    Green,
    Red,
}

#[derive(Clone, Copy)]
enum Align {
    Left,
    Right,
}
use Align::{Left, Right};

/// Entries of one line for each unit, under a heading.
struct Grid {
    aligns: Vec<Align>,
    lines: Vec<Line>,
    faces: bool,
    hidden_bias: bool,
}

struct Line {
    ink: Ink,
    fields: Vec<String>,
    /// Text after the fields, which widens no column.
    remark: Option<String>,
}

impl Grid {
    fn new(result: &Enumeration, lead: &[(&str, Align)]) -> Self {
        let (faces, hidden_bias) = (result.problem.rows() <= MAX_FACE, result.problem.has_hidden_bias());
        let mut columns = lead.to_vec();
        columns.extend(faces.then_some(("face", Left)));
        columns.extend([("a", Right), ("b", Right)]);
        columns.extend(hidden_bias.then_some(("c", Right)));
        columns.push(("kink", Left));
        let fields = columns.iter().map(|(name, _)| name.to_string()).collect();
        let aligns = columns.iter().map(|&(_, align)| align).collect();
        Self { aligns, lines: vec![Line { ink: Ink::Bold, fields, remark: None }], faces, hidden_bias }
    }

    fn entry(&mut self, ink: Ink, lead: &[String], units: &[Unit], remark: Option<String>) {
        let mut lead = lead.to_vec();
        let blank = vec![String::new(); lead.len()];
        for unit in units {
            let mut fields = std::mem::replace(&mut lead, blank.clone());
            fields.extend(self.faces.then(|| words::printable(&unit.face)));
            fields.extend([numbers::weight(unit.a), words::slope(&unit.b)]);
            fields.extend(self.hidden_bias.then(|| numbers::weight(unit.c)));
            fields.push(words::kink(unit));
            self.lines.push(Line { ink, fields, remark: None });
        }
        if remark.is_some() {
            self.lines.push(Line { ink: if units.is_empty() { ink } else { Ink::Faint }, fields: lead, remark });
        }
    }

    fn width(&self, column: usize) -> usize {
        self.lines.iter().filter_map(|line| line.fields.get(column)).map(|field| field.len()).max().unwrap_or(0)
    }
}

struct Page {
    text: String,
    color: bool,
}

impl Page {
    fn line(&mut self, ink: Ink, text: &str) {
        let code = match ink {
            Ink::Plain => None,
            Ink::Bold => Some("1"),
            Ink::Faint => Some("2"),
            Ink::Green => Some("32"),
            Ink::Red => Some("1;31"),
        };
        self.text += &match code.filter(|_| self.color) {
            Some(code) => format!("\x1b[{code}m{text}\x1b[0m\n"),
            None => format!("{text}\n"),
        };
    }

    fn left_out(&mut self, count: usize, top: usize) {
        if count > top {
            self.line(Ink::Plain, &format!("and {} more, which --top leaves out\n", numbers::grouped(count - top)));
        }
    }

    /// Writes the grid between empty lines, or one empty line if it has no entry.
    fn grid(&mut self, grid: &Grid) {
        self.line(Ink::Plain, "");
        if grid.lines.len() == 1 {
            return;
        }
        let widths: Vec<usize> = (0..grid.aligns.len()).map(|column| grid.width(column)).collect();
        for line in &grid.lines {
            let columns = line.fields.iter().zip(&grid.aligns).zip(&widths);
            let padded = columns.map(|((field, align), &width)| match align {
                Left => format!("{field:<width$}"),
                Right => format!("{field:>width$}"),
            });
            let fields: Vec<String> = padded.chain(line.remark.clone()).collect();
            self.line(line.ink, fields.join("  ").trim_end());
        }
        self.line(Ink::Plain, "");
    }
}
