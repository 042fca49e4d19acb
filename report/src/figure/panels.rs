//! A grid of panels on the same axes, one for each group of minima.

use landscape::{
    Enumeration,
    numbers::{grouped, label},
};

use super::{
    axes::{Axes, Range},
    svg::{Anchor, INK, Pen, Point, Svg},
};

/// The room for a panel's heading, and between two panels.
const HEADING: f64 = 38.0;
const GAP: f64 = 16.0;

/// Of a group's other minima, so many are drawn behind the first.
const MOST_OTHERS: usize = 24;

/// The colour of those, and of nothing else.
pub const OTHERS: &str = "#b8b8b8";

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
}

pub struct Layout<'a> {
    pub ranges: [Range; 2],
    pub names: [&'a str; 2],
    /// A panel's height over its width.
    pub aspect: f64,
}

impl Layout<'_> {
    /// Draws each panel's heading, content and axes. Returns the figure and its size.
    pub fn draw(
        &self,
        result: &Enumeration,
        panels: &[Panel],
        content: impl Fn(&mut Svg, &Axes, Panel),
    ) -> (Svg, Point) {
        let columns = match panels.len() {
            count @ 0..=3 => count,
            4 => 2,
            5 | 6 | 9 => 3,
            _ => 4,
        };
        let width = if panels.len() == 1 { 340.0 } else { 200.0 };
        let first = Axes::new(self.ranges[0], self.ranges[1], HEADING, (width, self.aspect * width));
        let (step, mut svg, mut bottom) = ((width + GAP, first.size.1 + HEADING + 12.0), Svg::default(), 0.0);
        for (place, &panel) in panels.iter().enumerate() {
            let (row, column) = ((place / columns) as f64, (place % columns) as f64);
            let axes = Axes { corner: (first.corner.0 + column * step.0, first.corner.1 + row * step.1), ..first };
            heading(&mut svg, &axes, result, panel);
            content(&mut svg, &axes, panel);
            // A panel above a gap in the last row has room for its numbers too.
            let is_last = place + columns >= panels.len();
            axes.draw(&mut svg, is_last.then_some(self.names[0]), (column == 0.0).then_some(self.names[1]));
            bottom = axes.bottom();
        }
        (svg, (first.corner.0 + columns as f64 * step.0, bottom + Axes::BELOW))
    }
}

fn heading(svg: &mut Svg, axes: &Axes, result: &Enumeration, Panel { members, color }: Panel) {
    let (minimum, (left, top)) = (&result.minima[members[0]], axes.corner);
    let remarks = [
        minimum.global.then(|| "global".to_owned()),
        (minimum.dimension > 0).then(|| "continuum".to_owned()),
        (members.len() > 1).then(|| format!("{} more like it", grouped(members.len() - 1))),
    ];
    let remarks: Vec<String> = remarks.into_iter().flatten().collect();
    let level = top - if remarks.is_empty() { 10.0 } else { 24.0 };
    svg.line(&[(left, level), (left + 10.0, level)], Pen::new(color, 8.0));
    svg.text(
        (left + 15.0, level),
        Anchor::Start,
        INK,
        &format!("#{}  loss {}", members[0] + 1, label(minimum.loss, 5)),
    );
    svg.text((left, top - 9.0), Anchor::Start, "#555555", &remarks.join(", "));
}

/// The mark of a unit in every figure: a triangle that points up if a is positive, and down if not.
pub fn unit_marker(svg: &mut Svg, (x, y): Point, a: f64, size: f64, color: &'static str) {
    let up = size * a.signum();
    svg.shape(
        &[(x, y - up), (x + 0.9 * size, y + 0.6 * up), (x - 0.9 * size, y + 0.6 * up)],
        color,
        Pen::new("white", 0.6),
    );
}
