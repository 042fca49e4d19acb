//! The (b, c) plane of one unit's weights, for d = 1.

use landscape::{Enumeration, Minimum};

use super::{
    COLORS, Figure,
    axes::{Axes, Range},
    color,
    svg::{Anchor, FONT_SIZE, GREY, INK, Pen, Point, Svg, text_width},
};
use crate::{
    numbers::{float, short, significant},
    shape::vertex_scales,
};

const CAPTION: &str = "The units of every minimum in the (b, c) plane. Larger markers have lower loss. On each grey \
    line the kink lies on one data point, and these lines bound the partitions. A continuum is drawn as the paths that \
    its units run along: the copies of a split unit lie between it and the origin.";
/// With more distinct x than this the rays get no labels.
const LABELLED_RAYS: usize = 12;
const LEGEND_WIDTH: f64 = 200.0;

pub fn figure(result: &Enumeration) -> Option<Figure> {
    if result.problem.features() != 1 {
        return None;
    }
    let marks: Vec<Mark> = (0..result.minima.len()).map(|index| Mark::new(result, index)).collect();
    let extent = || marks.iter().flat_map(|mark| &mark.paths).map(|path| path[1]).chain([(0.0, 0.0)]);
    let (b, c) = (Range::around(extent().map(|w| w.0), 0.14), Range::around(extent().map(|w| w.1), 0.14));
    let axes = Axes::new(b, c, 12.0, (520.0, 440.0));
    let mut svg = Svg::default();
    let rays = draw_rays(&mut svg, &axes, result);
    // The few coloured minima go on top of the grey ones, and small markers on top of large ones.
    let (lowest, rest) = marks.split_at(marks.len().min(COLORS.len()));
    for layer in [rest, lowest] {
        layer.iter().for_each(|mark| mark.draw_paths(&mut svg, &axes));
        layer.iter().for_each(|mark| mark.draw_markers(&mut svg, &axes));
    }
    draw_labels(&mut svg, &axes, lowest, &rays);
    axes.draw(&mut svg, Some("b"), Some("c"));
    draw_legend(&mut svg, (axes.right() + 22.0, axes.corner.1 + 12.0), result, lowest);
    let size = (axes.right() + LEGEND_WIDTH, axes.bottom() + Axes::BELOW);
    Some(Figure::new(result, "plane", CAPTION.to_owned(), svg, size))
}

/// How one minimum appears.
struct Mark {
    index: usize,
    radius: f64,
    units: Vec<Point>,
    /// For each unit, the ends of the segment that it covers; the second is further from the origin.
    paths: Vec<[Point; 2]>,
    is_continuum: bool,
}

impl Mark {
    fn new(result: &Enumeration, index: usize) -> Self {
        let minimum = &result.minima[index];
        let mut units: Vec<Point> = minimum.units.iter().map(|unit| (unit.b[0], unit.c)).collect();
        let scales = vertex_scales(minimum, result);
        let path = |(unit, &(b, c)): (usize, &Point)| {
            let sizes = || scales.iter().map(|vertex| vertex[unit].sqrt());
            let splits = minimum.units.len() < result.problem.width();
            let least = if splits { 0.0 } else { sizes().fold(1.0, f64::min) };
            [least, sizes().fold(1.0, f64::max)].map(|size| (size * b, size * c))
        };
        let paths = units.iter().enumerate().map(path).collect();
        units.resize(units.len().max(1), (0.0, 0.0));
        Self { index, radius: radius(result, index), units, paths, is_continuum: minimum.dimension > 0 }
    }

    fn has_color(&self) -> bool {
        self.index < COLORS.len()
    }

    fn pen(&self) -> Pen {
        Pen::new(color(self.index), 0.5 * self.radius).faded(if self.has_color() { 0.75 } else { 0.45 })
    }

    fn draw_paths(&self, svg: &mut Svg, axes: &Axes) {
        for path in self.paths.iter().filter(|_| self.is_continuum) {
            svg.line(&path.map(|end| axes.at(end)), self.pen());
        }
    }

    fn draw_markers(&self, svg: &mut Svg, axes: &Axes) {
        self.units.iter().for_each(|&unit| self.draw_marker(svg, axes.at(unit)));
    }

    fn draw_marker(&self, svg: &mut Svg, center: Point) {
        svg.circle(center, self.radius, color(self.index), Pen::new("white", 0.8));
    }
}

/// A marker's area falls with the loss, half by its value and half by its rank, so that where the lowest minima share a
/// unit the lower still shows behind the higher. Among many minima the grey markers shrink.
fn radius(result: &Enumeration, index: usize) -> f64 {
    let minima = &result.minima;
    let (least, loss, greatest) = (minima[0].loss, minima[index].loss, minima[minima.len() - 1].loss);
    let value = if greatest > least { ((loss - least) / (greatest - least)).clamp(0.0, 1.0) } else { 0.0 };
    let rank = minima.iter().take(COLORS.len()).filter(|other| other.loss < loss).count();
    let height = (value + rank as f64 / COLORS.len().min(minima.len()) as f64) / 2.0;
    let crowding = if index < COLORS.len() { 1.0 } else { (20.0 / minima.len() as f64).powf(0.3).min(1.0) };
    (crowding * (90.0 - 84.0 * height).sqrt()).max(1.8)
}

/// A line b·x + c = 0: its label and its ends in the figure.
type Ray = (String, Vec<Point>);

fn draw_rays(svg: &mut Svg, axes: &Axes, result: &Enumeration) -> Vec<Ray> {
    let mut xs: Vec<f64> = result.problem.x().iter().map(|row| float(&row[0])).collect();
    xs.sort_by(f64::total_cmp);
    xs.dedup();
    let labelled = xs.len() <= LABELLED_RAYS;
    let ray = |&x: &f64| (format!("x = {}", short(x, 4)).replace('-', "−"), axes.cut(|(b, c)| b * x + c).1);
    let rays: Vec<Ray> = xs.iter().map(ray).collect();
    let pen = if labelled { Pen::new("#c4c4c4", 0.8) } else { Pen::new("#dddddd", 0.5) };
    rays.iter().for_each(|(_, ends)| svg.line(ends, pen));
    if labelled { rays } else { Vec::new() }
}

fn draw_labels(svg: &mut Svg, axes: &Axes, marks: &[Mark], rays: &[Ray]) {
    let markers = || marks.iter().flat_map(|mark| mark.units.iter().map(move |&unit| (mark, axes.at(unit))));
    let mut room = Room { axes, taken: markers().map(|(mark, center)| (center, (mark.radius, mark.radius))).collect() };
    for (mark, (x, y)) in markers() {
        let around =
            [(0.0, -1.0), (0.0, 1.0), (1.0, 0.0), (-1.0, 0.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, 1.0)];
        let ring = |gap: f64| around.map(|(dx, dy)| (x + dx * (mark.radius + gap), y + dy * (mark.radius + gap + 2.0)));
        let places = [5.0, 9.0, 13.0].into_iter().flat_map(ring);
        room.label(svg, places, color(mark.index), &(mark.index + 1).to_string());
    }
    let origin = axes.at((0.0, 0.0));
    for (label, ends) in rays {
        let inwards = |part: f64| ends.iter().map(move |(x, y)| (x + part * (origin.0 - x), y + part * (origin.1 - y)));
        room.label(svg, (1..8).flat_map(|step| inwards(0.04 * f64::from(step))), "#666666", label);
    }
}

/// The boxes, as centre and half size, that a label must not overlap.
struct Room<'a> {
    axes: &'a Axes,
    taken: Vec<(Point, Point)>,
}

impl Room<'_> {
    /// Writes the label at the first free place, if there is one.
    fn label(&mut self, svg: &mut Svg, places: impl IntoIterator<Item = Point>, color: &str, text: &str) {
        let (axes, half) = (self.axes, (text_width(text) / 2.0 + 1.0, FONT_SIZE / 2.0));
        let is_free = |&(x, y): &Point| {
            let inside = (axes.corner.0 + half.0..axes.right() - half.0).contains(&x)
                && (axes.corner.1 + half.1..axes.bottom() - half.1).contains(&y);
            let apart = |(at, size): &(Point, Point)| {
                (x - at.0).abs() >= half.0 + size.0 || (y - at.1).abs() >= half.1 + size.1
            };
            inside && self.taken.iter().all(apart)
        };
        if let Some(place) = places.into_iter().find(is_free) {
            svg.text(place, Anchor::Middle, color, text);
            self.taken.push((place, half));
        }
    }
}

fn draw_legend(svg: &mut Svg, (x, top): Point, result: &Enumeration, marks: &[Mark]) {
    let level = |line: usize| top + 24.0 * line as f64;
    for mark in marks {
        let y = level(mark.index);
        if mark.is_continuum {
            svg.line(&[(x - 12.0, y), (x + 10.0, y)], mark.pen());
        }
        mark.draw_marker(svg, (x + 10.0, y));
        svg.text((x + 26.0, y), Anchor::Start, INK, &legend_entry(mark.index, &result.minima[mark.index]));
    }
    if let rest @ 1.. = result.minima.len() - marks.len() {
        svg.circle((x + 10.0, level(marks.len())), 3.5, GREY, Pen::new("white", 0.8));
        svg.text((x + 26.0, level(marks.len())), Anchor::Start, INK, &format!("{rest} more"));
    }
}

fn legend_entry(index: usize, minimum: &Minimum) -> String {
    format!("#{} loss {}{}", index + 1, significant(minimum.loss, 5), if minimum.global { ", global" } else { "" })
}
