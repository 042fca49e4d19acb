//! Descends P with each relu(p) replaced by (p + √(p² + w²)) / 2, as the width w shrinks.
//!
//! The width is ε times the unit's typical height, so that a small unit is smoothed no more than a large one. The steps
//! are primal-dual Newton steps, with only the convex kinks in the Hessian.

use landscape::Meter;

use super::{
    Placed, Unit,
    units::{is_zero, joinable_pair},
};
use crate::{
    data::{Data, Floats, Residual},
    face::Chart,
    newton::{Block, Newton, Overlaps, damp, penalty_curvature},
    vector::{add, dot, norm, products, times},
};

/// Each ε from the finest up, with the steps that it gets to converge before the next is tried. A coarse one moves
/// faster, but could carry a network that is near a shallow minimum out of it. The descent then comes back down.
const LADDER: [(f64, usize); 5] = [(1e-7, 0), (1e-6, 0), (1e-5, 6), (1e-4, 6), (1e-3, MOST_STEPS)];
const MOST_STEPS: usize = 400;
/// One ε is done once a step promises less than this times ε times the loss.
const LEAST_GAIN: f64 = 1e-4;
/// Armijo's condition: a step must gain this share of what its slope promises.
const SUFFICIENT: f64 = 1e-4;
const HALVINGS: i32 = 40;
/// A kink adds no curvature below this, where each point of the data adds 1.
const LEAST_BEND: f64 = 1e-5;
/// A step leaves a unit at least this share of its size.
const LEAST_SHRINK: f64 = 1.0 / 32.0;
/// A point within so many widths of a kink is taken to lie on it.
const ON_THE_KINK: f64 = 30.0;

/// A residual below this share of y is an exact fit.
const FITTED: f64 = 1e-10;

/// Damping keeps a step within about ‖y‖ over this.
struct Caution(f64);

impl Default for Caution {
    fn default() -> Self {
        Self(10.0)
    }
}

impl Caution {
    /// It falls after a whole step, and rises after one that was halved several times.
    fn learn(&mut self, halvings: i32) {
        self.0 = (self.0 * 2_f64.powi(halvings.min(4) - 1)).clamp(1.0, 1e4);
    }
}

/// A unit with its smoothed kinks.
struct Smoothed {
    unit: Unit,
    heights: Vec<f64>,
    width: f64,
    /// √(p² + w²) for each point.
    roots: Vec<f64>,
    /// The dual variable that stands for p / √(p² + w²), or nothing before the first step. It lags behind, which keeps a
    /// kink's curvature in the Hessian when its point has just overshot.
    duals: Vec<f64>,
}

struct Point {
    units: Vec<Smoothed>,
    residual: Residual,
    loss: f64,
}

/// The units at the end, each put on the points that it has come to lean on.
pub fn descend(data: &Data, units: Vec<Unit>, overlaps: &mut Overlaps, meter: &Meter) -> Vec<Placed> {
    let floats = &data.floats;
    let finest = LADDER[0].0;
    let mut point = Point::new(floats, units.into_iter().map(|unit| Smoothed::new(floats, unit, finest)).collect());
    let mut converges = |epsilon: f64, steps: usize| point.converges(floats, overlaps, epsilon, steps, meter);
    let top =
        LADDER.iter().position(|&(epsilon, steps)| steps > 0 && converges(epsilon, steps)).unwrap_or(LADDER.len() - 1);
    for &(epsilon, _) in LADDER[..top].iter().rev() {
        converges(epsilon, MOST_STEPS);
    }
    let Point { units, residual, .. } = point;
    let place = |Smoothed { unit, .. }| {
        let sign = unit.sign;
        Placed::near(data, unit, ON_THE_KINK * finest, |point| sign * residual.values[point] < 0.0)
    };
    units.into_iter().map(place).collect()
}

impl Smoothed {
    fn new(floats: &Floats, unit: Unit, epsilon: f64) -> Self {
        let heights = floats.heights(&unit.weights);
        let width = epsilon * norm(&heights) / (heights.len() as f64).sqrt();
        let roots = heights.iter().map(|p| (p * p + width * width).sqrt()).collect();
        Self { unit, heights, width, roots, duals: Vec::new() }
    }

    /// The gradient of the smoothed P / 2. The width grows with the heights, which adds a multiple of them.
    fn gradient(&self, floats: &Floats, residual: &[f64]) -> Vec<f64> {
        let mut pulls: Vec<f64> = residual.iter().zip(&self.roots).map(|(r, root)| r / root).collect();
        let widening = pulls.iter().sum::<f64>() * self.width.powi(2) / dot(&self.heights, &self.heights);
        for ((pull, r), p) in pulls.iter_mut().zip(residual).zip(&self.heights) {
            *pull = ((1.0 + floats.leak) * r + (1.0 - floats.leak) * (*pull + widening) * p) / 2.0;
        }
        let mut gradient = times(floats.lambda, &floats.direction(&self.unit.weights));
        add(&mut gradient, -self.unit.sign, &floats.pull(&pulls));
        gradient
    }

    /// 1 − dual · p / root at a point: the root times the primal-dual second derivative of the root.
    fn bend(&self, point: usize) -> f64 {
        let slope = self.heights[point] / self.roots[point];
        1.0 - self.duals.get(point).unwrap_or(&slope) * slope
    }

    /// The curvature of its penalty and of its convex kinks. Neither has any along the unit itself, so it gets as much
    /// there as its slope: a unit that wants to vanish then steps to about zero, and not far beyond.
    fn curvature(&self, floats: &Floats, chart: &Chart, residual: &[f64], gradient: &[f64]) -> Vec<Vec<f64>> {
        let slope = dot(gradient, &times(floats.size(&self.unit.weights).recip(), &self.unit.weights));
        let radial = if floats.lambda > 0.0 { slope.abs() / floats.lambda } else { 0.0 };
        let mut curvature = penalty_curvature(floats, chart, &self.unit.weights, radial);
        let (white, square) = (floats.whitening.coordinates(&self.unit.weights), dot(&self.heights, &self.heights));
        for (point, r) in residual.iter().enumerate() {
            let bend = -self.unit.sign * (1.0 - floats.leak) * r * self.bend(point) / (2.0 * self.roots[point]);
            if bend > LEAST_BEND {
                let mut across = floats.white_rows[point].clone();
                add(&mut across, -self.heights[point] / square, &white);
                curvature.iter_mut().zip(&across).for_each(|(line, entry)| add(line, bend * entry, &across));
            }
        }
        curvature
    }

    /// The unit after a step. One that would lose over half of its size turns no further than it does at that half.
    /// With no decay it goes the whole way, and its a changes sign if it passes zero.
    fn moved(&self, floats: &Floats, step: &[f64], epsilon: f64) -> Self {
        let mut unit = self.unit.clone();
        let kept = 1.0 + floats.inner(step, &unit.weights) / floats.inner(&unit.weights, &unit.weights);
        add(&mut unit.weights, 1.0, step);
        if floats.lambda == 0.0 {
            if dot(&floats.whitening.coordinates(&unit.weights), &floats.whitening.coordinates(&self.unit.weights))
                < 0.0
            {
                (unit.sign, unit.weights) = (-unit.sign, times(-1.0, &unit.weights));
            }
        } else if kept < 0.5 {
            add(&mut unit.weights, 0.5 - kept, &self.unit.weights);
            unit.weights = times(2.0 * kept.max(LEAST_SHRINK), &unit.weights);
        }
        Self::new(floats, unit, epsilon)
    }

    /// The duals after a step, from the linearised equation dual · root = p.
    fn duals_at(&self, next: &Self) -> Vec<f64> {
        let rescale = self.width / next.width;
        let dual = |point: usize| {
            let (p, root) = (self.heights[point], self.roots[point]);
            ((p + self.bend(point) * (next.heights[point] * rescale - p)) / root).clamp(-1.0, 1.0)
        };
        (0..self.heights.len()).map(dual).collect()
    }
}

impl Point {
    fn new(floats: &Floats, units: Vec<Smoothed>) -> Self {
        let mut output = vec![0.0; floats.y.len()];
        for own in &units {
            add(&mut output, own.unit.sign * (1.0 + floats.leak) / 2.0, &own.heights);
            add(&mut output, own.unit.sign * (1.0 - floats.leak) / 2.0, &own.roots);
        }
        let (residual, size) =
            (floats.residual(&output), units.iter().map(|own| floats.size(&own.unit.weights)).sum::<f64>());
        Self { loss: residual.square + 2.0 * floats.lambda * size, residual, units }
    }

    /// Takes up to so many steps at one ε, and says whether those were enough.
    fn converges(
        &mut self,
        floats: &Floats,
        overlaps: &mut Overlaps,
        epsilon: f64,
        steps: usize,
        meter: &Meter,
    ) -> bool {
        let resmoothed = |old: Smoothed| Smoothed { duals: old.duals, ..Smoothed::new(floats, old.unit, epsilon) };
        *self = Self::new(floats, self.units.drain(..).map(resmoothed).collect());
        let (chart, mut caution) = (Chart::whole(floats), Caution::default());
        (0..steps).take_while(|_| !meter.is_cancelled()).any(|_| {
            self.tidy(floats, epsilon);
            let Some((next, promise)) = self.step(floats, &chart, overlaps, epsilon, &mut caution) else { return true };
            *self = next;
            promise < LEAST_GAIN * epsilon * self.loss
                || floats.is_damped && self.loss.sqrt() < FITTED * floats.y_norm()
        })
    }

    /// Drops the zero units, and joins those that can be joined.
    fn tidy(&mut self, floats: &Floats, epsilon: f64) {
        let (count, y_norm) = (self.units.len(), floats.y_norm());
        self.units.retain(|own| !is_zero(floats, &own.heights, y_norm));
        while let Some([first, second]) =
            joinable_pair(&Vec::from_iter(self.units.iter().map(|own| (own.unit.sign, &own.heights[..]))))
        {
            let mut unit = self.units[first].unit.clone();
            unit.absorb(self.units.remove(second).unit);
            self.units[first] = Smoothed::new(floats, unit, epsilon);
        }
        if self.units.len() < count {
            *self = Self::new(floats, std::mem::take(&mut self.units));
        }
    }

    /// The next point and what the whole step promised to gain, unless no step gains.
    fn step(
        &self,
        floats: &Floats,
        chart: &Chart,
        overlaps: &mut Overlaps,
        epsilon: f64,
        caution: &mut Caution,
    ) -> Option<(Self, f64)> {
        let residual = &self.residual.values;
        overlaps.follow(floats, &Vec::from_iter(self.units.iter().map(|own| (own.unit.id(), &own.heights[..]))));
        let gradients: Vec<Vec<f64>> = self.units.iter().map(|own| own.gradient(floats, residual)).collect();
        let steepness = norm(&Vec::from_iter(gradients.iter().flat_map(|gradient| products(&chart.plain, gradient))));
        let damping = if floats.is_damped { caution.0 * steepness / floats.y_norm() } else { 0.0 };
        let block = |(own, gradient): (&Smoothed, &Vec<f64>)| {
            let mut curvature = own.curvature(floats, chart, residual, gradient);
            damp(&mut curvature, damping);
            Block { id: own.unit.id(), sign: own.unit.sign, chart, own: curvature }
        };
        let blocks: Vec<Block> = self.units.iter().zip(&gradients).map(block).collect();
        let steps = Newton::new(floats, overlaps, &blocks)?.step(&gradients);
        let promise = -2.0 * dot(&gradients.concat(), &steps.concat());

        let attempt = |length: f64| {
            let moved =
                self.units.iter().zip(&steps).map(|(own, step)| own.moved(floats, &times(length, step), epsilon));
            Some(Self::new(floats, moved.collect()))
                .filter(|next| next.loss < self.loss - SUFFICIENT * length * promise)
        };
        let (halvings, mut next) = (0..HALVINGS).find_map(|count| Some((count, attempt(0.5_f64.powi(count))?)))?;
        caution.learn(halvings);
        next.units.iter_mut().zip(&self.units).for_each(|(new, old)| new.duals = old.duals_at(new));
        Some((next, promise))
    }
}
