//! Entries and their units in columns, laid out so that they fit a terminal.

use landscape::{Problem, Unit, numbers};

use super::screen::{Ink, Screen, WIDTH, width, wrapped};
use crate::words;

/// Longer faces would crowd out the weights, so they are left to the JSON file and the page.
const MAX_FACE: usize = 30;
const GAP: &str = "  ";

#[derive(Clone, Copy)]
pub enum Align {
    Left,
    Right,
}

/// Where an entry's units go. The first of these that fits is taken.
#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// In columns, beside the entry's own.
    Beside,
    /// In columns, below the entry's line.
    Below,
    /// Below it as running text, for the many weights of many features.
    Text,
}

/// Headed columns, each as wide as its widest field.
pub struct Columns {
    headings: Vec<String>,
    aligns: Vec<Align>,
    widths: Vec<usize>,
}

struct Entry {
    ink: Ink,
    fields: Vec<String>,
    units: Vec<Vec<String>>,
    /// Text after the units, which widens no column. The remark comes last, and is faint.
    lines: Vec<String>,
    remark: Option<String>,
}

pub struct Grid {
    lead: Columns,
    units: Columns,
    entries: Vec<Entry>,
    has_faces: bool,
    has_hidden_bias: bool,
}

impl Columns {
    pub fn new(columns: &[(&str, Align)]) -> Self {
        let (headings, aligns): (Vec<String>, _) =
            columns.iter().map(|&(name, align)| (name.to_owned(), align)).unzip();
        Self { widths: headings.iter().map(|heading| width(heading)).collect(), headings, aligns }
    }

    pub fn make_room(&mut self, fields: &[String]) {
        for (room, field) in self.widths.iter_mut().zip(fields) {
            *room = width(field).max(*room);
        }
    }

    /// The fields, each padded to its column and followed by a gap.
    pub fn line(&self, fields: &[String]) -> String {
        let padded = fields.iter().zip(&self.aligns).zip(&self.widths).map(|((field, align), &width)| match align {
            Align::Left => format!("{field:<width$}{GAP}"),
            Align::Right => format!("{field:>width$}{GAP}"),
        });
        padded.collect()
    }

    pub fn heading(&self) -> String {
        self.line(&self.headings)
    }

    /// The fields as `a = 1; b = (2, 3)`.
    fn sentence(&self, fields: &[String]) -> String {
        let named = self.headings.iter().zip(fields).map(|(heading, field)| match &heading[..] {
            "a" | "b" | "c" => format!("{heading} = {field}"),
            _ => format!("{heading} {field}"),
        });
        named.collect::<Vec<_>>().join("; ")
    }
}

impl Grid {
    /// A grid whose entries have the columns `lead`, of which the first is their number.
    pub fn new(problem: &Problem, lead: &[(&str, Align)]) -> Self {
        let (has_faces, has_hidden_bias) = (problem.rows() <= MAX_FACE, problem.has_hidden_bias());
        let mut units = Vec::from_iter(has_faces.then_some(("face", Align::Left)));
        units.extend([("a", Align::Right), ("b", Align::Right)]);
        units.extend(has_hidden_bias.then_some(("c", Align::Right)));
        units.push(("kink", Align::Left));
        Self { lead: Columns::new(lead), units: Columns::new(&units), entries: Vec::new(), has_faces, has_hidden_bias }
    }

    pub fn add(&mut self, ink: Ink, fields: Vec<String>, units: &[Unit], remark: Option<String>) {
        let units: Vec<Vec<String>> = units.iter().map(|unit| self.unit_fields(unit)).collect();
        self.lead.make_room(&fields);
        units.iter().for_each(|unit| self.units.make_room(unit));
        self.entries.push(Entry { ink, fields, units, lines: Vec::new(), remark });
    }

    /// Adds a line of text below the units of the last entry.
    pub fn add_line(&mut self, line: String) {
        self.entries.last_mut().expect("an entry was added").lines.push(line);
    }

    fn unit_fields(&self, unit: &Unit) -> Vec<String> {
        let mut fields = Vec::from_iter(self.has_faces.then(|| words::printable(&unit.face)));
        fields.extend([numbers::weight(unit.a), words::slope(&unit.b)]);
        fields.extend(self.has_hidden_bias.then(|| numbers::weight(unit.c)));
        fields.push(words::kink(unit));
        fields
    }

    /// Writes the grid between empty lines, or one empty line if it has no entry.
    pub fn write(&self, screen: &mut Screen) {
        screen.empty_line();
        if self.entries.is_empty() {
            return;
        }
        let fits = |&layout: &Layout| self.margin(layout).len() + width(&self.units.heading()) - GAP.len() <= WIDTH;
        // Lines of text need the room that the entry's own columns would take.
        let has_lines = self.entries.iter().any(|entry| !entry.lines.is_empty());
        let layouts = if has_lines { &[Layout::Below][..] } else { &[Layout::Beside, Layout::Below] };
        let layout = layouts.iter().copied().find(fits).unwrap_or(Layout::Text);
        let (lead, units) = (self.lead.heading(), self.units.heading());
        let heading = match layout {
            Layout::Beside => lead + &units,
            Layout::Below => format!("{lead}\n{}{units}", self.margin(layout)),
            Layout::Text => lead,
        };
        screen.lines(Ink::Bold, &heading);
        for entry in &self.entries {
            self.write_entry(entry, layout, screen);
        }
        screen.empty_line();
    }

    fn write_entry(&self, entry: &Entry, layout: Layout, screen: &mut Screen) {
        let (lead, margin) = (self.lead.line(&entry.fields), self.margin(layout));
        // What stands before the next line, which for the first may be the entry's own fields.
        let mut start = if layout == Layout::Beside { &lead } else { &margin };
        if layout != Layout::Beside {
            screen.lines(entry.ink, &lead);
        }
        for (unit, number) in entry.units.iter().zip(1..) {
            let text = match layout {
                Layout::Text => wrapped(&format!("{start}unit {number}: "), &self.units.sentence(unit)),
                Layout::Beside | Layout::Below => format!("{start}{}", self.units.line(unit)),
            };
            screen.lines(entry.ink, &text);
            start = &margin;
        }
        for line in &entry.lines {
            screen.lines(entry.ink, &wrapped(start, line));
            start = &margin;
        }
        if let Some(remark) = &entry.remark {
            screen.lines(if entry.units.is_empty() { entry.ink } else { Ink::Faint }, &wrapped(start, remark));
        }
    }

    /// The spaces before the units.
    fn margin(&self, layout: Layout) -> String {
        " ".repeat(if layout == Layout::Beside {
            width(&self.lead.heading())
        } else {
            self.lead.widths[0] + 2 * GAP.len()
        })
    }
}
