//! Proves that units in fractions are a local minimum, with the best output bias and skip. Every test is in integers.

use algebra::content;
use landscape::alone::dot;
use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::Fractions;
use crate::{
    data::Data,
    face::{Edge, Face, Shares, WHOLE, find_shares, whole_share},
    proof::Refusal,
    vector::quotients,
};

/// A proved local minimum.
pub struct Fit<'a> {
    pub data: &'a Data<'a>,
    /// Each unit's face and the numerators of its u, in the order of the faces' names and then of the signs.
    pub units: Vec<(Face, Vec<BigInt>)>,
    pub denominator: BigInt,
    /// The weights of the unpenalised columns, and the residual summed over each point's rows, both times `scale`.
    pub weights: Vec<BigInt>,
    pub residual: Vec<BigInt>,
    pub scale: BigInt,
}

impl<'a> Fit<'a> {
    pub fn prove(data: &'a Data, Fractions { units, denominator }: Fractions) -> Result<Self, Refusal> {
        if !units.is_empty() && !data.is_rational() {
            return Err(Refusal::NotStationary);
        }
        let mut units: Vec<_> = units.into_iter().map(|unit| on_its_face(data, unit)).collect::<Result<_, _>>()?;
        units.sort_by_cached_key(|(face, _)| (data.name(&face.signs), face.sign));
        if units.windows(2).any(|pair| (pair[0].0.sign, &pair[0].0.signs) == (pair[1].0.sign, &pair[1].0.signs)) {
            return Err(Refusal::Dependent);
        }
        let (integers, unpenalised) = (&data.integers, &data.unpenalised);
        let signed = units.iter().map(|(face, u)| (&face.signs[..], u.iter().map(|entry| entry * face.sign).collect()));
        let errors = integers.errors(&Vec::from_iter(signed), &denominator);
        let (weights, scale) =
            (unpenalised.weights(&errors), &denominator * integers.error_scale() * &unpenalised.volume);
        let fit = Self { data, units, denominator, weights, residual: unpenalised.residual(integers, errors), scale };

        let pulls = integers.pulls(&Vec::from_iter(fit.units.iter().map(|(face, _)| &face.signs[..])), &fit.residual);
        fit.units.iter().zip(pulls).try_for_each(|((face, u), pull)| fit.slopes(face, u, pull).check())?;
        Ok(fit)
    }

    /// The residual in lowest terms, with its denominator last. Two fits are equal just if these are.
    pub fn key(&self) -> Vec<BigInt> {
        let entries = || self.residual.iter().chain([&self.scale]);
        let common = content(entries());
        entries().map(|entry| entry / &common).collect()
    }

    fn slopes<'b>(&'b self, face: &'b Face, weights: &[BigInt], pull: Vec<BigInt>) -> Slopes<'b> {
        let (integers, lambda) = (&self.data.integers, &self.data.objective.lambda);
        let factor = lambda.denom() * face.sign;
        let mut pull: Vec<BigInt> = pull.into_iter().map(|entry| entry * &factor).collect();
        // If λ > 0, only the first weight is penalised.
        pull[0] -= lambda.numer() * &self.scale * integers.pull_scale() * weights[0].signum();
        Slopes { fit: self, face, pull, resistance: -factor * integers.bend() }
    }
}

/// A unit must have a size, or its a would be zero, and an output.
fn on_its_face(data: &Data, (sign, weights): (i8, Vec<BigInt>)) -> Result<(Face, Vec<BigInt>), Refusal> {
    let signs: Vec<i8> = data.integers.rows.iter().map(|row| dot(row, &weights).cmp(&BigInt::ZERO) as i8).collect();
    let has_output = signs.iter().any(|&sign| sign != 0 && !data.integers.slope(sign).is_zero());
    let has_size = weights[..data.floats.penalised].iter().any(|weight| !weight.is_zero());
    let face = Face::new(data, sign, signs).filter(|_| has_output && has_size);
    Ok((face.ok_or(Refusal::Tie("the size of a unit"))?, weights))
}

/// The slope of P as one unit moves by e is a positive multiple of `resistance` Σ r_i relu(x_i·e) − `pull`·e, where the
/// sum is over its `0` points, with the fit's residual and the integer rows.
struct Slopes<'a> {
    fit: &'a Fit<'a>,
    face: &'a Face,
    pull: Vec<BigInt>,
    resistance: BigInt,
}

impl Slopes<'_> {
    fn check(&self) -> Result<(), Refusal> {
        let (data, kernel) = (self.fit.data, &self.face.kernel);
        if !kernel.span.holds(&self.pull) {
            return Err(Refusal::NotStationary);
        }
        if self.pull.iter().all(Zero::is_zero) && kernel.zero.iter().all(|&point| !self.resistance(point).is_negative())
        {
            return Ok(());
        }
        let edges = kernel.edges(data);
        if edges.listed.iter().any(|edge| self.falls(edge, |_| None)) {
            Err(Refusal::Edge)
        } else if edges.are_all || self.has_multipliers(&edges.listed) {
            Ok(())
        } else {
            Err(Refusal::TooManyEdges)
        }
    }

    fn resistance(&self, point: usize) -> BigInt {
        &self.resistance * &self.fit.residual[point]
    }

    /// Whether an edge goes down, with relu(p) replaced by δ p on the points that are given a share δ.
    fn falls(&self, edge: &Edge, share: impl Fn(usize) -> Option<u64>) -> bool {
        edge.kinks(&self.fit.residual, share) * &self.resistance < dot(&self.pull, &edge.direction) * WHOLE
    }

    /// Where a point resists, δ p can only lower the slope. With that on every `0` point outside the basis, the edges of
    /// the basis decide.
    fn has_multipliers(&self, basis_edges: &[Edge]) -> bool {
        let (data, kernel) = (self.fit.data, &self.face.kernel);
        let scale = &self.fit.scale * data.objective.lambda.denom() * data.integers.slope(1);
        let pull = quotients(&self.pull, &(&scale * &data.integers.scale));
        let found = find_shares(data, kernel, &pull, |point| quotients(&[self.resistance(point)], &scale)[0]);
        let Shares::Found(shares) = found else { return false };
        let share = |point: usize| whole_share(kernel, &shares, point);
        kernel.zero.iter().all(|&point| share(point).is_none() || !self.resistance(point).is_negative())
            && !basis_edges.iter().any(|edge| self.falls(edge, share))
    }
}
