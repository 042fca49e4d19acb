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

    /// Whether only the best minima are wanted, and too few are known to bound their loss.
    pub fn lacks_ceiling(&self) -> bool {
        self.problem.best().is_some() && self.ceiling().is_none()
    }

    /// Takes over the [`ceiling`](Self::ceiling) of another process, or any loss that `best` entries are proved not to
    /// exceed.
    pub fn lower_ceiling_to(&self, loss: f64) {
        if self.problem.best().is_some() {
            self.ceiling.lower_to(loss);
        }
    }

    /// Proves that a candidate is stationary and that any polynomial is its own, and returns its loss. If it is a
    /// minimum too, it lowers the ceiling.
    pub(super) fn prove_candidate(&self, candidate: &Candidate) -> Result<f64, Error> {
        if let Some(fits) = &self.fits {
            return fits.loss_of(candidate).inspect(|&loss| _ = self.ceiling.admit(loss));
        }
        let point = Stationary::of_candidate(&self.data, self.problem.width(), candidate)?;
        point.check_form(candidate)?;
        let loss = Vertex::loss_of(&point);
        if self.problem.is_cut() && !point.faces().is_empty() && point.passes_edges()? {
            self.ceiling.admit(loss);
        }
        Ok(loss)
    }
}
