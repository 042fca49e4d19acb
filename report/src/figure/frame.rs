//! What makes a drawing a figure that can be read alone: its heading, its problem and its key.

use landscape::{Enumeration, ListKind};

use super::{
    Figure,
    marks::{FAINT, Mark},
    svg::{Anchor, INK, Point, Svg, text_width, wrapped},
};
use crate::{optimum::Optimum, words};

const MARGIN: f64 = 12.0;
const LINE: f64 = 17.0;
/// A narrower figure would break its heading into too many lines.
const LEAST_WIDTH: f64 = 470.0;
const WARNING: &str = "#b00020";

/// What is around a figure, and so need not be in it.
#[derive(Clone, Copy, PartialEq)]
pub enum Setting {
    /// Nothing: it is a file.
    Alone,
    /// The page, which states the problem.
    Page,
    /// An entry of the page's table, which comes after a figure with the same key.
    Entry,
}

/// The plot of a figure, and the words that go with it.
#[derive(Default)]
pub struct Drawing {
    pub svg: Svg,
    pub size: Point,
    pub title: String,
    /// What the plot depends on besides the problem. The page states both itself.
    pub conditions: String,
    pub key: Vec<(Mark, String)>,
    /// Sentences below the key, on what the plot leaves out.
    pub notes: Vec<String>,
    /// What the page says below the figure.
    pub caption: String,
}

impl Drawing {
    /// Adds to the key, if the plot has such a mark.
    pub fn explain(&mut self, is_drawn: bool, mark: Mark, meaning: impl Into<String>) {
        self.key.extend(is_drawn.then(|| (mark, meaning.into())));
    }

    pub fn framed(self, name: &str, result: &Enumeration, setting: Setting) -> Figure {
        let name = format!("{name}.svg");
        if setting == Setting::Entry {
            return Figure { name, svg: self.svg.finish(self.size, &self.title), caption: self.caption };
        }
        let mut sheet = Sheet { svg: Svg::default(), width: self.size.0.max(LEAST_WIDTH), level: MARGIN };
        sheet.heading(&self.title);
        if setting == Setting::Alone {
            sheet.problem(result);
            sheet.paragraph(FAINT, &self.conditions);
        }
        if let Some((color, text)) = scope(result) {
            sheet.paragraph(color, text);
        }
        sheet.svg.place((0.0, sheet.level + 4.0), &self.svg);
        sheet.level += self.size.1 + 6.0;
        sheet.key(&self.key);
        self.notes.iter().for_each(|note| sheet.paragraph(FAINT, note));
        let svg = sheet.svg.finish((sheet.width, sheet.level + MARGIN), &self.title);
        Figure { name, svg, caption: self.caption }
    }
}

/// What a list that is not complete holds, and the colour in which to say so.
fn scope(result: &Enumeration) -> Option<(&'static str, &'static str)> {
    match result.kind {
        _ if result.complete => None,
        Some(ListKind::Best) if result.unfinished.is_empty() => Some((FAINT, "Only the minima of lowest loss")),
        Some(ListKind::Best) | None => Some((WARNING, "INCOMPLETE: minima may be missing")),
        Some(ListKind::Optimum) => Some((FAINT, "The best network found, at any width")),
        Some(ListKind::Explored) => Some((FAINT, "Only minima that these starts reached; there may be others")),
        Some(_) => Some((FAINT, "Only minima that networks reached")),
    }
}

/// A figure that is written from the top down.
struct Sheet {
    svg: Svg,
    width: f64,
    /// Where the next line begins.
    level: f64,
}

impl Sheet {
    fn heading(&mut self, title: &str) {
        self.svg.heading((MARGIN, self.level + LINE / 2.0), title);
        self.level += LINE + 4.0;
    }

    fn problem(&mut self, result: &Enumeration) {
        let problem = &result.problem;
        self.paragraph(INK, &words::headline(result));
        self.paragraph(FAINT, &words::model(problem));
        self.paragraph(FAINT, &words::loss(problem));
        self.paragraph(FAINT, &words::scalings(problem));
        if let Some(open) = Optimum::alone(result).filter(|optimum| !optimum.is_closed()) {
            self.paragraph(
                WARNING,
                &format!("The gap is not closed: the proved lower bound is {}", open.bound_in_digits()),
            );
        }
    }

    fn paragraph(&mut self, color: &str, text: &str) {
        self.indented(MARGIN, color, text);
    }

    fn indented(&mut self, left: f64, color: &str, text: &str) {
        for line in wrapped(text, self.width - MARGIN - left) {
            self.svg.text((left, self.level + LINE / 2.0), Anchor::Start, color, &line);
            self.level += LINE;
        }
    }

    /// Sets the marks and their meanings side by side, as many to a line as fit.
    fn key(&mut self, key: &[(Mark, String)]) {
        let mut left = MARGIN;
        for (mark, meaning) in key {
            let length = Mark::WIDTH + 6.0 + text_width(meaning);
            if left > MARGIN && left + length <= self.width - MARGIN {
                self.level -= LINE;
            } else {
                left = MARGIN;
            }
            mark.draw(&mut self.svg, (left + Mark::WIDTH / 2.0, self.level + LINE / 2.0));
            self.indented(left + Mark::WIDTH + 6.0, INK, meaning);
            left += length + 10.0;
        }
    }
}
