//! The first-order tests, which decide minimality because the loss is convex on each partition in u = |a| w.

use std::cmp::Ordering;

use algebra::{Ball, Poly};

use super::{Optimum, Stationary};
use crate::{Landscape, faces::FaceId};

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

/// The sign that all of `signs` have, unless it is zero.
fn common(mut signs: impl Iterator<Item = Ordering>) -> Option<Sign> {
    signs.next().filter(|&first| first.is_ne() && signs.all(|sign| sign == first))
}

impl Optimum {
    /// For each unit the s that puts s · N q in its face, if all have one.
    pub fn signs(&self, landscape: &Landscape) -> Option<Vec<Sign>> {
        let sign = |(unit, &face): (usize, &FaceId)| {
            common(landscape.arrangement.wall_normals(face).map(|normal| {
                let terms = || self.system.q(unit).zip(&normal);
                let enclose = |bits| {
                    let values = self.point.coordinates(bits);
                    terms().map(|(q, weight)| &values[q] * weight).sum::<Ball>()
                };
                self.point
                    .sign_by(enclose, || terms().map(|(q, weight)| Poly::var(q) * Poly::from(weight.clone())).sum())
            }))
        };
        self.system.faces.iter().enumerate().map(sign).collect()
    }

    /// The first face into which a zero unit can grow with gain. With none, the point is unimprovable.
    ///
    /// |rᵀ relu(X v)| is greatest over unit vectors at ± some face's projected gradient, where that is in the face.
    pub fn growth(&self, landscape: &Landscape) -> Option<Escape> {
        let mut others = (0..landscape.arrangement.face_count()).map(FaceId).filter(|f| !self.system.faces.contains(f));
        others.find_map(|face| {
            let gradient = self.gradient(landscape, face);
            let sign =
                common(landscape.arrangement.wall_normals(face).map(|normal| self.sign(&gradient.along(&normal))))?;
            gradient.against_lambda(landscape).is_gt().then_some(Escape::Growth { face, sign })
        })
    }
}

impl Stationary {
    /// The first edge along which a live unit gains. Edges are orthogonal to the unit, so the ridge term is flat
    /// along them, and the slope is −2a · rᵀ D X e. A slope of zero passes.
    pub fn failing_edge(&self, landscape: &Landscape) -> Option<Escape> {
        let (optimum, arrangement) = (&self.optimum, &landscape.arrangement);
        optimum.system.faces.iter().zip(&self.signs).find_map(|(&face, &sign)| {
            let edge = arrangement.geometry(face).edges.iter().position(|edge| {
                let output = landscape.output(&arrangement.plus(face).union(&edge.plus), &edge.direction);
                optimum.sign(&optimum.system.form(landscape, &output)) == sign
            })?;
            Some(Escape::Edge { face, edge })
        })
    }
}
