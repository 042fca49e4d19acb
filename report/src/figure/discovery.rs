//! The discovery curve of an exploration: how many distinct minima its first starts had found.

use landscape::{Enumeration, Exploration};

use super::{
    axes::{Axes, Range},
    frame::Drawing,
    marks::{COLORS, FAINT, Mark},
    svg::Pen,
};
use crate::{certified::percentage, explored::recipe};

const CAPTION: &str = "A curve that still climbs says that many minima are yet to be found. A level one says only that \
                       these starts rarely reach any others.";
/// How far the curve's slope is drawn past its end, as a share of the starts.
const AHEAD: f64 = 0.2;

const CURVE: Pen = Pen::new(COLORS[1], 2.0);
const SLOPE: Pen = Pen::new(FAINT, 1.2).dashed(true);
const LOWEST: Mark = Mark::Disc(COLORS[0], 4.5);

pub fn draw(result: &Enumeration, exploration: &Exploration) -> Drawing {
    let firsts = || result.minima.iter().filter_map(|minimum| Some(minimum.reached.as_ref()?.first_start));
    let mut finds = Vec::from_iter(firsts());
    finds.sort_unstable();
    let (starts, found) = (exploration.starts as f64, finds.len() as f64);
    let ahead = ((1.0 + AHEAD) * starts, found + AHEAD * starts * exploration.good_turing);
    let [x, y] = [ahead.0, 1.08 * ahead.1].map(|end| Range::counting(0.0, end, 0.0));
    let axes = Axes::new(x, y, 8.0, (640.0, 260.0));

    let mut drawing = axes.drawing("The discovery curve", CAPTION);
    axes.draw(&mut drawing.svg, Some("starts"), Some("distinct minima found"));
    drawing.svg.line(&axes.stairs(finds.iter().map(|&start| (start as f64, 1.0)), starts), CURVE);
    drawing.explain(true, Mark::Line(CURVE), "minima found so far");
    if let Some(start) = firsts().next() {
        let so_far = finds.partition_point(|&find| find <= start);
        LOWEST.draw(&mut drawing.svg, axes.at((start as f64, so_far as f64)));
        drawing.explain(true, LOWEST, format!("the lowest was first found by start {start}"));
    }
    drawing.svg.line(&[(starts, found), ahead].map(|point| axes.at(point)), SLOPE);
    let chance = percentage(exploration.good_turing);
    let meaning = format!("the estimated chance that one more start finds a new minimum, as a slope: {chance}");
    drawing.explain(true, Mark::Line(SLOPE), meaning);
    drawing.conditions = recipe(exploration);
    drawing
}
