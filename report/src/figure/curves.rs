//! The data with the fitted functions, for d = 1.

use landscape::Enumeration;

use super::{
    axes::{Axes, Range},
    marker_scale,
    panels::{Layout, OTHERS, Panel, unit_marker},
    svg::{INK, Pen, Point, Svg},
};
use crate::network::{Scorer, fitted};

pub const LEGEND: &str =
    "A triangle on the frame marks each kink. It points up if the unit's a is positive, and down if not.";

pub fn draw(result: &Enumeration, data: &Scorer, panels: &[Panel]) -> (Svg, Point) {
    // A steep unit at the edge of the data would dwarf all else if it were followed beyond.
    let [span, x] = [0.0, 0.06].map(|margin| Range::around(data.x.iter().map(|x| x[0]), margin));
    let heights =
        panels.iter().flat_map(Panel::shown).flat_map(|index| graph(result, index, span)).map(|point| point.1);
    let y = Range::around(heights.chain(data.y.iter().copied()), 0.14);
    let layout =
        Layout { ranges: [x, y], names: [&result.problem.x_names()[0], result.problem.y_name()], aspect: 0.66 };
    layout.draw(result, panels, |svg, axes, panel| draw_panel(svg, axes, span, result, data, panel))
}

/// The corners of a minimum's function over the range: its two ends and the kinks between them.
fn graph(result: &Enumeration, index: usize, range: Range) -> Vec<Point> {
    let minimum = &result.minima[index];
    let mut xs: Vec<f64> = minimum.units.iter().map(|unit| -unit.c / unit.b[0]).collect();
    xs.retain(|&x| range.contains(x));
    xs.extend([range.low, range.high]);
    xs.sort_by(f64::total_cmp);
    let function = fitted(&result.problem, minimum);
    xs.into_iter().map(|x| (x, function(&[x]))).collect()
}

fn draw_panel(svg: &mut Svg, axes: &Axes, span: Range, result: &Enumeration, data: &Scorer, panel: Panel) {
    let line = |index| graph(result, index, span).into_iter().map(|point| axes.at(point)).collect::<Vec<_>>();
    let points = data.x.iter().zip(&data.y).map(|(x, &y)| axes.at((x[0], y)));
    panel.others().for_each(|index| svg.line(&line(index), Pen::new(OTHERS, 0.8)));
    svg.dots(points, Pen::new(INK, 5.0 * marker_scale(data.y.len())));
    svg.line(&line(panel.members[0]), Pen::new(panel.color, 1.8));
    for unit in result.minima[panel.members[0]].units.iter().filter(|unit| axes.x.contains(-unit.c / unit.b[0])) {
        let level = if unit.a > 0.0 { axes.bottom() - 3.5 } else { axes.corner.1 + 3.5 };
        unit_marker(svg, (axes.at((-unit.c / unit.b[0], 0.0)).0, level), unit.a, 5.5, panel.color);
    }
}
