//! Axes with round ticks, and the geometry of the box that they span.

use landscape::numbers::label;

use super::{
    frame::Drawing,
    svg::{Anchor, FONT_SIZE, INK, Pen, Point, Svg, shortened, text_width},
};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Scale {
    Linear,
    /// Linear, with ticks only at whole numbers.
    Counting,
    Logarithmic,
}

/// An interval of positive, finite length.
#[derive(Debug, Clone, Copy)]
pub struct Range {
    pub low: f64,
    pub high: f64,
    scale: Scale,
}

impl Range {
    /// The span of the values, with `margin` of its length added at each end.
    pub fn around(values: impl IntoIterator<Item = f64>, margin: f64) -> Self {
        let drawable = values.into_iter().filter(|value| value.abs() < 1e300);
        let span =
            drawable.map(|value| (value, value)).reduce(|(low, high), (next, _)| (low.min(next), high.max(next)));
        let (low, high) = span.unwrap_or_default();
        let size = low.abs().max(high.abs());
        let pad = match high - low {
            _ if size < 1e-300 => 1.0,
            length if length <= 1e-12 * size => size / 2.0,
            length => margin * length,
        };
        Self { low: low - pad, high: high + pad, scale: Scale::Linear }
    }

    pub fn from_zero(high: f64) -> Self {
        Self { low: 0.0, ..Self::around([0.0, high], 0.0) }
    }

    /// The whole numbers from `first` to `last`, with `pad` added at each end.
    pub fn counting(first: f64, last: f64, pad: f64) -> Self {
        Self { low: first - pad, high: last + pad, scale: Scale::Counting }
    }

    /// A log scale that holds two positive values, with `margin` of its length added at each end.
    pub fn logarithmic(least: f64, most: f64, margin: f64) -> Self {
        let Self { low, high, .. } = Self::around([least.log10(), most.log10()], margin);
        Self {
            low: 10f64.powf(low.max(-307.0)),
            high: 10f64.powf(high.clamp(-306.0, 307.0)),
            scale: Scale::Logarithmic,
        }
    }

    pub fn contains(self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub fn fraction(self, value: f64) -> f64 {
        let place = |value: f64| if self.scale == Scale::Logarithmic { value.ln() } else { value };
        (place(value) - place(self.low)) / (place(self.high) - place(self.low))
    }

    /// At most about `most` multiples of 1, 2 or 5 times a power of ten, with their labels.
    pub fn ticks(self, most: f64) -> Vec<(f64, String)> {
        if self.scale == Scale::Logarithmic {
            return self.logarithmic_ticks(most);
        }
        let least_step = if self.scale == Scale::Counting { 1.0 } else { 0.0 };
        let rough = ((self.high - self.low) / most).max(least_step);
        let power = 10f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().map(|m| m * power).find(|&step| step >= rough).unwrap_or(10.0 * power);
        let digits = (self.low.abs().max(self.high.abs()) / power).log10().clamp(3.0, 15.0) as usize + 2;
        let multiples = (self.low / step).ceil() as i64..=(self.high / step).floor() as i64;
        multiples.map(|k| k as f64 * step).map(|tick| (tick, label(tick, digits))).collect()
    }

    fn logarithmic_ticks(self, most: f64) -> Vec<(f64, String)> {
        let (low, high) = (self.low.log10(), self.high.log10());
        let multiples: &[f64] = if 2.0 * (high - low) < most { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let powers = Self::counting(low.floor(), high, 0.0).ticks(most).into_iter().map(|(power, _)| 10f64.powf(power));
        let ticks = powers.flat_map(|power| multiples.iter().map(move |multiple| multiple * power));
        ticks.filter(|&tick| self.contains(tick)).map(|tick| (tick, label(tick, 6).replace("1×", ""))).collect()
    }
}

/// Two ranges drawn on a rectangle of the figure.
#[derive(Clone, Copy)]
pub struct Axes {
    pub x: Range,
    pub y: Range,
    /// The top left corner.
    pub corner: Point,
    pub size: Point,
}

impl Axes {
    /// The room that ticks and the name of x need below the rectangle.
    pub const BELOW: f64 = 42.0;

    /// Axes whose ticks and names start at the figure's left edge.
    pub fn new(x: Range, y: Range, top: f64, size: Point) -> Self {
        let axes = Self { x, y, corner: (0.0, top), size };
        let widest = axes.y_ticks().iter().map(|(_, label)| text_width(label)).fold(0.0, f64::max);
        Self { corner: (widest + 2.0 * FONT_SIZE + 8.0, top), ..axes }
    }

    /// The same axes with one left side, which is at `least` or further right.
    pub fn aligned(all: [Self; 2], least: f64) -> [Self; 2] {
        let left = all.iter().map(|axes| axes.corner.0).fold(least, f64::max);
        all.map(|axes| Self { corner: (left, axes.corner.1), ..axes })
    }

    pub fn right(&self) -> f64 {
        self.corner.0 + self.size.0
    }

    pub fn bottom(&self) -> f64 {
        self.corner.1 + self.size.1
    }

    /// Where a point of the data's plane lies in the figure.
    pub fn at(&self, (x, y): Point) -> Point {
        (self.corner.0 + self.size.0 * self.x.fraction(x), self.bottom() - self.size.1 * self.y.fraction(y))
    }

    /// The ends, in the figure, of the line across the box at this y.
    pub fn level(&self, y: f64) -> [Point; 2] {
        [self.x.low, self.x.high].map(|x| self.at((x, y)))
    }

    /// The ends, in the figure, of the line up the box at this x.
    pub fn upright(&self, x: f64) -> [Point; 2] {
        [self.y.low, self.y.high].map(|y| self.at((x, y)))
    }

    /// The corners, in the figure, of a running total that rises by each step's y at its x, and goes on to `end`.
    pub fn stairs(&self, steps: impl Iterator<Item = Point>, end: f64) -> Vec<Point> {
        let (mut corners, mut total) = (vec![(self.x.low, 0.0)], 0.0);
        for (x, rise) in steps {
            corners.extend([(x, total), (x, total + rise)]);
            total += rise;
        }
        corners.into_iter().chain([(end, total)]).map(|corner| self.at(corner)).collect()
    }

    /// An empty drawing whose last plot is on these axes.
    pub fn drawing(&self, title: &str, caption: &str) -> Drawing {
        let size = (self.right() + 20.0, self.bottom() + Self::BELOW);
        Drawing { size, title: title.to_owned(), caption: caption.to_owned(), ..Drawing::default() }
    }

    fn y_ticks(&self) -> Vec<(f64, String)> {
        self.y.ticks((self.size.1 / 40.0).max(5.0))
    }

    fn x_ticks(&self) -> Vec<(f64, String)> {
        let ticks = self.x.ticks((self.size.0 / 55.0).max(5.0));
        let widest = ticks.iter().map(|(_, label)| text_width(label) + 8.0).fold(1.0, f64::max);
        let stride = (widest * ticks.len() as f64 / self.size.0).ceil().max(1.0);
        ticks.into_iter().step_by(stride as usize).collect()
    }

    /// Draws the box and its ticks. An axis with a name also gets its numbers.
    pub fn draw(&self, svg: &mut Svg, x_name: Option<&str>, y_name: Option<&str>) {
        let ((left, top), right, bottom, pen) = (self.corner, self.right(), self.bottom(), Pen::new(INK, 0.8));
        svg.line(&[(left, top), (right, top), (right, bottom), (left, bottom), (left, top)], pen);
        for (tick, label) in self.x_ticks() {
            let x = self.at((tick, 0.0)).0;
            svg.line(&[(x, bottom), (x, bottom + 4.0)], pen);
            x_name.inspect(|_| svg.text((x, bottom + 13.0), Anchor::Middle, INK, &label));
        }
        for (tick, label) in self.y_ticks() {
            let y = self.at((0.0, tick)).1;
            svg.line(&[(left - 4.0, y), (left, y)], pen);
            y_name.inspect(|_| svg.text((left - 7.0, y), Anchor::End, INK, &label));
        }
        if let Some(name) = x_name {
            svg.text(((left + right) / 2.0, bottom + 30.0), Anchor::Middle, INK, &shortened(name, self.size.0));
        }
        if let Some(name) = y_name {
            svg.upright_text((FONT_SIZE, (top + bottom) / 2.0), &shortened(name, self.size.1));
        }
    }

    /// The box, in the data's plane.
    pub fn corners(&self) -> Vec<Point> {
        let (x, y) = (self.x, self.y);
        vec![(x.low, y.low), (x.high, y.low), (x.high, y.high), (x.low, y.high)]
    }

    /// The ends, in the figure, of the line in the box on which an affine function is zero.
    pub fn cut(&self, function: impl Fn(Point) -> f64) -> Vec<Point> {
        sides(&self.corners()).filter_map(|side| crossing(side, &function)).map(|point| self.at(point)).collect()
    }
}

fn sides(polygon: &[Point]) -> impl Iterator<Item = [Point; 2]> {
    polygon.iter().zip(polygon.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

/// Where on a side an affine function changes its sign, if it does.
fn crossing([from, to]: [Point; 2], function: &impl Fn(Point) -> f64) -> Option<Point> {
    let (here, there) = (function(from), function(to));
    let part = here / (here - there);
    ((here > 0.0) != (there > 0.0)).then_some((from.0 + part * (to.0 - from.0), from.1 + part * (to.1 - from.1)))
}

/// The part of a convex polygon on which an affine function is positive.
pub fn clip(polygon: &[Point], function: impl Fn(Point) -> f64) -> Vec<Point> {
    let kept = |side: [Point; 2]| [(function(side[0]) > 0.0).then_some(side[0]), crossing(side, &function)];
    sides(polygon).flat_map(kept).flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: [f64; 2]) -> Vec<String> {
        Range::around(values, 0.05).ticks(5.0).into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    pub fn ticks_are_round_and_distinct_at_any_scale() {
        assert_eq!(labels([-1.0, 0.44]), ["−1", "−0.5", "0", "0.5"]);
        assert_eq!(labels([0.0, 8.3e-16]), ["0", "2×10⁻¹⁶", "4×10⁻¹⁶", "6×10⁻¹⁶", "8×10⁻¹⁶"]);
        assert_eq!(
            labels([1.000_000_1, 1.000_000_3]),
            ["1.0000001", "1.00000015", "1.0000002", "1.00000025", "1.0000003"]
        );
        assert_eq!(labels([2.0, 2.0]), ["1", "1.5", "2", "2.5", "3"]);
        assert_eq!(labels([f64::NAN, f64::INFINITY]), ["−1", "−0.5", "0", "0.5", "1"]);
    }
}
