//! The fitted functions as heat maps, with the data on the same scale, for d = 2.
//!
//! A function is affine between its kink lines, so each band of colour is a few polygons, with no grid.

use landscape::{Minimum, Unit};

use super::{
    axes::{Axes, Range, clip},
    frame::Drawing,
    marks::{FAINT, Mark, marker_scale},
    panels::{Grid, Layout},
    svg::{Anchor, INK, Pen, Point, Svg},
};
use crate::network::{Scorer, fitted};

const CAPTION: &str = "Colour is the fitted value, and on a point its y, so a point that blends in is fitted well.";

/// From blue through white to red, which suits readers with any colour vision.
const BANDS: [&str; 13] = [
    "#1f4e96", "#3a70b5", "#5f95cb", "#8ab6dc", "#b5d2ea", "#dbe9f4", "#f7f7f7", "#fbe2d5", "#f7c1a8", "#ee9a7e",
    "#de705a", "#c4453e", "#9e1f2b",
];

/// The room for the scale, to the right of the panels.
const SCALE_WIDTH: f64 = 90.0;

pub fn draw(grid: Grid) -> Drawing {
    let Grid { result, data, .. } = grid;
    let ranges = [0, 1].map(|j| Range::around(data.x.iter().map(|x| x[j]), 0.15));
    let (names, scale) = (result.problem.x_names(), Scale(Range::around(data.y.iter().copied(), 0.14)));
    let places = places(data, &scale);
    let radius = 5.5 * marker_scale(places.len());
    let layout = Layout { ranges, names: [&names[0], &names[1]], aspect: 0.9 };
    let mut drawing = grid.draw(layout, |svg, axes, panel| {
        let minimum = grid.first(panel);
        let function = fitted(&result.problem, minimum);
        for region in regions(axes, minimum) {
            scale.fill(svg, axes, &region, |point| function(&<[f64; 2]>::from(point)));
        }
        minimum.units.iter().for_each(|unit| draw_kink(svg, axes, unit, marker_scale(3 * minimum.units.len())));
        for (place, colors) in &places {
            let growth = if colors.len() > 1 { 1.5 } else { 1.0 };
            svg.pie(axes.at(*place), growth * radius, colors, Pen::new(INK, 0.16 * radius));
        }
    });
    scale.draw(&mut drawing.svg, (drawing.size.0, 38.0), result.problem.y_name());
    drawing.size.0 += SCALE_WIDTH;

    (drawing.title, drawing.caption) = (format!("The function fitted by {}", grid.subject()), CAPTION.to_owned());
    let units = || grid.firsts().flat_map(|minimum| &minimum.units);
    drawing.explain(true, Mark::Pie(&BANDS[9..10]), "a row, coloured by its value");
    drawing.explain(places.len() < data.y.len(), Mark::Pie(&BANDS[8..11]), "rows at one place, a sector each");
    for (sign, words) in [(1.0, "a > 0"), (-1.0, "a < 0")] {
        let (is_drawn, pen) = (units().any(|unit| unit.a.signum() == sign), Pen::new(FAINT, 1.0).dashed(sign < 0.0));
        drawing.explain(is_drawn, Mark::Kink(pen), format!("kink with {words}, ticked on its active side"));
    }
    let frame = Axes::new(ranges[0], ranges[1], 0.0, (1.0, 1.0));
    if units().any(|unit| frame.cut(height(unit)).is_empty()) {
        drawing.notes.push("A unit whose kink misses the frame has no line.".to_owned());
    }
    drawing
}

/// The distinct x, each with the colours of its rows in order of y.
fn places(data: &Scorer, scale: &Scale) -> Vec<(Point, Vec<&'static str>)> {
    let mut rows = Vec::from_iter(data.x.iter().zip(&data.y).map(|(x, &y)| ((x[0], x[1]), y)));
    rows.sort_by(|(p, y), (q, z)| p.0.total_cmp(&q.0).then(p.1.total_cmp(&q.1)).then(y.total_cmp(z)));
    let place = |rows: &[(Point, f64)]| (rows[0].0, rows.iter().map(|&(_, y)| scale.color(y)).collect());
    rows.chunk_by(|a, b| a.0 == b.0).map(place).collect()
}

/// A unit's b·x + c.
fn height(unit: &Unit) -> impl Fn(Point) -> f64 {
    |(x1, x2)| unit.b[0] * x1 + unit.b[1] * x2 + unit.c
}

fn draw_kink(svg: &mut Svg, axes: &Axes, unit: &Unit, weight: f64) {
    let [from, to] = axes.cut(height(unit))[..] else { return };
    // The gradient of the height in the figure, whose second axis points down.
    let right = unit.b[0] * (axes.x.high - axes.x.low) / axes.size.0;
    let down = -unit.b[1] * (axes.y.high - axes.y.low) / axes.size.1;
    let length = right.hypot(down);
    svg.ticked_line([from, to], (right / length, down / length), Pen::new(INK, 1.1 * weight).dashed(unit.a < 0.0));
}

/// The polygons into which a minimum's kink lines cut the box.
fn regions(axes: &Axes, minimum: &Minimum) -> Vec<Vec<Point>> {
    minimum.units.iter().fold(vec![axes.corners()], |regions, unit| {
        let half = |region: &Vec<Point>, side: f64| clip(region, |point| side * height(unit)(point));
        regions
            .iter()
            .flat_map(|region| [half(region, 1.0), half(region, -1.0)])
            .filter(|half| half.len() > 2)
            .collect()
    })
}

/// The values that the bands divide evenly. The outer two bands also hold all that is beyond.
struct Scale(Range);

impl Scale {
    /// Where a band begins.
    fn floor(&self, band: usize) -> f64 {
        self.0.low + (self.0.high - self.0.low) * band as f64 / BANDS.len() as f64
    }

    fn color(&self, value: f64) -> &'static str {
        BANDS[(1..BANDS.len()).take_while(|&band| value >= self.floor(band)).count()]
    }

    /// Colours a polygon on which the function is affine.
    fn fill(&self, svg: &mut Svg, axes: &Axes, region: &[Point], function: impl Fn(Point) -> f64) {
        let mut rest = region.to_vec();
        for (band, color) in BANDS.into_iter().enumerate() {
            let ceiling = self.floor(band + 1);
            let part =
                if band + 1 < BANDS.len() { clip(&rest, |point| ceiling - function(point)) } else { rest.clone() };
            if part.len() > 2 {
                // The outline closes the hairline gaps between neighbours.
                svg.shape(&Vec::from_iter(part.into_iter().map(|point| axes.at(point))), color, Pen::new(color, 0.5));
            }
            rest = clip(&rest, |point| function(point) - ceiling);
        }
    }

    fn draw(&self, svg: &mut Svg, (left, top): Point, name: &str) {
        const STEP: f64 = 13.0;
        let level = |band: usize| top + STEP * (BANDS.len() - band) as f64;
        for (band, color) in BANDS.into_iter().enumerate() {
            svg.line(&[(left + 8.0, level(band)), (left + 8.0, level(band + 1))], Pen::new(color, 14.0));
        }
        for (value, text) in self.0.ticks(6.0) {
            svg.text(
                (left + 20.0, level(0) - STEP * BANDS.len() as f64 * self.0.fraction(value)),
                Anchor::Start,
                INK,
                &text,
            );
        }
        svg.text((left, top - 10.0), Anchor::Start, INK, &name.chars().take(12).collect::<String>());
    }
}
