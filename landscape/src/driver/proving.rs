//! Proves supports, and keeps the candidates of those that are under the ceiling.

use super::{Landscape, MaxDegree};
use crate::{
    Error,
    arrangement::{CellId, FaceId},
    fits::Found,
    merge::Vertex,
    proof::{Candidate, Prover, Settled, Stationary, degree, solves},
};

/// The cells of a support, each with whether its unit is negative, in increasing order.
pub(super) type Set = [(CellId, bool)];

pub(super) struct Proofs<'a> {
    landscape: &'a Landscape,
    max_degree: MaxDegree,
    prover: &'a mut Prover,
    found: Found,
    pub candidates: Vec<Candidate>,
    pub lowest_loss: Option<f64>,
}

impl<'a> Proofs<'a> {
    pub fn new(landscape: &'a Landscape, max_degree: MaxDegree, prover: &'a mut Prover) -> Self {
        Self { landscape, max_degree, prover, found: Found::default(), candidates: Vec::new(), lowest_loss: None }
    }

    pub fn clear(&mut self) {
        (self.found, self.candidates, self.lowest_loss) = Default::default();
    }

    /// Adds a support's candidate, if it has one under the ceiling. With a `set` of cells and signs, a minimum with
    /// other signs is left to that other set. Returns whether the proof took algebra.
    pub fn prove(&mut self, support: &[FaceId], set: Option<&Set>) -> Result<bool, Error> {
        let Landscape { data, options, arrangement, fits, ceiling, .. } = self.landscape;
        let (loss, took_algebra) = if let Some(fits) = fits {
            let before = solves();
            (fits.settle(support, set, ceiling, &mut self.found, &mut self.candidates)?, solves() > before)
        } else {
            let Settled { point, took_algebra } = self.prover.settle(data, support, !options.stationary)?;
            let is_own =
                |point: &Stationary| set.is_none_or(|set| set == arrangement.places(point.faces(), &point.signs));
            (point.filter(is_own).map_or(Ok(None), |point| self.add(&point))?, took_algebra)
        };
        self.lowest_loss = loss.into_iter().chain(self.lowest_loss).reduce(f64::min);
        Ok(took_algebra)
    }

    /// Adds a stationary point to the candidates and returns its loss, unless that is above the ceiling.
    fn add(&mut self, point: &Stationary) -> Result<Option<f64>, Error> {
        let (Landscape { arrangement, ceiling, .. }, loss) = (self.landscape, Vertex::loss_of(point));
        if !ceiling.admit(loss) {
            return Ok(None);
        }
        // A polynomial that a tie needed is sent in any case, since the merge may meet the same tie.
        let has_polynomial = point.optimum.is_algebraic() || self.max_degree.allows(degree(arrangement, point.faces()));
        self.candidates.push(match has_polynomial {
            true => Candidate::Point(point.to_exact()?),
            false => Candidate::Support { faces: point.names() },
        });
        Ok(Some(loss))
    }
}
