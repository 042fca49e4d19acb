//! Flat stationary sets, rebuilt from their vertices.
//!
//! Supports with one residual are vertices of a polytope of optimal t, and each union of them is the support of a
//! face of it.

use std::collections::BTreeSet;

use super::{Entry, Vertex};
use crate::{Landscape, faces::FaceId};

/// The entries that vertices of one loss make: each of them, and each union of at most L faces with one residual.
pub fn entries<'a>(landscape: &Landscape, level: &'a [Vertex]) -> Vec<Entry<'a>> {
    let mut entries: Vec<Entry> = level.iter().map(|vertex| Entry::new(landscape, vec![vertex])).collect();
    // No vertex's support holds another's, so one that has L faces already is in no union.
    let open = level.iter().filter(|vertex| vertex.names.len() < landscape.problem.width());
    for polytope in by_residual(landscape, open) {
        let supports: Vec<BTreeSet<FaceId>> =
            polytope.iter().map(|v| v.point.faces().iter().copied().collect()).collect();
        for union in unions(&supports, landscape.problem.width()) {
            let inside = polytope.iter().zip(&supports).filter(|(_, support)| support.is_subset(&union));
            entries.push(Entry::new(landscape, inside.map(|(&vertex, _)| vertex).collect()));
        }
    }
    entries
}

/// If one optimum admits the other's faces it is optimal for their union. The other, with the same loss, is then
/// optimal too, and the optimal residual is unique. So no numbers of two fields need be compared.
fn by_residual<'a>(landscape: &Landscape, level: impl Iterator<Item = &'a Vertex>) -> Vec<Vec<&'a Vertex>> {
    let mut polytopes: Vec<Vec<&Vertex>> = Vec::new();
    for vertex in level {
        let same =
            |first: &Vertex| vertex.point.faces().iter().all(|&face| first.point.optimum.admits(landscape, face));
        match polytopes.iter_mut().find(|polytope| same(polytope[0])) {
            Some(polytope) => polytope.push(vertex),
            None => polytopes.push(vec![vertex]),
        }
    }
    polytopes
}

/// The unions of two or more distinct supports that have at most `width` faces.
fn unions(supports: &[BTreeSet<FaceId>], width: usize) -> BTreeSet<BTreeSet<FaceId>> {
    let (mut found, mut pending) = (BTreeSet::new(), supports.to_vec());
    while let Some(smaller) = pending.pop() {
        for union in supports.iter().map(|support| support | &smaller) {
            if union != smaller && union.len() <= width && found.insert(union.clone()) {
                pending.push(union);
            }
        }
    }
    found
}
