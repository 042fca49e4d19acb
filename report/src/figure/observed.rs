//! The fitted values against the observed ones, for d over 2.

use landscape::{Minimum, numbers::grouped};

use super::{
    axes::Range,
    frame::Drawing,
    marks::{FAINT, Mark, marker_scale},
    panels::{Grid, Layout},
    svg::{INK, Pen},
};
use crate::network::fitted;

const CAPTION: &str = "Each dot is a row of the data. Its distance above or below the diagonal is its error.";
/// Of more rows than this, an even choice is drawn.
const MOST_ROWS: usize = 2000;

pub fn draw(grid: Grid) -> Drawing {
    let Grid { result, data, .. } = grid;
    let stride = data.y.len().div_ceil(MOST_ROWS);
    let rows = Vec::from_iter(data.x.iter().zip(&data.y).step_by(stride));
    let pairs = |minimum: &Minimum| {
        let function = fitted(&result.problem, minimum);
        Vec::from_iter(rows.iter().map(|&(x, &y)| (y, function(x))))
    };
    let range = Range::around(grid.firsts().flat_map(pairs).flat_map(<[f64; 2]>::from), 0.06);
    let [observed, fitted] = ["observed", "fitted"].map(|word| format!("{word} {}", result.problem.y_name()));
    let (diagonal, dot) = (Pen::new(INK, 0.8), (8.0 * marker_scale(rows.len())).min(6.0));
    let layout = Layout { ranges: [range; 2], names: [&observed, &fitted], aspect: 0.9 };
    let mut drawing = grid.draw(layout, |svg, axes, panel| {
        svg.line(&[range.low, range.high].map(|end| axes.at((end, end))), diagonal);
        svg.dots(pairs(grid.first(panel)).into_iter().map(|pair| axes.at(pair)), Pen::new(panel.color, dot));
    });

    drawing.title = format!("Fitted against observed values for {}", grid.subject());
    drawing.caption = CAPTION.to_owned();
    drawing.explain(true, Mark::Disc(FAINT, 2.5), "a row of the data");
    drawing.explain(true, Mark::Line(diagonal), "no error");
    drawing.notes.extend((stride > 1).then(|| format!("One row in {} is drawn.", grouped(stride))));
    drawing
}
