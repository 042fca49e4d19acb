//! A trial point in fixed point, refined by Newton steps in doubles from exact residuals. It need not be right.

use algebra::Ball;
use landscape::Meter;
use libm::log2;
use num_bigint::BigInt;
use num_traits::Zero;

use super::{
    Claim, Refusal,
    balls::{inverse, length, minus, scaled},
    frame::Frame,
};
use crate::{
    data::{Data, Role, Unpenalised},
    newton::{Block, Newton, Overlaps, penalty_curvature},
    vector::{dot, norm, shifted},
};

/// Refinement is given up if three steps together gain fewer bits than this.
const LEAST_GAIN: i64 = 6;

pub struct Trial<'a> {
    pub data: &'a Data<'a>,
    pub claims: &'a [Claim],
    pub frames: Vec<Frame<'a>>,
    /// The model's unpenalised columns, and those of the sliding units. M projects them out.
    pub unpenalised: Unpenalised,
    newton: Newton<'a>,
    /// The bits beyond a requested precision that make up for the scales of the data.
    guard: u64,
    /// The fixed point has this many bits behind it, and balls are computed to as many.
    pub places: u64,
    /// Each u, times 2^`places`. It is near the kernel of its face, but not in it.
    pub weights: Vec<Vec<BigInt>>,
    /// The residual r of those weights, and each unit's Xᵀ D r, as [`Integers`](crate::data::Integers) scales them.
    pub residual: Vec<BigInt>,
    pub pulls: Vec<Vec<BigInt>>,
    /// What [`size`](Self::size) and [`pull_factor`](Self::pull_factor) give for those weights.
    sizes: Vec<Ball>,
    pull_factor: Ball,
}

impl<'a> Trial<'a> {
    pub fn new(data: &'a Data, claims: &'a [Claim]) -> Result<Self, Refusal> {
        let floats = &data.floats;
        let stiffness = floats.rows.iter().zip(&floats.counts).map(|(row, count)| count * dot(row, row)).sum::<f64>();
        let sizes = claims.iter().map(|claim| log2(norm(&claim.weights)).abs()).fold(0.0, f64::max);
        let guard = log2(stiffness).abs() + log2(floats.lambda).abs() + sizes;
        if !guard.is_finite() || !claims.iter().flat_map(|claim| &claim.weights).all(|weight| weight.is_finite()) {
            return Err(Refusal::Diverges);
        }
        let (guard, newton) = (guard as u64 + 64, hessian(data, claims).ok_or(Refusal::Diverges)?);
        let fixed = |claim: &Claim| claim.weights.iter().map(|&weight| shifted(weight, guard as i64)).collect();
        let weights = claims.iter().map(fixed).collect();
        let frames: Vec<Frame> = claims.iter().map(|claim| Frame::new(data, &claim.face)).collect();
        let mut unpenalised = data.unpenalised.clone();
        for (unit, claim) in claims.iter().enumerate().filter(|(unit, _)| frames[*unit].slides) {
            let column = claim.face.signs.iter().map(|&sign| data.integers.slope(sign).clone()).collect();
            unpenalised.insert(&data.integers, Role::Slide(unit), column);
        }
        Ok(Self {
            data,
            claims,
            frames,
            unpenalised,
            newton,
            guard,
            places: guard,
            weights,
            residual: Vec::new(),
            pulls: Vec::new(),
            sizes: Vec::new(),
            pull_factor: Ball::default(),
        })
    }

    /// Goes on until each unit's gradient along its face is below λ / 2^`bits`.
    pub fn refine(&mut self, bits: u64, meter: &Meter) -> Result<(), Refusal> {
        let more = bits + self.guard - std::mem::replace(&mut self.places, bits + self.guard);
        self.weights.iter_mut().flatten().for_each(|weight| *weight <<= more);
        let goal = log2(self.data.floats.lambda) as i64 - bits as i64;
        let mut history = Vec::new();
        while !meter.is_cancelled() {
            self.evaluate();
            let gradients: Vec<Vec<Ball>> =
                (0..self.claims.len()).map(|unit| self.gradient(unit)).collect::<Result<_, _>>()?;
            let defect = gradients.iter().flatten().filter_map(Ball::magnitude).max();
            let Some(defect) = defect.filter(|&defect| defect > goal) else {
                return Ok(());
            };
            if history.iter().nth_back(2).is_some_and(|&earlier| defect > earlier - LEAST_GAIN) {
                break;
            }
            history.push(defect);
            self.step(&gradients, defect)?;
        }
        Err(Refusal::Diverges)
    }

    /// Rounds each u to its kernel, and finds the exact residual and pulls.
    pub fn evaluate(&mut self) {
        let mut units = Vec::new();
        for ((weights, Claim { face, .. }), frame) in self.weights.iter_mut().zip(self.claims).zip(&self.frames) {
            if frame.slides {
                weights[self.data.floats.penalised].set_zero();
            }
            let span = &face.kernel.span;
            *weights = span.beside(weights).into_iter().map(|weight| weight / &span.volume).collect();
            units.push((&face.signs[..], weights.iter().map(|weight| weight * face.sign).collect()));
        }
        let integers = &self.data.integers;
        self.residual = self.unpenalised.residual(integers, integers.errors(&units, &(BigInt::from(1) << self.places)));
        self.pulls = integers.pulls(&self.signs(), &self.residual);
        let size = |(unit, claim): (usize, &Claim)| match claim.held.map(Ball::of_float) {
            Some(a) => &a * &a,
            None => length(self.penalised(&self.unit(unit)), self.places),
        };
        self.sizes = self.claims.iter().enumerate().map(size).collect();
        let scale = self.residual_scale() * integers.pull_scale();
        self.pull_factor = inverse(&scale, self.places).scaled(-(self.places as i64));
    }

    /// By so much, times 2^`places`, the residual is too large.
    pub fn residual_scale(&self) -> BigInt {
        self.data.integers.error_scale() * &self.unpenalised.volume
    }

    /// Takes a Newton step. The gradients are near 2^`exponent`, which may be far below the least float.
    fn step(&mut self, gradients: &[Vec<Ball>], exponent: i64) -> Result<(), Refusal> {
        let float =
            |gradient: &Vec<Ball>| gradient.iter().map(|slope| slope.clone().scaled(-exponent).approximate()).collect();
        let steps = self.newton.step(&Vec::from_iter(gradients.iter().map(float))).concat();
        if !steps.iter().all(|step| step.is_finite()) {
            return Err(Refusal::Diverges);
        }
        let places = exponent + self.places as i64;
        self.weights.iter_mut().flatten().zip(steps).for_each(|(weight, step)| *weight += shifted(step, places));
        Ok(())
    }

    /// λ u / t − s Xᵀ D r along the face, as a function of the penalised weights.
    fn gradient(&self, unit: usize) -> Result<Vec<Ball>, Refusal> {
        let factor = self.lambda().over(&self.size(unit), self.places).ok_or(Refusal::Diverges)?;
        let descent = minus(self.penalised(&self.pull(unit)), &factor, &self.unit(unit));
        Ok(descent.into_iter().map(|slope| -slope).chain([Ball::default()]).take(self.data.size()).collect())
    }

    /// The penalised part of one unit's weights.
    pub fn penalised<'b>(&self, weights: &'b [Ball]) -> &'b [Ball] {
        &weights[..self.data.floats.penalised]
    }

    pub fn signs(&self) -> Vec<&'a [i8]> {
        self.claims.iter().map(|claim| &claim.face.signs[..]).collect()
    }

    pub fn lambda(&self) -> Ball {
        Ball::around(&self.data.objective.lambda, self.places)
    }

    /// A unit's u.
    pub fn unit(&self, unit: usize) -> Vec<Ball> {
        self.weights[unit].iter().map(|weight| Ball::from(weight.clone()).scaled(-(self.places as i64))).collect()
    }

    /// A unit's t: the one at which it is held, or else ‖u‖.
    pub fn size(&self, unit: usize) -> Ball {
        self.sizes[unit].clone()
    }

    /// What turns a product of the scaled residual with integer rows into its true value.
    pub fn pull_factor(&self) -> Ball {
        self.pull_factor.clone()
    }

    /// A unit's s Xᵀ D r, projected on its kernel by its [`Frame`].
    pub fn pull(&self, unit: usize) -> Vec<Ball> {
        let (sign, frame) = (self.claims[unit].face.sign, &self.frames[unit]);
        let factor = &self.pull_factor() * &inverse(&(&frame.volume * sign), self.places);
        scaled(&factor, &frame.project(&self.pulls[unit]))
    }
}

/// A held unit has the penalty λ ‖u‖² / t, whose curvature is the same in every direction.
fn hessian<'a>(data: &Data, claims: &'a [Claim]) -> Option<Newton<'a>> {
    let (floats, mut overlaps, mut blocks) = (&data.floats, Overlaps::new(&data.floats, claims.len()), Vec::new());
    let signs: Vec<Vec<f64>> =
        claims.iter().map(|claim| claim.face.signs.iter().map(|&sign| sign.into()).collect()).collect();
    overlaps.follow(floats, &Vec::from_iter(signs.iter().map(Vec::as_slice).enumerate()));
    for (id, Claim { face, weights, held, .. }) in claims.iter().enumerate() {
        let own = penalty_curvature(floats, &face.kernel.chart, weights, held.is_some().into());
        blocks.push(Block { id, sign: face.sign.into(), chart: &face.kernel.chart, own });
    }
    Newton::new(floats, &overlaps, &blocks)
}
