//! The canonical JSON text of a result.

use std::io::{self, Write};

use landscape::{Enumeration, Minimum};
use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

/// The result file: the same bytes for equal results, ending in a newline.
pub fn json(result: &Enumeration) -> String {
    text(result, Layout::default()) + "\n"
}

fn text(value: &impl Serialize, layout: Layout) -> String {
    let mut bytes = Vec::new();
    value
        .serialize(&mut Serializer::with_formatter(&mut bytes, layout))
        .expect("a result has only string keys, and memory takes every write");
    String::from_utf8(bytes).expect("JSON text is UTF-8")
}

/// The same file in pieces, for a writer that holds one minimum at a time: the head, each minimum, and the tail.
pub struct JsonPieces {
    text: String,
    /// Just after the bracket that opens `minima`.
    cut: usize,
}

impl JsonPieces {
    /// The head and the tail, from a result whose minima have been taken out.
    pub fn around_minima(result: &Enumeration) -> Self {
        // No string holds a line end, so nothing else can match.
        const OPENING: &str = "\n  \"minima\": [";
        let text = json(result);
        Self { cut: text.find(OPENING).expect("a result has minima") + OPENING.len(), text }
    }

    pub fn head(&self) -> &str {
        &self.text[..self.cut]
    }

    /// The minimum at an index of the list, with what separates it from the one before.
    pub fn minimum(index: usize, minimum: &Minimum) -> String {
        let open = [false, true].map(|is_list| Container { is_list, broken: true, empty: false }).into();
        format!("{}\n    {}", if index == 0 { "" } else { "," }, text(minimum, Layout { open }))
    }

    /// What follows `count` minima.
    pub fn tail(&self, count: usize) -> String {
        format!("{}{}", if count == 0 { "" } else { "\n  " }, &self.text[self.cut..])
    }
}

/// Indents like an ordinary pretty-printer, but keeps lists of numbers, and each unit, on one line.
#[derive(Default)]
struct Layout {
    open: Vec<Container>,
}

struct Container {
    is_list: bool,
    /// Whether its members start on lines of their own.
    broken: bool,
    empty: bool,
}

impl Layout {
    /// The depth of `minima[i].units[j]`. Objects this deep take one line.
    const UNIT_DEPTH: usize = 4;

    fn new_line<W: ?Sized + Write>(&self, out: &mut W) -> io::Result<()> {
        write!(out, "\n{:1$}", "", 2 * self.open.len())
    }

    /// Writes what stands between the previous member of the innermost container and the next.
    fn separate<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        let Some(container) = self.open.last_mut() else { return Ok(()) };
        let first = std::mem::replace(&mut container.empty, false);
        match (first, container.broken) {
            (true, false) => Ok(()),
            (false, false) => out.write_all(b", "),
            (true, true) => self.new_line(out),
            (false, true) => out.write_all(b",").and_then(|()| self.new_line(out)),
        }
    }

    fn close<W: ?Sized + Write>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        if self.open.pop().is_some_and(|container| container.broken && !container.empty) {
            self.new_line(out)?;
        }
        out.write_all(bracket)
    }
}

impl Formatter for Layout {
    fn begin_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.open.push(Container { is_list: true, broken: false, empty: true });
        out.write_all(b"[")
    }

    fn end_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"]")
    }

    fn begin_array_value<W: ?Sized + Write>(&mut self, out: &mut W, _first: bool) -> io::Result<()> {
        self.separate(out)
    }

    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        // A list learns from its first member that it holds objects.
        if let Some(list) = self.open.last_mut().filter(|parent| parent.is_list && !parent.broken) {
            list.broken = true;
            self.new_line(out)?;
        }
        self.open.push(Container { is_list: false, broken: self.open.len() < Self::UNIT_DEPTH, empty: true });
        out.write_all(b"{")
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"}")
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, _first: bool) -> io::Result<()> {
        self.separate(out)
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }
}
