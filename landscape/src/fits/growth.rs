//! What a unit with no output can gain: whether a fit is unimprovable, and whether the fit of no units is a minimum.

use std::cmp::Ordering::{self, Greater, Less};

use num_bigint::BigInt;

use super::{minimum::Fit, number::Number, residual::Excess, space::Space};
use crate::{
    Error,
    arrangement::{FaceId, Rows, linear::cofactors},
};

impl Fit {
    /// The fit of the bias and the skip alone.
    pub fn of_no_units(space: &Space) -> Self {
        Self::on(space, &[]).ok().flatten().expect("least squares takes no algebra, and no unit can fail a test")
    }

    /// Whether |rᵀ relu(X v)| ≤ λ ‖v‖ for every v, so that no network of any width has a lower loss.
    pub fn is_unimprovable(&self, space: &Space) -> Result<bool, Error> {
        let others =
            (0..space.arrangement().face_count()).map(FaceId).filter(|face| !self.residual.tight.contains(face));
        if !space.has_decay() {
            return Ok(self.residual.loss(space).0.is_zero() || self.residual.is_admissible_on(space, others)?);
        }
        // The greatest value is at ± some face's projected gradient, where that is in the face. The value is linear
        // in a c that slides, so a face with a `0` has it too.
        let (root, lambda, mut tied) = (&self.residual.root, self.residual.lambda(space), Vec::new());
        for face in others.filter(|&face| space.shape(face).free == 0) {
            let (shape, gradient) = (space.shape(face), self.residual.products(space, &space.columns(face)));
            let excess = Excess::new(&gradient, &shape.norms, &lambda).sure_sign(root);
            if excess.is_some_and(Ordering::is_le) {
                continue;
            }
            let cofactors = cofactors(&shape.norms);
            let direction: Vec<Number> =
                gradient.iter().zip(&cofactors).map(|(entry, factor)| entry * factor).collect();
            let heights: Vec<Number> = shape.walls.iter().map(|wall| Number::combine(&direction, wall)).collect();
            let sides: Vec<Option<Ordering>> = heights.iter().map(|height| root.sure_sign(height)).collect();
            let may_be_inside =
                [Less, Greater].iter().any(|&s| sides.iter().all(|side| side.is_none_or(|own| own == s)));
            if may_be_inside && excess.is_some() && !sides.contains(&None) {
                return Ok(false);
            } else if may_be_inside {
                tied.push((shape, gradient, heights));
            }
        }
        for (shape, gradient, heights) in tied {
            let sides = heights.iter().map(|height| root.sign(height)).collect::<Result<Vec<_>, _>>()?;
            let is_inside = sides[0].is_ne() && sides.iter().all(|&side| side == sides[0]);
            if is_inside && Excess::new(&gradient, &shape.norms, &lambda).sign(root)?.is_gt() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a unit with no output can rest beside this fit. A fit with live units needs none, since they can split.
    pub fn lets_a_unit_rest(&self, space: &Space) -> Result<bool, Error> {
        let arrangement = space.arrangement();
        let faces = || (0..arrangement.face_count()).map(FaceId);
        let cells = || faces().filter(|&face| space.shape(face).edges.is_empty());
        let has_room_on = |face: FaceId| self.residual.is_admissible_on(space, [face].into_iter());
        if !space.has_decay() {
            // Either a ≠ 0 where the weights give no output, or a = 0 in a cell whose outputs are orthogonal to r.
            return Ok(self.passes_edges_with_no_output(space)? || any(cells(), has_room_on)?);
        } else if !space.objective().has_free_c {
            return self.is_unimprovable(space);
        }
        // With a = b = 0 and c < 0 a unit is dead, or with a leak it can only add a linear output.
        let all_minus = faces().take_while(|&face| arrangement.plus(face).is_empty());
        Ok(!arrangement.points.is_leaky || any(all_minus.filter(|&face| space.shape(face).free > 0), has_room_on)?)
    }

    /// Whether some sign passes the edge tests in the middle of the cone of weights that give no output. If a sign
    /// passes anywhere in that cone, it does there. With a hidden bias and no leak the cone is open, and has no edges.
    fn passes_edges_with_no_output(&self, space: &Space) -> Result<bool, Error> {
        let points = &space.arrangement().points;
        if points.has_ones && !points.is_leaky {
            return Ok(true);
        }
        let mut zero = Rows::new(points.rows.len(), 0..points.rows.len());
        if !points.is_leaky {
            points.edges(&zero).iter().filter(|ray| ray.plus.is_empty()).for_each(|ray| zero.restrict(&ray.zero));
        }
        let mut slopes = Vec::new();
        for edge in points.edges(&zero) {
            let direction: [Vec<BigInt>; 1] = [edge.direction];
            slopes.push(
                self.residual.root.sign(&self.residual.products(space, &space.outputs.on(edge.plus, &direction))[0])?,
            );
        }
        Ok(!slopes.contains(&Greater) || !slopes.contains(&Less))
    }
}

fn any(faces: impl Iterator<Item = FaceId>, test: impl Fn(FaceId) -> Result<bool, Error>) -> Result<bool, Error> {
    faces.map(test).find(|outcome| outcome != &Ok(false)).unwrap_or(Ok(false))
}
