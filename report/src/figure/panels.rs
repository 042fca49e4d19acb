//! A grid of panels on the same axes, one for each group of minima.

use landscape::{
    Enumeration, ListKind, Minimum,
    numbers::{counted, grouped, label},
};

use super::{
    axes::{Axes, Range},
    frame::Drawing,
    groups::numbers,
    marks::FAINT,
    svg::{Anchor, INK, Pen, Point, Svg, text_width},
};
use crate::network::Scorer;

/// The height of a line of a panel's heading, and the room between two panels.
const LINE: f64 = 15.0;
const GAP: f64 = 16.0;

/// Of a group's other minima, so many are drawn behind the first.
const MOST_OTHERS: usize = 24;

/// Some minima, of which the first is the lowest, and their colour.
#[derive(Clone, Copy)]
pub struct Panel<'a> {
    pub members: &'a [usize],
    pub color: &'static str,
}

impl Panel<'_> {
    /// An even choice of the minima after the first.
    pub fn others(&self) -> impl Iterator<Item = usize> {
        self.members[1..].iter().copied().step_by(self.members.len().div_ceil(MOST_OTHERS))
    }

    /// The first minimum and those others.
    pub fn shown(&self) -> impl Iterator<Item = usize> {
        std::iter::once(self.members[0]).chain(self.others())
    }

    /// The other minima by number, or as many of them as there is room for.
    fn also(&self, room: f64) -> Option<String> {
        let others = &self.members[1..];
        let naming = |count: usize| match others.len() - count {
            0 => format!("also {}", numbers(others)),
            more => format!("also {} and {} more", numbers(&others[..count]), grouped(more)),
        };
        let fits = |text: &String| text_width(text) <= room;
        if others.is_empty() {
            return None;
        }
        let whole = naming(others.len());
        if fits(&whole) {
            return Some(whole);
        }
        Some((1..others.len()).map(naming).take_while(fits).last().unwrap_or_else(|| naming(1)))
    }
}

/// The axes of every panel.
pub struct Layout<'a> {
    pub ranges: [Range; 2],
    pub names: [&'a str; 2],
    /// A panel's height over its width.
    pub aspect: f64,
}

/// The panels of one figure, and what they are drawn from.
#[derive(Clone, Copy)]
pub struct Grid<'a> {
    pub result: &'a Enumeration,
    pub data: &'a Scorer,
    pub panels: &'a [Panel<'a>],
}

impl<'a> Grid<'a> {
    /// The minimum that leads a panel.
    pub fn first(&self, panel: Panel) -> &'a Minimum {
        &self.result.minima[panel.members[0]]
    }

    /// Those of all the panels.
    pub fn firsts(&self) -> impl Iterator<Item = &'a Minimum> {
        self.panels.iter().map(|&panel| self.first(panel))
    }

    pub fn has_others(&self) -> bool {
        self.panels.iter().any(|panel| panel.members.len() > 1)
    }

    /// What the panels show, for a title.
    pub fn subject(&self) -> String {
        match self.panels {
            _ if self.is_optimum() => "the best network".to_owned(),
            [panel] => format!("minimum {}", panel.members[0] + 1),
            panels if panels.len() == self.result.minima.len() => "each minimum".to_owned(),
            _ => "the lowest minima".to_owned(),
        }
    }

    fn is_optimum(&self) -> bool {
        self.result.kind == Some(ListKind::Optimum)
    }

    /// Draws each panel's heading, content and axes.
    pub fn draw(&self, layout: Layout, content: impl Fn(&mut Svg, &Axes, Panel)) -> Drawing {
        let columns = match self.panels.len() {
            count @ 0..=3 => count,
            4 => 2,
            5 | 6 | 9 => 3,
            _ => 4,
        };
        let width = match columns {
            1 => 360.0,
            2 => 280.0,
            _ => 200.0,
        };
        let headings = Vec::from_iter(self.panels.iter().map(|&panel| self.heading(panel, width)));
        let left = Axes::new(layout.ranges[0], layout.ranges[1], 0.0, (width, layout.aspect * width));
        let (mut svg, mut bottom) = (Svg::default(), 0.0);
        for (row, (panels, headings)) in self.panels.chunks(columns).zip(headings.chunks(columns)).enumerate() {
            let lines = headings.iter().map(Vec::len).max().unwrap_or(0);
            let top = bottom + if row == 0 { 8.0 } else { 20.0 } + LINE * lines as f64;
            for (column, (&panel, heading)) in panels.iter().zip(headings).enumerate() {
                let axes = Axes { corner: (left.corner.0 + column as f64 * (width + GAP), top), ..left };
                draw_heading(&mut svg, (axes.corner.0, top - LINE * lines as f64), heading, panel.color);
                content(&mut svg, &axes, panel);
                // A panel above a gap in the last row has room for its numbers too.
                let is_last = (row + 1) * columns + column >= self.panels.len();
                axes.draw(&mut svg, is_last.then_some(layout.names[0]), (column == 0).then_some(layout.names[1]));
            }
            bottom = top + left.size.1;
        }
        let size = (left.corner.0 + columns as f64 * (width + GAP), bottom + Axes::BELOW);
        Drawing { svg, size, ..Drawing::default() }
    }

    /// The lines above a panel.
    fn heading(&self, panel: Panel, room: f64) -> Vec<String> {
        let minimum = self.first(panel);
        let number = if self.is_optimum() { String::new() } else { format!("#{} · ", panel.members[0] + 1) };
        let remarks = [
            Some(counted(minimum.units.len(), "unit")),
            minimum.global.then(|| "global".to_owned()),
            (minimum.dimension > 0).then(|| "continuum".to_owned()),
        ];
        let remarks = Vec::from_iter(remarks.into_iter().flatten()).join(", ");
        [format!("{number}loss {}", label(minimum.loss, 6)), remarks].into_iter().chain(panel.also(room)).collect()
    }
}

fn draw_heading(svg: &mut Svg, (left, top): Point, lines: &[String], color: &'static str) {
    let level = |line: usize| top + 6.0 + LINE * line as f64;
    svg.line(&[(left, level(0)), (left + 10.0, level(0))], Pen::new(color, 8.0));
    svg.text((left + 15.0, level(0)), Anchor::Start, INK, &lines[0]);
    for (line, text) in lines.iter().enumerate().skip(1) {
        svg.text((left, level(line)), Anchor::Start, FAINT, text);
    }
}
