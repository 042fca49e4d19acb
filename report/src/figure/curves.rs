//! The data with the fitted functions, for d = 1.

use landscape::{Enumeration, Minimum};

use super::{
    axes::{Axes, Range},
    frame::Drawing,
    marks::{FAINT, Mark, OTHERS, marker_scale},
    panels::{Grid, Layout, Panel},
    svg::{INK, Pen, Point, Svg},
};
use crate::network::fitted;

const CAPTION: &str =
    "A triangle on the frame marks each kink. It points up if the unit's a is positive, and down if not.";
const KINK_SIZE: f64 = 5.5;

pub fn draw(grid: Grid) -> Drawing {
    let Grid { result, data, panels } = grid;
    // A steep unit at the edge of the data would dwarf all else if it were followed beyond.
    let [span, x] = [0.0, 0.06].map(|margin| Range::around(data.x.iter().map(|x| x[0]), margin));
    let heights =
        panels.iter().flat_map(Panel::shown).flat_map(|index| graph(result, index, span)).map(|point| point.1);
    let y = Range::around(heights.chain(data.y.iter().copied()), 0.14);
    let layout =
        Layout { ranges: [x, y], names: [&result.problem.x_names()[0], result.problem.y_name()], aspect: 0.66 };
    let mut drawing = grid.draw(layout, |svg, axes, panel| {
        let line = |index| graph(result, index, span).into_iter().map(|point| axes.at(point)).collect::<Vec<_>>();
        let points = data.x.iter().zip(&data.y).map(|(x, &y)| axes.at((x[0], y)));
        panel.others().for_each(|index| svg.line(&line(index), Pen::new(OTHERS, 0.8)));
        draw_kinks(svg, axes, grid.first(panel), panel.color);
        svg.dots(points, Pen::new(INK, 5.0 * marker_scale(data.y.len())));
        svg.line(&line(panel.members[0]), Pen::new(panel.color, 1.8));
    });

    (drawing.title, drawing.caption) = (format!("The function fitted by {}", grid.subject()), CAPTION.to_owned());
    let kinks = || grid.firsts().flat_map(kinks);
    drawing.explain(true, Mark::Disc(INK, 2.5), "data");
    drawing.explain(true, Mark::Line(Pen::new(FAINT, 1.8)), "fit");
    drawing.explain(grid.has_others(), Mark::Line(Pen::new(OTHERS, 0.8)), "fits of the others named");
    drawing.explain(kinks().any(|(_, a)| a > 0.0), Mark::unit(1.0, KINK_SIZE, FAINT), "kink with a > 0");
    drawing.explain(kinks().any(|(_, a)| a < 0.0), Mark::unit(-1.0, KINK_SIZE, FAINT), "kink with a < 0");
    drawing.explain(
        kinks().any(|(kink, _)| !x.contains(kink)),
        beyond(1.0, FAINT),
        "kink beyond that side of the frame",
    );
    if grid.firsts().any(|minimum| minimum.units.iter().any(|unit| unit.b[0] == 0.0)) {
        drawing.notes.push("A unit with b = 0 is constant, and has no kink to mark.".to_owned());
    }
    drawing
}

/// The x of each kink, with its unit's a.
fn kinks(minimum: &Minimum) -> impl Iterator<Item = Point> {
    minimum.units.iter().filter(|unit| unit.b[0] != 0.0).map(|unit| (-unit.c / unit.b[0], unit.a))
}

/// The corners of a minimum's function over the range: its two ends and the kinks between them.
fn graph(result: &Enumeration, index: usize, range: Range) -> Vec<Point> {
    let minimum = &result.minima[index];
    let inner = kinks(minimum).map(|(x, _)| x).filter(|&x| range.contains(x));
    let mut xs = Vec::from_iter(inner.chain([range.low, range.high]));
    xs.sort_by(f64::total_cmp);
    let function = fitted(&result.problem, minimum);
    xs.into_iter().map(|x| (x, function(&[x]))).collect()
}

fn beyond(a: f64, color: &'static str) -> Mark {
    Mark::Unit { a, size: 0.85 * KINK_SIZE, color, hollow: true }
}

/// Marks each kink on the lower or the upper side of the frame. Those beyond it go on the left or the right side.
fn draw_kinks(svg: &mut Svg, axes: &Axes, minimum: &Minimum, color: &'static str) {
    for (sign, level) in [(1.0, axes.bottom() - 3.5), (-1.0, axes.corner.1 + 3.5)] {
        let places = || kinks(minimum).filter(|(_, a)| a.signum() == sign).map(|(x, _)| x);
        let mut inside = Vec::from_iter(places().filter(|&x| axes.x.contains(x)).map(|x| axes.at((x, 0.0)).0));
        inside.sort_by(f64::total_cmp);
        // Marks that would hide each other are stacked.
        for stack in inside.chunk_by(|left, right| right - left < 1.0) {
            for (&x, height) in stack.iter().zip([0.0, 1.0, 2.0].into_iter().cycle()) {
                Mark::unit(sign, KINK_SIZE, color).draw(svg, (x, level - sign * 1.5 * KINK_SIZE * height));
            }
        }
        let on_left = places().filter(|&x| x < axes.x.low).count();
        let on_right = places().filter(|&x| x > axes.x.high).count();
        for (count, side) in [(on_left, axes.corner.0), (on_right, axes.right())] {
            let step = sign * (0.4 * axes.size.1 / count as f64).min(2.0 * KINK_SIZE);
            (1..=count).for_each(|place| beyond(sign, color).draw(svg, (side, level - step * place as f64)));
        }
    }
}
