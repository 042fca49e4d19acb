//! Where the starts of an exploration ended: their share against the loss.

use landscape::{Enumeration, Exploration, Reached, numbers::counted_as};

use super::{
    axes::{Axes, Range},
    frame::Drawing,
    losses::Floor,
    marks::{COLORS, FAINT, Mark, marker_scale},
    svg::{Anchor, INK, Pen, Point, Svg},
};
use crate::explored::recipe;

const CAPTION: &str = "Above, each stem is a minimum, as tall as the share of the starts whose live units settled on it. \
                       Below, those shares are added up from the lowest loss.";
const SIZE: Point = (640.0, 200.0);
/// If the highest loss is so many times the lowest, the loss has a log scale.
const WIDE: f64 = 10.0;
/// So many stems are numbered at most, and none that is this near a taller one.
const MOST_LABELS: usize = 8;
const LABEL_ROOM: f64 = 26.0;

/// The parts of a stem from the bottom up, each with its colour and meaning.
const ENDS: [(&str, &str); 3] = [
    (COLORS[1], "at a local minimum"),
    (COLORS[4], "at a saddle: beside it a zero unit gains by growing"),
    (FAINT, "beside a zero unit that is undecided"),
];

/// How many of an entry's starts had each of the [`ENDS`].
fn ends(reached: &Reached) -> [u64; 3] {
    [reached.starts.saturating_sub(reached.saddles).saturating_sub(reached.in_doubt), reached.saddles, reached.in_doubt]
}

/// An entry, with its shares in percent.
struct Stem {
    number: usize,
    loss: f64,
    parts: [f64; 3],
}

impl Stem {
    fn share(&self) -> f64 {
        self.parts.iter().sum()
    }
}

pub fn draw(result: &Enumeration, exploration: &Exploration) -> Drawing {
    let percent = |count: u64| 100.0 * count as f64 / exploration.starts as f64;
    let stems = Vec::from_iter(result.minima.iter().zip(1..).filter_map(|(minimum, number)| {
        Some(Stem { number, loss: minimum.loss, parts: ends(minimum.reached.as_ref()?).map(percent) })
    }));
    let floor = Floor::of(result);
    let x = scale(&Vec::from_iter(stems.iter().map(|stem| stem.loss).chain(floor.map(|floor| floor.loss))));
    let tallest = stems.iter().map(Stem::share).fold(0.0, f64::max);
    let upper = Axes::new(x, Range::from_zero(1.15 * tallest), 8.0, SIZE);
    let lower = Axes::new(x, Range::from_zero(104.0), upper.bottom() + 14.0, SIZE);
    let [upper, lower] = Axes::aligned([upper, lower], 0.0);

    let mut drawing = lower.drawing("The share of the starts that ended at each loss", CAPTION);
    for (part, (color, meaning)) in ENDS.into_iter().enumerate() {
        drawing.explain(stems.iter().any(|stem| stem.parts[part] > 0.0), Mark::Line(Pen::new(color, 2.5)), meaning);
    }
    if let Some(floor) = floor {
        [upper, lower].iter().for_each(|axes| drawing.svg.line(&axes.upright(floor.loss), Floor::PEN));
        floor.explain(&mut drawing);
    }
    draw_stems(&mut drawing.svg, &upper, &stems);
    draw_labels(&mut drawing.svg, &upper, &stems);
    upper.draw(&mut drawing.svg, None, Some("% of starts at this minimum"));
    drawing.svg.line(&lower.stairs(stems.iter().map(|stem| (stem.loss, stem.share())), x.high), Pen::new(INK, 1.6));
    lower.draw(&mut drawing.svg, Some("loss"), Some("% at or below this loss"));

    let missing = exploration.undecided.saturating_add(exploration.collapsed);
    let note =
        || counted_as(missing, "start ended on no entry, and is", "starts ended on no entry, and are") + " not drawn.";
    drawing.notes.extend((missing > 0).then(note));
    drawing.conditions = recipe(exploration);
    drawing
}

fn scale(losses: &[f64]) -> Range {
    let [least, most] = [f64::min, f64::max].map(|pick| losses.iter().copied().reduce(pick).unwrap_or(0.0));
    if least > 0.0 && most > WIDE * least {
        Range::logarithmic(least, most, 0.04)
    } else {
        Range::around([least, most], 0.04)
    }
}

fn draw_stems(svg: &mut Svg, axes: &Axes, stems: &[Stem]) {
    let weight = marker_scale(stems.len());
    for stem in stems {
        let (mut foot, mut top) = (0.0, FAINT);
        for (part, (color, _)) in stem.parts.into_iter().zip(ENDS).filter(|&(part, _)| part > 0.0) {
            svg.line(&[foot, foot + part].map(|share| axes.at((stem.loss, share))), Pen::new(color, 2.5 * weight));
            (foot, top) = (foot + part, color);
        }
        Mark::Disc(top, 3.5 * weight).draw(svg, axes.at((stem.loss, foot)));
    }
}

/// Numbers the lowest minimum and those with the greatest shares, where no other stem is in the way.
fn draw_labels(svg: &mut Svg, axes: &Axes, stems: &[Stem]) {
    let mut tallest = Vec::from_iter(stems);
    tallest.sort_by(|a, b| b.share().total_cmp(&a.share()));
    let unlabelled = tallest.get(MOST_LABELS).map_or(0.0, |stem| stem.share());
    let top = |stem: &Stem| axes.at((stem.loss, stem.share()));
    for (rank, stem) in tallest.iter().enumerate().filter(|(_, stem)| stem.number == 1 || stem.share() > unlabelled) {
        let (x, y) = top(stem);
        if tallest[..rank].iter().all(|taller| (top(taller).0 - x).abs() > LABEL_ROOM) {
            svg.text((x, y - 12.0), Anchor::Middle, INK, &format!("#{}", stem.number));
        }
    }
}
