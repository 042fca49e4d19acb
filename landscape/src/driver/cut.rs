//! What the processes of a run tell each other about the ceiling of a cut list.

use super::Landscape;
use crate::{
    Error,
    merge::Vertex,
    proof::{Candidate, Stationary},
};

impl Landscape {
    /// The greatest loss that an entry can have, if one is known.
    pub fn ceiling(&self) -> Option<f64> {
        Some(self.ceiling.loss()).filter(|loss| loss.is_finite())
    }

    /// Takes over the [`ceiling`](Self::ceiling) of another process. A whole list has none.
    pub fn lower_ceiling_to(&self, loss: f64) {
        if self.problem.is_cut() {
            self.ceiling.lower_to(loss);
        }
    }

    /// Lowers the ceiling by the `loss` of an entry of the whole list, which the caller has proved.
    pub fn note_minimum(&self, loss: f64) {
        self.ceiling.admit(loss);
    }

    /// Proves that a candidate is stationary and that any polynomial is its own, and returns its loss. If it is a
    /// minimum too, it lowers the ceiling.
    pub fn prove_candidate(&self, candidate: &Candidate) -> Result<f64, Error> {
        if let Some(fits) = &self.fits {
            return fits.loss_of(candidate).inspect(|&loss| self.note_minimum(loss));
        }
        let point = Stationary::of_candidate(&self.data, self.problem.width(), candidate)?;
        point.check_form(candidate)?;
        let loss = Vertex::loss_of(&point);
        if self.problem.is_cut() && !point.faces().is_empty() && point.passes_edges()? {
            self.note_minimum(loss);
        }
        Ok(loss)
    }
}
