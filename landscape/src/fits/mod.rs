//! Lists by fit: the screen, the proofs and the merge for λ = 0, a free hidden bias, a skip and a leak.
//!
//! A **fit** is a residual that some local minimum has. Each support has one optimal residual, which `support` finds
//! and `minimum` tests; `list` keeps one support for each fit. `docs/fits.md` has the proofs.

mod describe;
mod found;
mod growth;
mod interior;
mod list;
mod minimum;
mod mirrors;
mod number;
mod outputs;
mod residual;
mod screen;
mod space;
mod support;
mod tableau;

use std::sync::{Arc, OnceLock};

pub use found::Found;
use minimum::Fit;
pub use screen::Screen;
use space::Space;

use crate::{
    Error,
    arrangement::{CellId, FaceId},
    problem::{Ceiling, Problem},
    proof::{Candidate, Data},
    screen::SupportFate,
};

/// What the threads of a search by fit share.
pub struct Fits {
    space: Space,
    most_units: usize,
    /// Absent in a list of every width.
    width: Option<usize>,
    /// Absent if the screen is off.
    tables: Option<screen::Tables>,
    has_one_fit: OnceLock<bool>,
}

impl Fits {
    pub fn new(data: Arc<Data>, problem: &Problem) -> Self {
        let width = (!problem.is_at_every_width()).then_some(problem.width());
        let most_units = problem.width().min(data.arrangement.points.distinct.len());
        let space = Space::new(data);
        let tables = space.data().encloses.then(|| screen::Tables::new(&space)).flatten();
        Self { space, most_units, width, tables, has_one_fit: OnceLock::new() }
    }

    /// Whether the fit of no units is unimprovable. A local minimum is the lowest point of its partition, which holds
    /// that fit, so there is then no other.
    pub fn has_one_fit(&self) -> bool {
        *self.has_one_fit.get_or_init(|| Fit::of_no_units(&self.space).is_unimprovable(&self.space) == Ok(true))
    }

    /// Whether the mirror images of a cell's faces stand for them. Half of the cells are such.
    pub fn is_mirrored(&self, cell: CellId) -> bool {
        let (arrangement, points) = (self.space.arrangement(), &self.space.arrangement().points);
        let off_origin = |&row: &usize| points.rows[row].iter().any(|entry| entry.bits() > 0);
        self.space.has_mirrors
            && points.representatives().find(off_origin).is_some_and(|row| arrangement.cell(cell).contains(row))
    }

    /// About the share of the supports of some size that have no such cell.
    pub fn unmirrored_share(&self, units: usize) -> f64 {
        if self.space.has_mirrors { 0.5_f64.powi(units as i32) } else { 1.0 }
    }

    /// Whether a support may have this face twice.
    pub fn may_be_shared(&self, face: FaceId) -> bool {
        self.space.may_be_shared(face)
    }

    /// Whether equal faces, which are neighbours, come at most twice, and only where they may.
    fn is_support(&self, faces: &[FaceId]) -> bool {
        faces
            .chunk_by(|a, b| a == b)
            .all(|same| same.len() == 1 || same.len() == 2 && self.space.may_be_shared(same[0]))
    }

    /// What floating point makes of a support.
    pub fn judge(&self, screen: &mut Screen, support: &[FaceId]) -> SupportFate {
        self.tables.as_ref().map_or(SupportFate::Undecided, |tables| screen.judge(&self.space, tables, support))
    }

    /// Adds a support to the candidates if it may show a fit under the ceiling, and returns the loss of any minimum on it. With a `set`
    /// of cells and whether each is negative, it leaves a minimum with other signs to that other set.
    pub fn settle(
        &self,
        support: &[FaceId],
        set: Option<&[(CellId, bool)]>,
        ceiling: &Ceiling,
        found: &mut Found,
        candidates: &mut Vec<Candidate>,
    ) -> Result<Option<f64>, Error> {
        // Units on a face and its mirror give the fit of one unit, or of two that share the face.
        let mirrors = support.iter().filter_map(|&face| self.space.mirror(face));
        if mirrors.into_iter().any(|mirror| support.contains(&mirror)) {
            return Ok(None);
        }
        let Some(fit) = Fit::on(&self.space, support)? else { return Ok(None) };
        if set.is_some_and(|set| set != self.space.arrangement().places(support, &fit.signs)) {
            return Ok(None);
        }
        let loss = fit.rounded_loss(&self.space);
        if !ceiling.admit(loss) {
            return Ok(None);
        }
        found.add(&self.space, fit, candidates).map(|()| Some(loss))
    }

    /// Proves a candidate, and returns its loss.
    pub fn loss_of(&self, candidate: &Candidate) -> Result<f64, Error> {
        Ok(self.prove(candidate)?.rounded_loss(&self.space))
    }
}
