//! The data with a minimum's fitted function (d = 1) or its kink lines (d = 2).

use std::ops;

use landscape::{Enumeration, Minimum, Unit};

use super::{
    Figure,
    axes::{Axes, Range},
    color,
    svg::{Anchor, INK, Pen, Point, Svg},
};
use crate::{
    network::parts,
    numbers::{float, significant},
};

/// How many minima the overview shows.
const PANELS: usize = 12;
/// The room for a panel's heading.
const HEADING: f64 = 24.0;
const GAP: f64 = 16.0;

/// A panel for each of the lowest minima.
pub fn lowest(result: &Enumeration) -> Option<Figure> {
    let (scene, total) = (Scene::new(result)?, result.minima.len());
    let which =
        if total > PANELS { format!("each of the {PANELS} lowest of {total} minima") } else { "each minimum".into() };
    Some(scene.figure("fits", &which, 0..total.min(PANELS)))
}

/// A figure for each minimum, or none if d is over 2.
pub fn singles(result: &Enumeration) -> impl Iterator<Item = Figure> {
    let scene = Scene::new(result);
    let single =
        move |n: usize| Some(scene.as_ref()?.figure(&format!("minimum-{n}"), &format!("minimum {n}"), n - 1..n));
    (1..=result.minima.len()).map_while(single)
}

struct Scene<'a> {
    result: &'a Enumeration,
    /// (x, y) if d = 1, and (x₁, x₂) if d = 2.
    points: Vec<Point>,
    targets: Vec<f64>,
    is_line: bool,
}

impl<'a> Scene<'a> {
    fn new(result: &'a Enumeration) -> Option<Self> {
        let problem = &result.problem;
        let points = problem.x().iter().zip(problem.y()).map(|(x, y)| (float(&x[0]), float(x.get(1).unwrap_or(y))));
        (problem.features() <= 2).then(|| Self {
            result,
            points: points.collect(),
            targets: problem.targets().iter().map(float).collect(),
            is_line: problem.features() == 1,
        })
    }

    fn figure(&self, name: &str, which: &str, indices: ops::Range<usize>) -> Figure {
        let count = indices.len();
        let columns = match count {
            0..=3 => count,
            4 => 2,
            5 | 6 | 9 => 3,
            _ => 4,
        };
        let first = self.axes(&self.result.minima[indices.clone()], if count == 1 { 340.0 } else { 200.0 });
        let step = (first.size.0 + GAP, first.size.1 + HEADING + 10.0);
        let names = self.result.problem.x_names();
        let y_name = names.get(1).map_or(self.result.problem.y_name(), String::as_str);
        let mut svg = Svg::default();
        let mut bottom = 0.0;
        for (place, index) in indices.enumerate() {
            let (row, column) = ((place / columns) as f64, (place % columns) as f64);
            let axes = Axes { corner: (first.corner.0 + column * step.0, first.corner.1 + row * step.1), ..first };
            self.panel(&mut svg, &axes, index);
            // A panel above a gap in the last row has room for its numbers too.
            axes.draw(&mut svg, (place + columns >= count).then_some(&names[0]), (column == 0.0).then_some(y_name));
            bottom = axes.bottom();
        }
        let size = (first.corner.0 + columns as f64 * step.0, bottom + Axes::BELOW);
        Figure::new(self.result, name, self.caption(which), svg, size)
    }

    fn caption(&self, which: &str) -> String {
        if self.is_line {
            return format!("The data and the function fitted by {which}. Rings mark the kinks.");
        }
        format!(
            "The data and the kink lines of {which}. A unit is active on the shaded side of its line, which is dashed \
             if a < 0. Filled points lie above the output bias and open ones do not; larger ones are further from it."
        )
    }

    /// Axes that hold the data and the fits of all these minima.
    fn axes(&self, minima: &[Minimum], width: f64) -> Axes {
        let x = Range::around(self.points.iter().map(|point| point.0), if self.is_line { 0.08 } else { 0.2 });
        let heights = self.points.iter().map(|point| point.1);
        if !self.is_line {
            return Axes::new(x, Range::around(heights, 0.2), HEADING, (width, 0.9 * width));
        }
        let fits = minima.iter().flat_map(|minimum| self.graph(minimum, x)).map(|point| point.1);
        Axes::new(x, Range::around(heights.chain(fits), 0.06), HEADING, (width, 0.66 * width))
    }

    /// The corners of the fitted function over the range: its two ends and the kinks between them.
    fn graph(&self, minimum: &Minimum, range: Range) -> Vec<Point> {
        let mut xs: Vec<f64> = minimum.units.iter().map(|unit| -unit.c / unit.b[0]).collect();
        xs.retain(|&x| range.contains(x));
        xs.extend([range.low, range.high]);
        xs.sort_by(f64::total_cmp);
        let output = |x: f64| minimum.units.iter().map(|unit| unit.a * (unit.b[0] * x + unit.c).max(0.0)).sum::<f64>();
        let bias = parts(&self.result.problem, minimum).bias;
        xs.into_iter().map(|x| (x, bias + output(x))).collect()
    }

    fn panel(&self, svg: &mut Svg, axes: &Axes, index: usize) {
        let minimum = &self.result.minima[index];
        let dimension = (minimum.dimension > 0).then(|| format!("dim {}", minimum.dimension));
        let remarks: Vec<String> = minimum.global.then(|| "global".to_owned()).into_iter().chain(dimension).collect();
        let (loss, level) = (significant(minimum.loss, 5), axes.corner.1 - 10.0);
        svg.text((axes.corner.0, level), Anchor::Start, INK, &format!("#{}  loss {loss}", index + 1));
        svg.text((axes.right(), level), Anchor::End, "#555555", &remarks.join(", "));
        if self.is_line {
            self.draw_fit(svg, axes, index);
        } else {
            minimum.units.iter().for_each(|unit| draw_kink_line(svg, axes, unit, color(index)));
            self.draw_signed_points(svg, axes);
        }
    }

    /// How much to shrink markers so that many do not merge.
    fn marker_scale(&self) -> f64 {
        (20.0 / self.points.len() as f64).powf(0.35).min(1.0)
    }

    fn draw_fit(&self, svg: &mut Svg, axes: &Axes, index: usize) {
        let graph: Vec<Point> =
            self.graph(&self.result.minima[index], axes.x).into_iter().map(|p| axes.at(p)).collect();
        svg.dots(self.points.iter().map(|&point| axes.at(point)), Pen::new(INK, 5.0 * self.marker_scale()));
        svg.line(&graph, Pen::new(color(index), 1.8));
        for &kink in &graph[1..graph.len() - 1] {
            svg.circle(kink, 4.2, "none", Pen::new(color(index), 1.2));
        }
    }

    fn draw_signed_points(&self, svg: &mut Svg, axes: &Axes) {
        let largest = self.targets.iter().fold(f64::MIN_POSITIVE, |largest, target| largest.max(target.abs()));
        for (&point, target) in self.points.iter().zip(&self.targets) {
            let radius = self.marker_scale() * (2.0 + 3.5 * (target.abs() / largest).min(1.0).sqrt());
            svg.circle(axes.at(point), radius, if *target > 0.0 { INK } else { "white" }, Pen::new(INK, 1.0));
        }
    }
}

fn draw_kink_line(svg: &mut Svg, axes: &Axes, unit: &Unit, color: &'static str) {
    let (active, line) = axes.cut(|(x, y)| unit.b[0] * x + unit.b[1] * y + unit.c);
    svg.polygon(&active, color, 0.1);
    svg.line(&line, Pen::new(color, 1.6).dashed(unit.a < 0.0));
}
