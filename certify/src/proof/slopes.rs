//! Proves that no unit of the optimum gains by leaving its face.
//!
//! Along a direction e in the span of a unit's `0` points the penalty is flat, and the slope of P is
//! −2 s r·(D X e + (1 − α) relu(X₀ e)). If c is free, the penalty adds 2λ v_b·e_b. It is linear between the face's edges, so those decide.

use std::cmp::Ordering;

use algebra::Ball;
use landscape::alone::dot;
use num_bigint::BigInt;
use num_traits::Signed;

use super::{
    Refusal, Trial,
    balls::{inverse, is_positive, within},
    gap::Optimum,
};
use crate::face::{Edge, Shares, WHOLE, find_shares, whole_share};

pub fn check(trial: &Trial, optimum: &Optimum) -> Result<(), Refusal> {
    let (factor, error) = (trial.pull_factor().scaled(-i64::from(WHOLE.ilog2())), &optimum.radius * &optimum.reach);
    let cost = |unit: usize| match trial.data.floats.has_free_c() {
        true => trial.penalised(&optimum.directions[unit]).iter().map(|entry| entry * &trial.lambda()).collect(),
        false => Vec::new(),
    };
    let slopes = |unit: usize| Slopes { trial, unit, cost: cost(unit), factor: &factor, error: &error };
    let tests = (0..trial.claims.len()).map(|unit| slopes(unit).check(optimum));
    // A slope that is surely negative settles the matter, whatever ties come before it.
    let refusals: Vec<Refusal> = tests.filter_map(Result::err).collect();
    refusals.iter().find(|refusal| refusal.is_final()).or(refusals.first()).map_or(Ok(()), |&refusal| Err(refusal))
}

/// The slopes at one unit.
struct Slopes<'a> {
    trial: &'a Trial<'a>,
    unit: usize,
    /// λ v_b if c is free, and else nothing.
    cost: Vec<Ball>,
    factor: &'a Ball,
    /// ‖X‖ ‖r − r*‖.
    error: &'a Ball,
}

impl Slopes<'_> {
    fn check(&self, optimum: &Optimum) -> Result<(), Refusal> {
        let edges = self.trial.claims[self.unit].face.kernel.edges(self.trial.data);
        let signs: Vec<Option<Ordering>> = edges.listed.iter().map(|edge| self.slope(edge, |_| None).sign()).collect();
        if signs.contains(&Some(Ordering::Less)) {
            Err(Refusal::Edge)
        } else if signs.contains(&None) {
            Err(Refusal::Tie("the slope along an edge"))
        } else if edges.are_all || self.has_multipliers(optimum, &edges.listed) {
            Ok(())
        } else {
            Err(Refusal::TooManyEdges)
        }
    }

    /// Half the slope along an edge at r*, with relu(p) replaced by δ p on the points that are given a share δ.
    fn slope(&self, edge: &Edge, share: impl Fn(usize) -> Option<u64>) -> Ball {
        let (trial, bend) = (self.trial, self.trial.data.integers.bend());
        let gain = dot(&trial.pulls[self.unit], &edge.direction) * WHOLE + edge.kinks(&trial.residual, share) * bend;
        // It is r·D′ X e for some D′ between 0 and 1, so by Cauchy–Schwarz its error is at most ‖r − r*‖ ‖X‖ ‖e‖.
        let length: BigInt = edge.direction.iter().map(Signed::abs).sum();
        let of_error = within(&(self.factor * &(gain * -trial.claims[self.unit].face.sign)), &(self.error * &length));
        self.cost.iter().zip(&edge.direction).fold(of_error, |slope, (cost, entry)| &slope + &(cost * entry))
    }

    /// Where s r* < 0, replacing relu(p) by δ p can only lower the slope. Once that is done on every `0` point outside the
    /// basis, the rest are independent, and the edges of the basis decide.
    fn has_multipliers(&self, optimum: &Optimum, basis_edges: &[Edge]) -> bool {
        let (trial, face) = (self.trial, &self.trial.claims[self.unit].face);
        let (integers, kernel) = (&trial.data.integers, &face.kernel);
        let factor = inverse(&(trial.residual_scale() * -face.sign), trial.places).scaled(-(trial.places as i64));
        // A point's residual is a sum over its rows, each of which is within ‖r − r*‖.
        let error = |point: usize| &optimum.radius * &BigInt::from(integers.counts[point]);
        let resistance = |point: usize| within(&(&factor * &trial.residual[point]), &error(point));
        let pull = trial.pulls[self.unit].iter().map(|pull| (&trial.pull_factor() * &(pull * face.sign)).approximate());
        let (mut pull, bend) = (Vec::from_iter(pull), 1.0 - trial.data.floats.leak);
        pull.iter_mut().zip(&self.cost).for_each(|(pull, cost)| *pull -= cost.approximate());
        let Shares::Found(shares) =
            find_shares(trial.data, kernel, &pull, |point| bend * resistance(point).approximate())
        else {
            return false;
        };
        let share = |point: usize| whole_share(kernel, &shares, point);
        kernel.zero.iter().all(|&point| share(point).is_none() || is_positive(&resistance(point)))
            && basis_edges.iter().all(|edge| is_positive(&self.slope(edge, share)))
    }
}
