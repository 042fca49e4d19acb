//! Descends P with each relu(p) replaced by (p + √(p² + w²)) / 2, as the width w shrinks.
//!
//! The width is ε times the unit's typical height, so that a small unit is smoothed no more than a large one. The steps
//! are primal-dual Newton steps, with only the convex kinks in the Hessian.

use landscape::Meter;

use super::{
    Placed, Unit,
    smoothed::Smoothed,
    units::{is_zero, joinable_pair},
};
use crate::{
    data::{Data, Floats, Residual},
    face::Chart,
    newton::{Block, Newton, Overlaps, damp},
    vector::{add, dot, norm, products, times},
};

/// Each ε from the finest up, with the steps that it gets to converge before the next is tried. A coarse one moves
/// faster, but could carry a network that is near a shallow minimum out of it. The descent then comes back down.
const LADDER: [(f64, usize); 5] = [(1e-7, 0), (1e-6, 0), (1e-5, 6), (1e-4, 6), (1e-3, MOST_STEPS)];
/// A wide network has further to go.
const WIDE_LADDER: [(f64, usize); 6] = [(1e-7, 0), (1e-6, 0), (1e-5, 6), (1e-4, 6), (1e-3, 20), (1e-2, 3 * MOST_STEPS)];
const MOST_STEPS: usize = 400;
/// One ε is done once a step promises less than this times ε times the loss.
const LEAST_GAIN: f64 = 1e-4;
/// Armijo's condition: a step must gain this share of what its slope promises.
const SUFFICIENT: f64 = 1e-4;
const HALVINGS: i32 = 40;
/// A kink adds no curvature below this, where each point of the data adds 1.
pub const LEAST_BEND: f64 = 1e-5;
/// A point within so many widths of a kink is taken to lie on it.
const ON_THE_KINK: f64 = 30.0;

/// Damping keeps a step within about ‖y‖ over this.
pub struct Caution(f64);

impl Default for Caution {
    fn default() -> Self {
        Self(10.0)
    }
}

impl Caution {
    pub fn damping(&self, floats: &Floats, gradients: &[Vec<f64>]) -> f64 {
        let white = gradients.iter().flat_map(|gradient| products(&floats.whitening.axes, gradient));
        self.0 * norm(&Vec::from_iter(white)) / floats.y_norm()
    }

    /// The point at the first length that gains, of 1, 1/2, 1/4 and so on. Caution falls after a whole step, and rises
    /// after one that was halved several times.
    pub fn longest(&mut self, attempt: impl Fn(f64) -> Option<Point>) -> Option<Point> {
        let (halvings, next) = (0..HALVINGS).find_map(|count| Some((count, attempt(0.5_f64.powi(count))?)))?;
        self.0 = (self.0 * 2_f64.powi(halvings.min(4) - 1)).clamp(1.0, 1e4);
        Some(next)
    }
}

pub struct Point {
    pub units: Vec<Smoothed>,
    pub residual: Residual,
    pub loss: f64,
    /// Each unit's last step, if these units took one as a wide network.
    pub velocity: Vec<Vec<f64>>,
}

/// The units at the end, each put on the points that it has come to lean on.
pub fn descend(data: &Data, units: Vec<Unit>, overlaps: &mut Overlaps, meter: &Meter) -> Vec<Placed> {
    let floats = &data.floats;
    let finest = LADDER[0].0;
    let mut point = Point::new(floats, units.into_iter().map(|unit| Smoothed::new(floats, unit, finest)).collect());
    let ladder = if point.is_wide(floats) { &WIDE_LADDER[..] } else { &LADDER[..] };
    let mut converges = |epsilon: f64, steps: usize| point.converges(floats, overlaps, epsilon, steps, meter);
    let top =
        ladder.iter().position(|&(epsilon, steps)| steps > 0 && converges(epsilon, steps)).unwrap_or(ladder.len() - 1);
    for &(epsilon, _) in ladder[..top].iter().rev() {
        converges(epsilon, MOST_STEPS);
    }
    let Point { units, residual, .. } = point;
    let place = |Smoothed { unit, .. }| {
        let sign = unit.sign;
        Placed::near(data, unit, ON_THE_KINK * finest, |point| sign * residual.values[point] < 0.0)
    };
    units.into_iter().map(place).collect()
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
        Self { loss: residual.square + 2.0 * floats.lambda * size, residual, units, velocity: Vec::new() }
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
            let step = match self.is_wide(floats) {
                true => self.wide_step(floats, &chart, epsilon, &mut caution),
                false => self.step(floats, &chart, overlaps, epsilon, &mut caution),
            };
            let Some((mut next, promise)) = step else { return true };
            next.units.iter_mut().zip(&self.units).for_each(|(new, old)| new.duals = old.duals_at(new));
            *self = next;
            // Near an exact fit, smoothing itself moves the output by more than is left.
            promise < LEAST_GAIN * epsilon * self.loss
                || floats.lambda == 0.0 && self.loss.sqrt() < epsilon * floats.y_norm()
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
        let damping = if floats.is_damped { caution.damping(floats, &gradients) } else { 0.0 };
        let block = |(own, gradient): (&Smoothed, &Vec<f64>)| {
            let mut curvature = own.curvature(floats, chart, residual, gradient, LEAST_BEND);
            damp(&mut curvature, damping);
            Block { id: own.unit.id(), sign: own.unit.sign, chart, own: curvature }
        };
        let blocks: Vec<Block> = self.units.iter().zip(&gradients).map(block).collect();
        let steps = Newton::new(floats, overlaps, &blocks)?.step(&gradients);
        let promise = -2.0 * dot(&gradients.concat(), &steps.concat());

        let attempt = |length: f64| {
            Some(self.moved(floats, &steps, length, epsilon)).filter(|next| self.gains(next, length * promise))
        };
        Some((caution.longest(attempt)?, promise))
    }

    pub fn moved(&self, floats: &Floats, steps: &[Vec<f64>], length: f64, epsilon: f64) -> Self {
        let moved = self.units.iter().zip(steps).map(|(own, step)| own.moved(floats, &times(length, step), epsilon));
        Self::new(floats, moved.collect())
    }

    pub fn gains(&self, next: &Self, promise: f64) -> bool {
        next.loss < self.loss - SUFFICIENT * promise
    }
}
