//! The first local minimum of the true P along a line.
//!
//! Between two kinks the squared error is a quadratic, and crossing one changes its coefficients by a few terms. Only
//! slopes are compared, so the search still works where differences of losses would be lost in rounding.

use super::Placed;
use crate::{
    data::{Floats, Residual},
    vector::add,
};

/// A unit that passes through zero crosses all its kinks at once. Those this near to it are not told apart.
const WITH_THE_UNIT: f64 = 1.0 - 1e-9;
/// With no decay a unit vanishes only if its step is parallel to it, but for this share of the step's square.
const PARALLEL: f64 = 1e-12;
const HALVINGS: usize = 200;

/// How one unit moves.
pub struct Course {
    /// Its index among the units.
    pub unit: usize,
    pub step: Vec<f64>,
    /// X times the step.
    pub heights: Vec<f64>,
}

/// What ends the descent along the line. Units are named by the index of their course.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Stop {
    Inside,
    Kink { course: usize, point: usize },
    Vanishes { course: usize },
}

/// The change of the output at the length α is `shift` + α `rate`, on the stretch that has been reached.
struct Line<'a> {
    floats: &'a Floats,
    residual: &'a [f64],
    shift: Vec<f64>,
    rate: Vec<f64>,
    /// r·rate; and with each point's count as its weight shift·rate, rate·rate, and the sums of shift and of rate.
    sums: [f64; 5],
    /// The products of shift and of rate with each level of the skip.
    levels: Vec<[f64; 2]>,
    /// For each course u·u, u·step and step·step.
    norms: Vec<[f64; 3]>,
}

/// The length at which to stop, which is at most `longest`, and why.
pub fn search(floats: &Floats, units: &[Placed], residual: &Residual, courses: &[Course], longest: f64) -> (f64, Stop) {
    let mut line = Line::new(floats, units, residual, courses);
    let is_parallel = |[square, along, step]: [f64; 3]| along * along >= (1.0 - PARALLEL) * square * step;
    let can_vanish = |norms: [f64; 3]| norms[1] < 0.0 && (floats.lambda > 0.0 || is_parallel(norms));
    let vanishing = line.norms.iter().enumerate().filter(|(_, norms)| can_vanish(**norms));
    let vanishing =
        vanishing.map(|(course, [square, along, _])| (-square / along * WITH_THE_UNIT, Stop::Vanishes { course }));
    let (end, last) =
        vanishing.fold((longest, Stop::Inside), |first, other| if other.0 < first.0 { other } else { first });

    let mut start = 0.0;
    for (length, course, point) in crossings(units, courses, end) {
        if line.slope(length) >= 0.0 {
            return (line.root(start, length), Stop::Inside);
        }
        let (own, rate) = (&units[courses[course].unit], courses[course].heights[point]);
        let sense = own.unit.sign * rate.signum() * (1.0 - floats.leak);
        line.change(point, sense * own.heights[point], sense * rate);
        if line.slope(length) >= 0.0 {
            return (length, Stop::Kink { course, point });
        }
        start = length;
    }
    if line.slope(end) < 0.0 { (end, last) } else { (line.root(start, end), Stop::Inside) }
}

/// The lengths below `end` at which a point crosses a kink, in order, each with the course and the point.
fn crossings(units: &[Placed], courses: &[Course], end: f64) -> Vec<(f64, usize, usize)> {
    let mut crossings = Vec::new();
    for (index, course) in courses.iter().enumerate() {
        for (point, (&p, &rate)) in units[course.unit].heights.iter().zip(&course.heights).enumerate() {
            if p != 0.0 && (p > 0.0) != (p + end * rate > 0.0) {
                crossings.push((-p / rate, index, point));
            }
        }
    }
    crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
    crossings
}

impl<'a> Line<'a> {
    fn new(floats: &'a Floats, units: &[Placed], residual: &'a Residual, courses: &[Course]) -> Self {
        let (mut rate, mut norms) = (vec![0.0; floats.y.len()], Vec::new());
        for Course { unit, step, heights } in courses {
            let own = &units[*unit];
            for ((sum, &p), &rate) in rate.iter_mut().zip(&own.heights).zip(heights) {
                *sum += own.unit.sign * if p > 0.0 || p == 0.0 && rate > 0.0 { rate } else { floats.leak * rate };
            }
            let weights = &own.unit.weights;
            norms.push([floats.inner(weights, weights), floats.inner(weights, step), floats.inner(step, step)]);
        }
        let (shift, levels) = (vec![0.0; rate.len()], vec![[0.0; 2]; floats.skip.levels.len()]);
        let mut line = Self { floats, residual: &residual.values, shift, rate, sums: [0.0; 5], levels, norms };
        (0..floats.y.len()).for_each(|point| line.count(point, 1.0));
        line
    }

    /// Adds one point's terms to the sums, or with −1 takes them out.
    fn count(&mut self, point: usize, sense: f64) {
        let (count, shift, rate) = (self.floats.counts[point], self.shift[point], self.rate[point]);
        let terms =
            [self.residual[point] * rate, count * shift * rate, count * rate * rate, count * shift, count * rate];
        add(&mut self.sums, sense, &terms);
        for (sums, level) in self.levels.iter_mut().zip(&self.floats.skip.levels) {
            add(sums, sense * level[point], &[shift, rate]);
        }
    }

    fn change(&mut self, point: usize, shift: f64, rate: f64) {
        self.count(point, -1.0);
        self.shift[point] += shift;
        self.rate[point] += rate;
        self.count(point, 1.0);
    }

    /// The slope of P / 2.
    fn slope(&self, length: f64) -> f64 {
        let [pull, mixed, square, shifts, rates] = self.sums;
        let error = -pull + mixed + length * square - self.floats.mu * rates * (shifts + length * rates);
        let error = self.levels.iter().fold(error, |error, [shift, rate]| error - rate * (shift + length * rate));
        if self.floats.lambda == 0.0 {
            return error;
        }
        let growth = |&[size, along, step]: &[f64; 3]| {
            let across = (step - along * along / size).max(0.0) * length * length;
            let norm = ((size + length * along).powi(2) / size + across).sqrt();
            (along + length * step) / norm
        };
        error + self.floats.lambda * self.norms.iter().map(growth).sum::<f64>()
    }

    /// Where the slope, which increases on one stretch, reaches zero.
    fn root(&self, mut low: f64, mut high: f64) -> f64 {
        for _ in 0..HALVINGS {
            let middle = low.midpoint(high);
            *(if self.slope(middle) < 0.0 { &mut low } else { &mut high }) = middle;
            if high - low <= 1e-12 * high {
                break;
            }
        }
        low
    }
}
