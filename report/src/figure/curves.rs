//! The data with the fitted functions, for d = 1.

use landscape::Enumeration;

use super::{
    axes::{Axes, Range},
    groups::fitted,
    marker_scale,
    panels::{Layout, OTHERS, Panel, unit_marker},
    svg::{INK, Pen, Point, Svg},
};
use crate::network::Scorer;

pub const LEGEND: &str = "A triangle marks each kink. It points up if the unit's a is positive, and down if not.";

pub fn draw(result: &Enumeration, data: &Scorer, panels: &[Panel]) -> (Svg, Point) {
    let x = Range::around(data.x.iter().map(|x| x[0]), 0.08);
    let heights = panels.iter().flat_map(Panel::shown).flat_map(|index| graph(result, index, x)).map(|point| point.1);
    let y = Range::around(heights.chain(data.y.iter().copied()), 0.06);
    let layout =
        Layout { ranges: [x, y], names: [&result.problem.x_names()[0], result.problem.y_name()], aspect: 0.66 };
    layout.draw(result, panels, |svg, axes, panel| draw_panel(svg, axes, result, data, panel))
}

/// The corners of a minimum's function over the range: its two ends and the kinks between them.
fn graph(result: &Enumeration, index: usize, range: Range) -> Vec<Point> {
    let minimum = &result.minima[index];
    let mut xs: Vec<f64> = minimum.units.iter().map(|unit| -unit.c / unit.b[0]).collect();
    xs.retain(|&x| range.contains(x));
    xs.extend([range.low, range.high]);
    xs.sort_by(f64::total_cmp);
    let function = fitted(result, minimum);
    xs.into_iter().map(|x| (x, function(&[x]))).collect()
}

fn draw_panel(svg: &mut Svg, axes: &Axes, result: &Enumeration, data: &Scorer, panel: Panel) {
    let line = |index| graph(result, index, axes.x).into_iter().map(|point| axes.at(point)).collect::<Vec<_>>();
    let points = data.x.iter().zip(&data.y).map(|(x, &y)| axes.at((x[0], y)));
    panel.others().for_each(|index| svg.line(&line(index), Pen::new(OTHERS, 0.8)));
    svg.dots(points, Pen::new(INK, 5.0 * marker_scale(data.y.len())));
    svg.line(&line(panel.members[0]), Pen::new(panel.color, 1.8));
    let minimum = &result.minima[panel.members[0]];
    for unit in minimum.units.iter().filter(|unit| axes.x.contains(-unit.c / unit.b[0])) {
        // Beside the line, so that two units with one kink both show, and the point under them.
        let kink = -unit.c / unit.b[0];
        let (x, y) = axes.at((kink, fitted(result, minimum)(&[kink])));
        unit_marker(svg, (x, y + 8.0 * unit.a.signum()), unit.a, 4.5, panel.color);
    }
}
