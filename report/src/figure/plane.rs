//! The (b, c) plane of one unit's weights, for d = 1. Each group has a panel, so that no minimum hides another.

use landscape::{
    Enumeration, Minimum, Unit,
    numbers::{label, short},
};

use super::{
    axes::{Axes, Range},
    frame::Drawing,
    marks::{FAINT, Mark, OTHERS},
    panels::{Grid, Layout},
    svg::{Pen, Point, Svg},
};
use crate::shape::vertex_scales;

const CAPTION: &str = "A unit on a thin line has its kink on that line's data point. The copies of a split unit lie \
    between it and the origin.";

/// With more distinct x than this, only an even choice of them gets a line.
const MOST_RAYS: usize = 24;

const RAY: Pen = Pen::new("#dddddd", 0.7);

pub fn draw(grid: Grid) -> Drawing {
    let Grid { result, data, panels } = grid;
    let mut xs: Vec<f64> = data.x.iter().map(|x| x[0]).collect();
    xs.sort_by(f64::total_cmp);
    xs.dedup();
    let plane = Plane { result, origin: origin(xs[0], xs[xs.len() - 1]) };
    let ends = panels.iter().flat_map(|panel| plane.paths(panel.members[0])).map(|path| path[1]);
    let extent: Vec<Point> = ends.chain([(0.0, 0.0)]).collect();
    let ranges = [Range::around(extent.iter().map(|w| w.0), 0.1), Range::around(extent.iter().map(|w| w.1), 0.1)];
    let height = if plane.origin == 0.0 { "c".to_owned() } else { format!("c + b·({})", label(plane.origin, 12)) };
    let mut drawing = grid.draw(Layout { ranges, names: ["b", &height], aspect: 0.85 }, |svg, axes, panel| {
        for x in xs.iter().step_by(xs.len().div_ceil(MOST_RAYS)) {
            svg.line(&axes.cut(|(b, c)| b * (x - plane.origin) + c), RAY);
        }
        panel.others().for_each(|index| plane.draw_units(svg, axes, index, 3.5, OTHERS));
        let first = panel.members[0];
        for path in plane.paths(first).iter().filter(|_| result.minima[first].dimension > 0) {
            svg.line(&path.map(|end| axes.at(end)), Pen::new(panel.color, 2.2));
        }
        plane.draw_units(svg, axes, first, 6.5, panel.color);
    });

    (drawing.title, drawing.caption) = (format!("The hidden weights of {}", grid.subject()), CAPTION.to_owned());
    let has = |test: fn(&Minimum) -> bool| grid.firsts().any(test);
    drawing.explain(true, Mark::unit(1.0, 5.5, FAINT), "unit with a > 0");
    drawing.explain(true, Mark::unit(-1.0, 5.5, FAINT), "unit with a < 0");
    drawing.explain(grid.has_others(), Mark::unit(1.0, 3.5, OTHERS), "units of the others named");
    drawing.explain(has(|minimum| minimum.units.is_empty()), Mark::Disc(FAINT, 3.25), "no unit");
    drawing.explain(true, Mark::Line(RAY), "the kink is on a data point");
    drawing.explain(
        has(|minimum| minimum.dimension > 0),
        Mark::Line(Pen::new(FAINT, 2.2)),
        "a unit's path in a continuum",
    );
    drawing
}

/// The x that c is measured at. If the data is far from zero, as years are, the units would otherwise all lie on one
/// line, so it is then a round number within the data.
fn origin(least: f64, greatest: f64) -> f64 {
    let middle = least.midpoint(greatest);
    let mut rounded = (1..=12).filter_map(|digits| short(middle, digits).parse::<f64>().ok());
    let is_far = least < greatest && middle.abs() > 2.0 * (greatest - least);
    rounded.find(|x| is_far && (x - middle).abs() < (greatest - least) / 4.0).unwrap_or(0.0)
}

struct Plane<'a> {
    result: &'a Enumeration,
    origin: f64,
}

impl Plane<'_> {
    fn place(&self, unit: &Unit, size: f64) -> Point {
        (size * unit.b[0], size * (unit.c + unit.b[0] * self.origin))
    }

    fn draw_units(&self, svg: &mut Svg, axes: &Axes, index: usize, size: f64, color: &'static str) {
        let units = &self.result.minima[index].units;
        let places = units.iter().map(|unit| (self.place(unit, 1.0), unit.a));
        for (place, a) in places.filter(|((b, c), _)| axes.x.contains(*b) && axes.y.contains(*c)) {
            Mark::unit(a, size, color).draw(svg, axes.at(place));
        }
        if units.is_empty() {
            svg.dots([axes.at((0.0, 0.0))].into_iter(), Pen::new(color, size));
        }
    }

    /// For each unit of a minimum, the ends of the segment that it covers. The second is further from zero.
    fn paths(&self, index: usize) -> Vec<[Point; 2]> {
        let minimum = &self.result.minima[index];
        let (scales, problem) = (vertex_scales(minimum, self.result), &self.result.problem);
        let splits = minimum.units.len() < problem.width() && !problem.is_at_every_width();
        let path = |(number, unit): (usize, &Unit)| {
            let sizes = || scales.iter().map(|vertex| vertex[number].sqrt());
            let least = if splits { 0.0 } else { sizes().fold(1.0, f64::min) };
            [least, sizes().fold(1.0, f64::max)].map(|size| self.place(unit, size))
        };
        minimum.units.iter().enumerate().map(path).collect()
    }
}
