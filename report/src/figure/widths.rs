//! Every minimum's loss against the width that it needs, for a list of every width.
//!
//! A minimum with k units stays one at each L > k, where its units split. But the share of one copy can then shrink to
//! zero with no change in the loss, and that end is a saddle unless the minimum is unimprovable. So it stops being a
//! trap at L = k + 1. Where a spare unit can be dead, a network that has one is held at every width.

use std::ops::RangeInclusive;

use landscape::{
    Enumeration, Minimum,
    numbers::{counted, grouped},
};

use super::{
    axes::{Axes, Range},
    frame::Drawing,
    groups::numbers,
    losses::Floor,
    marks::{COLORS, FAINT, Mark},
    svg::{Anchor, INK, Pen, Point, Svg, text_width},
};
use crate::spare::{has_dead_units, may_rest_away_from_zero};

const TRAP: Pen = Pen::new(COLORS[0], 2.2);
const BEST: Pen = Pen::new(COLORS[1], 3.0);
/// A minimum at the widths that it does not need: with a way out, and held by dead units.
const OPEN: Pen = Pen::new("#c4c4c4", 0.7);
const HELD: Pen = Pen::new("#f0b98f", 1.0);

const SIZE: Point = (680.0, 300.0);
/// Half the length of a bar, in columns. Bars of two columns must not pass for one.
const REACH: f64 = 0.42;
/// The room that a label needs above its bars.
const LABEL_HEIGHT: f64 = 15.0;
/// If a minimum is this near the floor, as a share of the highest, a second plot has a logarithmic scale.
const CROWDED: f64 = 0.02;

const CAPTION: &str = "A minimum with k units is a bar in the column L = k, and no narrower network has it. At each greater \
    width it is still a local minimum, with its units split. But one copy of a split unit can shrink to zero with no \
    change in the loss, and there the network is a saddle, unless it is the optimum.";

pub fn draw(result: &Enumeration) -> Drawing {
    let chart = Chart::of(result);
    let floor = Floor::of(result).filter(|floor| floor.is_proved);
    let losses = result.minima.iter().map(|minimum| minimum.loss).chain(floor.map(|floor| floor.loss));
    let x = Range::counting(*chart.widths.start() as f64, *chart.widths.end() as f64, 0.5);
    let upper = Axes::new(x, Range::around(losses, 0.08), 28.0, SIZE);
    let lower = floor.and_then(|floor| Some((chart.near_floor(floor.loss)?, floor.loss)));
    let lower = lower.map(|(y, floor)| (Axes::new(x, y, upper.bottom() + Axes::BELOW + 6.0, SIZE), floor));
    let [upper, last] = Axes::aligned([upper, lower.map_or(upper, |(axes, _)| axes)], text_width(chart.tally()) + 16.0);

    let mut drawing = last.drawing("Each minimum's loss against the width that it needs", CAPTION);
    chart.draw_tally(&mut drawing.svg, &upper);
    chart.draw(&mut drawing.svg, &upper, 0.0, "loss");
    if let Some((_, floor)) = lower {
        chart.draw(&mut drawing.svg, &last, floor, "loss above the optimum, on a log scale");
    }
    chart.explain(&mut drawing);
    if let Some(floor) = floor {
        drawing.svg.line(&upper.level(floor.loss), Floor::PEN);
        floor.explain(&mut drawing);
    }
    drawing
}

struct Chart<'a> {
    result: &'a Enumeration,
    /// The columns. The last is one more than any minimum needs.
    widths: RangeInclusive<usize>,
}

impl<'a> Chart<'a> {
    fn of(result: &'a Enumeration) -> Self {
        let needs = || result.minima.iter().map(|minimum| minimum.units.len());
        Self { result, widths: needs().min().unwrap_or(0)..=needs().max().unwrap_or(0) + 1 }
    }

    /// The least loss of the minima that this width has room for.
    fn least(&self, width: usize) -> f64 {
        let lowest = self.result.minima.iter().find(|minimum| minimum.units.len() <= width);
        lowest.map_or(f64::INFINITY, |minimum| minimum.loss)
    }

    /// The minima that need exactly this width, with their indices, from the lowest up.
    fn column(&self, width: usize) -> impl Iterator<Item = (usize, &'a Minimum)> {
        self.result.minima.iter().enumerate().filter(move |(_, minimum)| minimum.units.len() == width)
    }

    /// Those of them that are above the best of their width.
    fn traps(&self, width: usize) -> impl Iterator<Item = &'a Minimum> {
        let least = self.least(width);
        self.column(width).map(|(_, minimum)| minimum).filter(move |minimum| minimum.loss > least)
    }

    /// A scale for the losses above the floor, if some are too near it to be seen otherwise.
    fn near_floor(&self, floor: f64) -> Option<Range> {
        let above = self.result.minima.iter().filter(|minimum| !minimum.unimprovable);
        let excesses = Vec::from_iter(above.map(|minimum| minimum.loss - floor).filter(|&excess| excess > 0.0));
        let (&least, &most) = excesses.first().zip(excesses.last())?;
        (least < CROWDED * most).then(|| Range::logarithmic(least, most, 0.08))
    }

    /// What the number above a column counts.
    fn tally(&self) -> &'static str {
        match may_rest_away_from_zero(&self.result.problem) {
            _ if !self.result.complete => "traps listed",
            true => "new traps",
            false => "traps",
        }
    }

    fn draw_tally(&self, svg: &mut Svg, axes: &Axes) {
        let level = axes.corner.1 - 11.0;
        svg.text((axes.corner.0 - 7.0, level), Anchor::End, COLORS[0], self.tally());
        for width in self.widths.clone() {
            let middle = axes.at((width as f64, 0.0)).0;
            svg.text((middle, level), Anchor::Middle, COLORS[0], &grouped(self.traps(width).count()));
        }
    }

    /// One plot, of each loss less `origin`.
    fn draw(&self, svg: &mut Svg, axes: &Axes, origin: f64, name: &str) {
        let at = |width: f64, loss: f64| axes.at((width, (loss - origin).max(axes.y.low)));
        let across = |width: usize, reach: f64, loss: f64| [-reach, reach].map(|side| at(width as f64 + side, loss));
        for width in self.widths.clone().skip(1) {
            svg.line(&axes.upright(width as f64 - 0.5), Pen::new("#e2e2e2", 1.0));
        }
        let onward = if has_dead_units(&self.result.problem) { HELD } else { OPEN };
        for minimum in self.result.minima.iter().filter(|minimum| !minimum.unimprovable) {
            svg.line(&[minimum.units.len() as f64, axes.x.high].map(|width| at(width, minimum.loss)), onward);
        }
        for width in self.widths.clone() {
            self.traps(width).for_each(|minimum| svg.line(&across(width, REACH, minimum.loss), TRAP));
        }
        axes.draw(svg, Some("width L"), Some(name));
        let mut stairs = Vec::from_iter(self.widths.clone().flat_map(|width| across(width, 0.5, self.least(width))));
        // On a log scale the optimum is below every frame, so the stairs end where they leave it.
        let leaves = stairs.iter().position(|&(_, level)| level >= axes.bottom());
        stairs.truncate(leaves.map_or(usize::MAX, |place| place + 1));
        svg.line(&stairs, BEST);
        for width in self.widths.clone() {
            let shown = self.column(width).filter(|(_, minimum)| axes.y.contains(minimum.loss - origin));
            let bars = Vec::from_iter(shown.map(|(index, minimum)| (index, at(width as f64, minimum.loss))));
            draw_labels(svg, &bars, axes.size.0 / self.widths.clone().count() as f64);
        }
    }

    fn explain(&self, drawing: &mut Drawing) {
        let (problem, minima) = (&self.result.problem, &self.result.minima);
        let has_traps = self.widths.clone().any(|width| self.traps(width).next().is_some());
        let has_others = minima.iter().any(|minimum| !minimum.unimprovable);
        drawing.explain(
            has_traps,
            Mark::Line(TRAP),
            "a trap: a minimum that needs every unit, above the best of its width",
        );
        if has_dead_units(problem) {
            drawing.explain(
                has_others,
                Mark::Line(HELD),
                "still a trap at a greater width, if the spare units are dead",
            );
            drawing.caption += " In this model a spare unit can also be dead, and then no width frees the network.";
        } else {
            let meaning = "with a unit to spare it has a way out: along a split at equal loss, then down from a saddle";
            drawing.explain(has_others, Mark::Line(OPEN), meaning);
            if may_rest_away_from_zero(problem) {
                drawing
                    .notes
                    .push("In this model a spare unit may also rest away from zero, and keep a trap.".to_owned());
            }
        }
        let best = if self.result.complete { "the best of each width" } else { "the lowest listed for each width" };
        drawing.explain(true, Mark::Line(BEST), best);
    }
}

/// Names a column's minima, which are given by their indices and the middles of their bars, from the lowest up. Bars
/// that are too close for a label between them share one.
fn draw_labels(svg: &mut Svg, bars: &[(usize, Point)], room: f64) {
    for cluster in bars.chunk_by(|(_, lower), (_, upper)| lower.1 - upper.1 < LABEL_HEIGHT) {
        let (x, y) = cluster[cluster.len() - 1].1;
        let named = numbers(&Vec::from_iter(cluster.iter().map(|&(index, _)| index)));
        let labels = [(named, INK), (counted(cluster.len(), "minimum"), FAINT)];
        if let Some((label, color)) = labels.into_iter().find(|(label, _)| text_width(label) <= room) {
            let (level, half) = (y - LABEL_HEIGHT / 2.0 - 0.5, 0.45 * text_width(&label));
            svg.line(&[(x - half, level), (x + half, level)], Pen::new("white", 10.0));
            svg.text((x, level), Anchor::Middle, color, &label);
        }
    }
}
