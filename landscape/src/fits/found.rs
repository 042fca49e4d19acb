//! The candidates of one shard. At λ = 0 thousands of supports can share a fit, and only the one that shows it is sent.

use std::collections::HashMap;

use num_rational::BigRational;

use super::{list::Named, minimum::Fit, space::Space};
use crate::{Error, proof::Candidate};

/// So many losses are remembered at a time. A fit that is forgotten may be sent again, which the merge allows for.
const MOST_LOSSES: usize = 4096;

#[derive(Default)]
pub struct Found {
    /// For each rational loss, its fits and their places among the candidates.
    rational: HashMap<BigRational, Vec<(Named, usize)>>,
}

impl Found {
    /// Adds a fit to the candidates, or puts it in the place of one that it shows better, or leaves it out.
    pub fn add(&mut self, space: &Space, fit: Fit, candidates: &mut Vec<Candidate>) -> Result<(), Error> {
        let mut faces: Vec<String> = fit.faces.iter().map(|&face| space.arrangement().face_name(face)).collect();
        faces.sort_unstable();
        let (candidate, (numerator, denominator)) = (Candidate::Support { faces }, fit.residual.loss(space));
        if self.rational.len() > MOST_LOSSES {
            self.rational.clear();
        }
        if let Some(numerator) = numerator.integer() {
            let level = self.rational.entry(BigRational::new(numerator.clone(), denominator)).or_default();
            let named = Named::new(space, fit);
            for (known, place) in level.iter_mut() {
                if known.fit.is_same_as(&named.fit, space)? {
                    if named.precedence() < known.precedence() {
                        (*known, candidates[*place]) = (named, candidate);
                    }
                    return Ok(());
                }
            }
            level.push((named, candidates.len()));
        }
        candidates.push(candidate);
        Ok(())
    }
}
