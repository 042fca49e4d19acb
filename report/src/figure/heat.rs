//! The fitted functions as heat maps, with the data on the same scale, for d = 2.
//!
//! A function is affine between its kink lines, so each band of colour is a few polygons, with no grid.

use landscape::{Enumeration, Minimum};

use super::{
    axes::{Axes, Range, clip},
    marker_scale,
    panels::{Layout, Panel},
    svg::{Anchor, INK, Pen, Point, Svg},
};
use crate::network::{Scorer, fitted};

pub const LEGEND: &str = "Colour is the fitted value, and on a point its y, so a point that blends in is fitted well. \
                          Each line is a unit's kink, and is dashed if its a is negative.";

/// From blue through white to red, which suits readers with any colour vision.
const BANDS: [&str; 13] = [
    "#1f4e96", "#3a70b5", "#5f95cb", "#8ab6dc", "#b5d2ea", "#dbe9f4", "#f7f7f7", "#fbe2d5", "#f7c1a8", "#ee9a7e",
    "#de705a", "#c4453e", "#9e1f2b",
];

/// The room for the scale, to the right of the panels.
const SCALE_WIDTH: f64 = 90.0;

pub fn draw(result: &Enumeration, data: &Scorer, panels: &[Panel]) -> (Svg, Point) {
    let ranges = [0, 1].map(|j| Range::around(data.x.iter().map(|x| x[j]), 0.15));
    let (names, scale) = (result.problem.x_names(), Scale(Range::around(data.y.iter().copied(), 0.14)));
    let layout = Layout { ranges, names: [&names[0], &names[1]], aspect: 0.9 };
    let (mut svg, (width, height)) = layout.draw(result, panels, |svg, axes, panel| {
        let minimum = &result.minima[panel.members[0]];
        let function = fitted(&result.problem, minimum);
        for region in regions(axes, minimum) {
            scale.fill(svg, axes, &region, |(x1, x2)| function(&[x1, x2]));
        }
        for unit in &minimum.units {
            let line = axes.cut(|(x1, x2)| unit.b[0] * x1 + unit.b[1] * x2 + unit.c);
            svg.line(&line, Pen::new(INK, 1.1).dashed(unit.a < 0.0));
        }
        for (x, &y) in data.x.iter().zip(&data.y) {
            svg.circle(axes.at((x[0], x[1])), 5.5 * marker_scale(data.y.len()), scale.color(y), Pen::new(INK, 0.9));
        }
    });
    scale.draw(&mut svg, (width, 38.0), result.problem.y_name());
    (svg, (width + SCALE_WIDTH, height))
}

/// The polygons into which a minimum's kink lines cut the box.
fn regions(axes: &Axes, minimum: &Minimum) -> Vec<Vec<Point>> {
    minimum.units.iter().fold(vec![axes.corners()], |regions, unit| {
        let half =
            |region: &Vec<Point>, side: f64| clip(region, |(x1, x2)| side * (unit.b[0] * x1 + unit.b[1] * x2 + unit.c));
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
        for (value, text) in self.0.ticks(6.0, 0.0) {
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
