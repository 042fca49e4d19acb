//! Deduces the structural ties of a wide network, which make its held units stationary.
//!
//! Let g = Xᵀ r*. Two units of one sign s on a face and on its mirror have λ (v₁ + v₂) = s g along their kernel, by
//! adding their equations. If neither is held, both v have length 1, so g is orthogonal to v₁ − v₂. It is also
//! orthogonal to every direction with no output, and to the axis of c if the output bias is free, and to those
//! of b if there is a skip. A leak only multiplies g by 1 + α.
//!
//! Suppose that all these vectors are independent, and are as many as the dimension of a space S that holds them. Then
//! g is orthogonal to S. So a held unit whose kernel lies in S has v = −v′, where v′ is its mirror's. That has length 1,
//! which makes the unit stationary at any t. Its output is its mirror's less X v′, and so depends on those of the pairs.

use algebra::Ball;
use landscape::OutputBias;
use num_bigint::BigInt;

use super::{
    Refusal, Trial,
    balls::{inner, is_positive, minus, one},
    gap::Optimum,
};
use crate::face::Span;

/// Checks that every held unit is stationary, and returns whether g is proved to be zero.
pub fn check(trial: &Trial, optimum: &Optimum) -> Result<bool, Refusal> {
    let (claims, size) = (trial.claims, trial.data.size());
    if trial.data.floats.has_free_c() {
        return if claims.iter().all(|claim| claim.held.is_none()) { Ok(false) } else { Err(Refusal::Dependent) };
    }
    let mirror = |unit: usize| {
        (0..claims.len()).find(|&other| claims[other].held.is_none() && claims[other].face.mirrors(&claims[unit].face))
    };
    let (held, others): (Vec<usize>, Vec<usize>) = (0..claims.len()).partition(|&unit| claims[unit].held.is_some());
    let pairs = others.into_iter().filter_map(|unit| Some([unit, mirror(unit).filter(|&other| other > unit)?]));
    let pairs: Vec<[usize; 2]> = pairs.collect();
    let is_plain = pairs.is_empty() && held.is_empty() && !trial.data.problem.has_skip();
    let space = if is_plain { None } else { orthogonal_space(trial, optimum, pairs) };
    let is_tied = |&unit: &usize| {
        let kernel = || claims[unit].face.kernel.span.complement(size);
        mirror(unit).is_some()
            && space.as_ref().is_some_and(|space| space.rank() == size || kernel().iter().all(|axis| space.holds(axis)))
    };
    if held.iter().all(is_tied) { Ok(space.is_some_and(|space| space.rank() == size)) } else { Err(Refusal::Dependent) }
}

/// A space S to which g is proved to be orthogonal. Pairs whose kernel reaches out of what the others span are left out.
fn orthogonal_space(trial: &Trial, optimum: &Optimum, mut pairs: Vec<[usize; 2]>) -> Option<Span> {
    let (size, bits, mut space) = (trial.data.size(), trial.places, known_space(trial));
    let exact = |vector: &Vec<BigInt>| Vec::from_iter(vector.iter().cloned().map(Ball::from));
    let kernel = |&[unit, _]: &[usize; 2]| trial.claims[unit].face.kernel.span.complement(size);
    loop {
        let differences = pairs.iter().map(|&[a, b]| minus(&optimum.directions[a], &one(), &optimum.directions[b]));
        let basis = orthogonal(space.basis.iter().map(exact).chain(differences), bits)?;
        if basis.len() == size {
            return Some(whole(size));
        }
        let reaches_out =
            |axis: &Vec<BigInt>| beside(&basis, exact(axis), bits).is_none_or(|rest| is_positive(&inner(&rest, &rest)));
        let count = pairs.len();
        pairs.retain(|pair| !kernel(pair).iter().any(reaches_out));
        if pairs.len() == count {
            pairs.iter().flat_map(kernel).for_each(|axis| _ = space.insert(&axis));
            return (space.rank() == basis.len()).then_some(space);
        }
    }
}

/// The directions that g is orthogonal to with no pair at all.
fn known_space(trial: &Trial) -> Span {
    let (problem, size) = (&trial.data.problem, trial.data.size());
    let (mut rows, mut known) = (Span::default(), Span::default());
    trial.data.integers.rows.iter().for_each(|row| _ = rows.insert(row));
    rows.complement(size).iter().for_each(|axis| _ = known.insert(axis));
    if problem.has_hidden_bias() && problem.output_bias() == OutputBias::Free {
        known.insert(&Span::default().complement(size)[size - 1]);
    }
    if problem.has_skip() {
        Span::default().complement(size)[..problem.features()].iter().for_each(|axis| _ = known.insert(axis));
    }
    known
}

fn whole(size: usize) -> Span {
    let mut span = Span::default();
    span.complement(size).iter().for_each(|axis| _ = span.insert(axis));
    span
}

/// Gram–Schmidt on balls, if that proves the vectors independent.
fn orthogonal(vectors: impl Iterator<Item = Vec<Ball>>, bits: u64) -> Option<Vec<Vec<Ball>>> {
    let mut basis = Vec::new();
    for vector in vectors {
        basis.push(beside(&basis, vector, bits).filter(|rest| is_positive(&inner(rest, rest)))?);
    }
    Some(basis)
}

fn beside(basis: &[Vec<Ball>], vector: Vec<Ball>, bits: u64) -> Option<Vec<Ball>> {
    basis
        .iter()
        .try_fold(vector, |rest, axis| Some(minus(&rest, &inner(&rest, axis).over(&inner(axis, axis), bits)?, axis)))
}
