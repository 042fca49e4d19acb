//! The minima in order of loss.

use landscape::Enumeration;

use super::{
    axes::{Axes, Range},
    frame::Drawing,
    marks::{FAINT, Mark, OTHERS},
    svg::{INK, Pen},
};
use crate::optimum::Optimum;

const CAPTION: &str = "Each minimum has the colour of its panel in the figure of the fits.";

/// The least loss that is known of any width.
#[derive(Clone, Copy)]
pub struct Floor {
    pub loss: f64,
    /// Whether no network is below it.
    pub is_proved: bool,
}

impl Floor {
    pub const PEN: Pen = Pen::new(INK, 1.0).dashed(true);

    /// That of an unimprovable entry, or else of the optimum if that was added to the result.
    pub fn of(result: &Enumeration) -> Option<Self> {
        let entry = result.minima.first().filter(|minimum| minimum.unimprovable);
        let added = || Optimum::of(result).map(|best| Self { loss: best.network.loss, is_proved: best.is_closed() });
        entry.map(|minimum| Self { loss: minimum.loss, is_proved: true }).or_else(added)
    }

    /// Adds it to the key.
    pub fn explain(self, drawing: &mut Drawing) {
        let meaning = if self.is_proved { "the optimum at any width" } else { "the best network found at any width" };
        drawing.explain(true, Mark::Line(Self::PEN), meaning);
    }
}

pub fn draw(result: &Enumeration, colors: &[&'static str]) -> Drawing {
    let (minima, floor) = (&result.minima, Floor::of(result));
    let count = minima.len() as f64;
    let x = Range::counting(1.0, count, 0.6 + 0.015 * count);
    let y = Range::around(minima.iter().map(|minimum| minimum.loss).chain(floor.map(|floor| floor.loss)), 0.08);
    let axes = Axes::new(x, y, 8.0, (600.0, 220.0));
    let mut drawing = axes.drawing("The minima in order of loss", CAPTION);
    drawing.explain(minima.iter().any(|minimum| minimum.dimension == 0), Mark::Disc(FAINT, 4.5), "isolated point");
    drawing.explain(minima.iter().any(|minimum| minimum.dimension > 0), Mark::Ring(FAINT, 4.5), "continuum");
    drawing.explain(colors.contains(&OTHERS), Mark::Disc(OTHERS, 4.5), "in no panel of the fits");
    if let Some(floor) = floor {
        drawing.svg.line(&axes.level(floor.loss), Floor::PEN);
        floor.explain(&mut drawing);
    }
    let radius = (0.48 * axes.size.0 / count).clamp(2.0, 5.0);
    for (index, minimum) in minima.iter().enumerate().rev() {
        let mark = if minimum.dimension == 0 { Mark::Disc } else { Mark::Ring };
        mark(colors[index], radius).draw(&mut drawing.svg, axes.at((index as f64 + 1.0, minimum.loss)));
    }
    axes.draw(&mut drawing.svg, Some("minimum"), Some("loss"));
    drawing
}
