//! The first-order tests, which decide minimality because the loss is convex on each partition in u = |a| w.

use std::cmp::Ordering;

use algebra::Ball;

use super::{
    Optimum, Stationary,
    quantity::{Gradient, Quantity},
};
use crate::{Error, arrangement::FaceId};

/// The sign of a unit's output weight: `Less` or `Greater`.
pub type Sign = Ordering;

/// A way down from a stationary point.
#[derive(Clone, Copy)]
pub enum Escape {
    /// The unit on this face moves along that edge of it.
    Edge { face: FaceId, edge: usize },
    /// A zero unit grows into this face, with this sign.
    Growth { face: FaceId, sign: Sign },
}

impl Optimum {
    /// For each unit the s that puts s · N q in its face, if all have one.
    pub fn signs(&self) -> Result<Option<Vec<Sign>>, Error> {
        let walls = |(unit, &face): (usize, &FaceId)| -> Vec<Quantity> {
            self.system.data.arrangement.wall_normals(face).map(|normal| Quantity::Along(unit, normal)).collect()
        };
        let walls: Vec<Vec<Quantity>> = self.system.faces.iter().enumerate().map(walls).collect();
        // The units with no tie go first, since one of them may spare the algebra.
        for walls in walls.iter().filter(|walls| walls.iter().all(|wall| self.sure_sign(wall).is_some())) {
            if self.common_sign(walls)?.is_none() {
                return Ok(None);
            }
        }
        walls.iter().map(|walls| self.common_sign(walls)).collect()
    }

    /// Whether a unit on none of `faces` would lower g. If so this is also the optimum of the support with them.
    pub fn admits(&self, faces: &[FaceId]) -> Result<bool, Error> {
        Ok(!self.any_has_sign(self.excesses(faces).map(|excess| (excess, Ordering::Greater)))?)
    }

    /// Whether it is clear with no algebra that it does not admit them.
    pub fn surely_refuses(&self, faces: &[FaceId]) -> bool {
        self.excesses(faces).any(|excess| self.sure_sign(&excess) == Some(Ordering::Greater))
    }

    /// ‖Bᵀr‖² − λ² on each of `faces` but its own, where it is zero.
    fn excesses(&self, faces: &[FaceId]) -> impl Iterator<Item = Quantity> {
        let others = faces.iter().filter(|face| !self.system.faces.contains(face));
        others.map(|&face| Gradient::new(&self.system, face).excess())
    }

    /// Whether no zero unit can grow with gain.
    ///
    /// |rᵀ relu(X v)| is greatest over unit vectors at ± some face's projected gradient, where that is in the face.
    pub fn is_unimprovable(&self) -> Result<bool, Error> {
        let mut tied = Vec::new();
        for face in self.other_faces() {
            let Some((excess, walls)) = self.possible_growth(face) else { continue };
            if [&excess].into_iter().chain(&walls).any(|quantity| self.sure_sign(quantity).is_none()) {
                tied.push(face);
            } else if self.common_sign(&walls)?.is_some() {
                return Ok(false);
            }
        }
        Ok(self.first_growth(tied.into_iter())?.is_none())
    }

    /// The first face into which a zero unit can grow with gain.
    pub fn growth(&self) -> Result<Option<Escape>, Error> {
        self.first_growth(self.other_faces())
    }

    fn first_growth(&self, faces: impl Iterator<Item = FaceId>) -> Result<Option<Escape>, Error> {
        for face in faces {
            if let Some((excess, walls)) = self.possible_growth(face)
                && let Some(sign) = self.common_sign(&walls)?
                && self.sign(&excess)?.is_gt()
            {
                return Ok(Some(Escape::Growth { face, sign }));
            }
        }
        Ok(None)
    }

    fn other_faces(&self) -> impl Iterator<Item = FaceId> {
        (0..self.system.data.arrangement.face_count()).map(FaceId).filter(|face| !self.system.faces.contains(face))
    }

    /// A face's ‖Bᵀr‖² − λ² and its gradient's side of each wall, unless the first is surely not positive.
    fn possible_growth(&self, face: FaceId) -> Option<(Quantity, Vec<Quantity>)> {
        let gradient = Gradient::new(&self.system, face);
        let excess = Some(gradient.excess()).filter(|excess| self.sure_sign(excess).is_none_or(Ordering::is_gt))?;
        Some((excess, self.system.data.arrangement.wall_normals(face).map(|normal| gradient.along(&normal)).collect()))
    }

    /// Enclosures, to any precision, of a positive multiple of a face's projected gradient.
    pub fn projected_gradient(&self, face: FaceId) -> impl Fn(u64) -> Vec<Ball> {
        let (gradient, basis) = (Gradient::new(&self.system, face), &self.system.data.arrangement.geometry(face).basis);
        let component = |j: usize| gradient.along(&basis.iter().map(|vector| vector[j].clone()).collect::<Vec<_>>());
        let components: Vec<Quantity> = (0..basis[0].len()).map(component).collect();
        move |bits| components.iter().map(|component| component.enclose(self, bits)).collect()
    }
}

impl Stationary {
    /// Whether no live unit gains along an edge.
    pub fn passes_edges(&self) -> Result<bool, Error> {
        Ok(!self.optimum.any_has_sign(self.edge_tests().map(|(_, slope, sign)| (slope, sign)))?)
    }

    /// The first edge along which a live unit gains.
    pub fn failing_edge(&self) -> Result<Option<Escape>, Error> {
        for (escape, slope, sign) in self.edge_tests() {
            if self.optimum.sign(&slope)? == sign {
                return Ok(Some(escape));
            }
        }
        Ok(None)
    }

    /// Each edge with its rᵀ D X e, and the sign at which that fails. Edges are orthogonal to the unit, so the ridge
    /// term is flat along them, and the slope is −2a · rᵀ D X e. A slope of zero passes.
    fn edge_tests(&self) -> impl Iterator<Item = (Escape, Quantity, Sign)> {
        let (system, arrangement) = (&self.optimum.system, &self.optimum.system.data.arrangement);
        system.faces.iter().zip(&self.signs).flat_map(move |(&face, &sign)| {
            arrangement.geometry(face).edges.iter().enumerate().map(move |(index, edge)| {
                let rows = arrangement.plus(face).union(&edge.plus);
                let slope = system.forms(&rows, std::slice::from_ref(&edge.direction)).remove(0);
                (Escape::Edge { face, edge: index }, Quantity::Product(slope), sign)
            })
        })
    }
}
