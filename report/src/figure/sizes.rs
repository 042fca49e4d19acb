//! The live units of each minimum, from the largest down.

use super::{
    axes::Range,
    frame::Drawing,
    marks::{FAINT, Mark},
    panels::{Grid, Layout},
    svg::Pen,
};
use crate::certified::by_size;

/// So many units can be told apart in the figure of their fit, if the data has one feature or two.
pub const FEW_UNITS: usize = 6;

const CAPTION: &str = "Each bar is a live unit's a. A unit is balanced, so |a| is also the norm of its hidden weights, \
                       or with weight decay of the penalised ones.";

pub fn draw(grid: Grid) -> Drawing {
    let most = grid.firsts().map(|minimum| minimum.units.len()).max().unwrap_or(0).max(1) as f64;
    let heights = grid.firsts().flat_map(|minimum| &minimum.units).map(|unit| unit.a);
    let ranges = [Range::counting(1.0, most, 0.7 + 0.01 * most), Range::around(heights.chain([0.0]), 0.08)];
    let layout = Layout { ranges, names: ["unit, from the largest down", "a"], aspect: 0.66 };
    let mut drawing = grid.draw(layout, |svg, axes, panel| {
        let bar = Pen::new(panel.color, (0.7 * axes.size.0 / (most + 1.0)).min(24.0));
        for ((_, unit), place) in by_size(grid.first(panel)).into_iter().zip(1..) {
            svg.line(&[0.0, unit.a].map(|height| axes.at((f64::from(place), height))), bar);
        }
        svg.line(&axes.level(0.0), Pen::new(FAINT, 0.6));
    });

    drawing.title = format!("The live units of {} by size", grid.subject());
    drawing.caption = CAPTION.to_owned();
    drawing.explain(true, Mark::Line(Pen::new(FAINT, 6.0)), "a live unit's output weight a, once it is balanced");
    drawing
}
