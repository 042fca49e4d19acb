//! Flat stationary sets, rebuilt from their vertices.
//!
//! Supports with one residual are vertices of a polytope of optimal t, and each union of them is the support of a
//! face of it.

use std::collections::BTreeSet;

use super::Vertex;
use crate::{Error, arrangement::FaceId};

/// One support of the list: a vertex, or a flat set with several.
pub struct Entry {
    /// Their places in the level. They share their residual.
    pub vertices: Vec<usize>,
    /// The faces of them all, and their sign strings, in the order of those.
    pub faces: Vec<FaceId>,
    pub names: Vec<String>,
    pub is_minimum: bool,
}

impl Entry {
    fn new(level: &[Vertex], vertices: Vec<usize>) -> Self {
        let arrangement = &level[0].point.optimum.system.data.arrangement;
        let faces = vertices.iter().flat_map(|&vertex| level[vertex].point.faces());
        let named: BTreeSet<(String, FaceId)> = faces.map(|&face| (arrangement.face_name(face), face)).collect();
        // Live units can split to fill every slot, so only the origin has to have a zero unit.
        let is_minimum = if named.is_empty() {
            level[vertices[0]].is_unimprovable
        } else {
            vertices.iter().all(|&vertex| level[vertex].passes_edges)
        };
        let (names, faces) = named.into_iter().unzip();
        Self { vertices, faces, names, is_minimum }
    }

    pub fn is_flat(&self) -> bool {
        self.vertices.len() > 1
    }
}

/// The entries that a level makes, in order of their faces: each vertex, and each union of at most `width` faces with
/// one residual.
pub fn entries(level: &[Vertex], width: usize) -> Result<Vec<Entry>, Error> {
    let mut entries: Vec<Entry> = (0..level.len()).map(|vertex| Entry::new(level, vec![vertex])).collect();
    for polytope in by_residual(level, width)? {
        let supports: Vec<BTreeSet<FaceId>> =
            polytope.iter().map(|&vertex| level[vertex].point.faces().iter().copied().collect()).collect();
        for union in unions(&supports, width) {
            let inside = polytope.iter().zip(&supports).filter(|(_, support)| support.is_subset(&union));
            entries.push(Entry::new(level, inside.map(|(&vertex, _)| vertex).collect()));
        }
    }
    entries.sort_by(|a, b| a.names.cmp(&b.names));
    match entries.windows(2).find(|pair| pair[0].names == pair[1].names) {
        Some(pair) => Err(Error(format!("the support [{}] is listed twice", pair[0].names.join(",")))),
        None => Ok(entries),
    }
}

/// The vertices in classes of one residual, each in order of faces. No vertex's support holds another's, so one that
/// has `width` faces already is in no union, and is left out.
fn by_residual(level: &[Vertex], width: usize) -> Result<Vec<Vec<usize>>, Error> {
    let mut open: Vec<usize> = (0..level.len()).filter(|&vertex| level[vertex].names.len() < width).collect();
    open.sort_by_key(|&vertex| &level[vertex].names);
    let mut polytopes: Vec<Vec<usize>> = Vec::new();
    'vertices: for vertex in open {
        for polytope in &mut polytopes {
            if share_residual(&level[polytope[0]], &level[vertex])? {
                polytope.push(vertex);
                continue 'vertices;
            }
        }
        polytopes.push(vec![vertex]);
    }
    Ok(polytopes)
}

/// An optimum that admits the other's faces is optimal for their union, and the optimal residual is unique. So no
/// numbers of two fields need be compared.
fn share_residual(a: &Vertex, b: &Vertex) -> Result<bool, Error> {
    // Unimprovable points are all optimal for the convex problem over every network, so they share its residual.
    if a.is_unimprovable || b.is_unimprovable {
        return Ok(a.is_unimprovable && b.is_unimprovable);
    }
    let (a, b) = (&a.point, &b.point);
    Ok(!b.optimum.surely_refuses(a.faces()) && a.optimum.admits(b.faces())? && b.optimum.admits(a.faces())?)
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
