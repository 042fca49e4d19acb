//! Ties that follow from the equations, and so need no algebra.
//!
//! Let g = Xᵀr. The gradients of a face and its mirror add up to a multiple of g along them. If both hold a live unit,
//! those gradients are λ v₁ and λ v₂ for unit vectors, so g is orthogonal to v₁ − v₂. A free bias makes it orthogonal
//! to the axis of c. If such vectors span the rows then g = 0, and every face has the same ‖Bᵀr‖ as its mirror.

use algebra::Poly;
use num_bigint::BigInt;

use super::{
    number::{Number, Root},
    space::Space,
};
use crate::arrangement::FaceId;

/// Faces on which ‖Bᵀr‖ = λ is known: those of a root's units, in its order, and their mirrors if g = 0.
pub fn tight_faces(space: &Space, root: &Root, faces: &[FaceId]) -> Vec<FaceId> {
    let mirrors: Vec<Option<FaceId>> = faces.iter().map(|&face| space.opposite(face)).collect();
    let has_ties = space.has_mirrors || is_orthogonal_to_rows(space, root, faces, &mirrors);
    faces.iter().copied().chain(mirrors.into_iter().flatten().filter(|_| has_ties)).collect()
}

fn is_orthogonal_to_rows(space: &Space, root: &Root, faces: &[FaceId], mirrors: &[Option<FaceId>]) -> bool {
    let points = &space.arrangement().points;
    let size = points.rows[0].len();
    // With a free c the lengths leave c out, and so does g, by the free bias.
    let entries = space.penalised_entries();
    let Some(optimum) = &root.0 else { return false };
    let direction = |unit: usize, entry: usize| {
        let (q, shape) = (optimum.system.q(unit).map(|q| Poly::var(q).into()), space.shape(faces[unit]));
        Number::combine(&q.collect::<Vec<_>>(), shape.basis[shape.free..].iter().map(|vector| &vector[entry]))
    };
    let pairs = mirrors.iter().enumerate().filter_map(|(unit, mirror)| {
        faces[..unit].iter().position(|face| Some(*face) == *mirror).map(|other| (unit, other))
    });
    let difference = |(unit, other)| {
        (0..size).map(|j| if j < entries { direction(unit, j) - &direction(other, j) } else { Number::ZERO }).collect()
    };
    let mut vectors: Vec<Vec<Number>> = pairs.map(difference).collect();
    let has_c_axis = points.has_ones && space.objective().has_free_bias();
    if has_c_axis {
        vectors.push((1..=size).map(|j| BigInt::from(j == size).into()).collect());
    }
    // The axis of c need not lie in the span of rows that are not of full rank.
    let is_in_span = points.rank() == size || !has_c_axis;
    is_in_span && vectors.len() >= points.rank() && sure_rank(root, vectors) == points.rank()
}

/// A lower bound on the rank, from the pivots that are surely not zero.
fn sure_rank(root: &Root, mut vectors: Vec<Vec<Number>>) -> usize {
    let mut rank = 0;
    while let Some(pivot) = vectors.pop() {
        let Some(column) = pivot.iter().position(|entry| root.sure_sign(entry).is_some_and(|sign| sign.is_ne())) else {
            continue;
        };
        for vector in &mut vectors {
            *vector = vector
                .iter()
                .zip(&pivot)
                .map(|(own, above)| own * &pivot[column] - &(above * &vector[column]))
                .collect();
        }
        rank += 1;
    }
    rank
}
