//! The (b, c) plane of one unit's weights, for d = 1. Each group has a panel, so that no minimum hides another.

use landscape::Enumeration;

use super::{
    axes::{Axes, Range},
    panels::{Layout, OTHERS, Panel, unit_marker},
    svg::{Pen, Point, Svg},
};
use crate::{network::Scorer, shape::vertex_scales};

pub const LEGEND: &str = "A triangle is a unit. It points up if its a is positive, and down if not. On each thin line \
    the kink lies on one data point. The units of a continuum run along the thick lines: the copies of a split unit lie \
    between it and the origin.";

/// With more distinct x than this, only an even choice of them gets a line.
const MOST_RAYS: usize = 24;

pub fn draw(result: &Enumeration, data: &Scorer, panels: &[Panel]) -> (Svg, Point) {
    let shown = panels.iter().flat_map(Panel::shown);
    let extent: Vec<Point> =
        shown.flat_map(|index| paths(result, index)).map(|path| path[1]).chain([(0.0, 0.0)]).collect();
    let ranges = [Range::around(extent.iter().map(|w| w.0), 0.1), Range::around(extent.iter().map(|w| w.1), 0.1)];
    let mut xs: Vec<f64> = data.x.iter().map(|x| x[0]).collect();
    xs.sort_by(f64::total_cmp);
    xs.dedup();
    Layout { ranges, names: ["b", "c"], aspect: 0.85 }.draw(result, panels, |svg, axes, panel| {
        for x in xs.iter().step_by(xs.len().div_ceil(MOST_RAYS)) {
            svg.line(&axes.cut(|(b, c)| b * x + c), Pen::new("#dddddd", 0.7));
        }
        panel.others().for_each(|index| draw_units(svg, axes, result, index, 3.5, OTHERS));
        let first = panel.members[0];
        for path in paths(result, first).iter().filter(|_| result.minima[first].dimension > 0) {
            svg.line(&path.map(|end| axes.at(end)), Pen::new(panel.color, 2.2));
        }
        draw_units(svg, axes, result, first, 6.5, panel.color);
    })
}

fn draw_units(svg: &mut Svg, axes: &Axes, result: &Enumeration, index: usize, size: f64, color: &'static str) {
    let units = &result.minima[index].units;
    units.iter().for_each(|unit| unit_marker(svg, axes.at((unit.b[0], unit.c)), unit.a, size, color));
    if units.is_empty() {
        svg.dots([axes.at((0.0, 0.0))].into_iter(), Pen::new(color, size));
    }
}

/// For each unit of a minimum, the ends of the segment that it covers. The second is further from the origin.
fn paths(result: &Enumeration, index: usize) -> Vec<[Point; 2]> {
    let minimum = &result.minima[index];
    let (scales, splits) = (vertex_scales(minimum, result), minimum.units.len() < result.problem.width());
    let path = |(place, unit): (usize, &landscape::Unit)| {
        let sizes = || scales.iter().map(|vertex| vertex[place].sqrt());
        let least = if splits { 0.0 } else { sizes().fold(1.0, f64::min) };
        [least, sizes().fold(1.0, f64::max)].map(|size| (size * unit.b[0], size * unit.c))
    };
    minimum.units.iter().enumerate().map(path).collect()
}
