//! The minima in order of loss.

use landscape::Enumeration;

use super::{
    Figure, Groups,
    axes::{Axes, Range},
    svg::{Pen, Svg},
};

const CAPTION: &str = "The minima in order of loss, coloured by their fit. Discs are isolated points and rings are continua. \
                       The dashed line is the least loss.";

pub fn figure(result: &Enumeration, groups: &Groups) -> Figure {
    let count = result.minima.len() as f64;
    let pad = 0.6 + 0.015 * count;
    let x = Range { low: 1.0 - pad, high: count + pad };
    let y = Range::around(result.minima.iter().map(|minimum| minimum.loss), 0.08);
    let axes = Axes { counts: true, ..Axes::new(x, y, 12.0, (600.0, 220.0)) };
    let mut svg = Svg::default();
    let colors = groups.colors();
    let least = result.minima[0].loss;
    svg.line(&[axes.at((x.low, least)), axes.at((x.high, least))], Pen::new("#bbbbbb", 1.0).dashed(true));
    let radius = (0.4 * axes.size.0 / count).clamp(1.6, 4.5);
    for (index, minimum) in result.minima.iter().enumerate().rev() {
        let fill = if minimum.dimension == 0 { colors[index] } else { "white" };
        svg.circle(axes.at((index as f64 + 1.0, minimum.loss)), radius, fill, Pen::new(colors[index], 0.4 * radius));
    }
    axes.draw(&mut svg, Some("minimum"), Some("loss"));
    Figure::new(result, "losses", CAPTION.to_owned(), (svg, (axes.right() + 16.0, axes.bottom() + Axes::BELOW)))
}
