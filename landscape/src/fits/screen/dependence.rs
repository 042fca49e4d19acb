//! Exact proofs that an unpenalised column depends on others. Floats can only suspect that.
//!
//! Such columns are common, as with two kinks that have one point between them, and the same few faces recur in many
//! supports. So each answer is kept.

use std::collections::HashMap;

use super::super::{space::Space, tableau::Tableau};
use crate::arrangement::{FaceId, linear::Vector};

const MOST_REMEMBERED: usize = 200_000;

/// A vector of a face's basis.
pub type BasisVector = (FaceId, usize);

#[derive(Default)]
pub struct Dependences(HashMap<Vec<BasisVector>, Option<Vec<bool>>>);

impl Dependences {
    /// If the last column is a combination of the others and the skip's, which of the columns take part in one.
    pub fn of(&mut self, space: &Space, columns: &[BasisVector]) -> Option<&[bool]> {
        if !self.0.contains_key(columns) {
            if self.0.len() > MOST_REMEMBERED {
                self.0.clear();
            }
            self.0.insert(columns.to_vec(), prove(space, columns));
        }
        self.0[columns].as_deref()
    }
}

fn prove(space: &Space, columns: &[BasisVector]) -> Option<Vec<bool>> {
    let block = |same: &[BasisVector]| {
        let directions: Vec<Vector> =
            same.iter().map(|&(face, index)| space.shape(face).basis[index].clone()).collect();
        space.outputs.on(space.arrangement().plus(same[0].0).clone(), &directions)
    };
    let units = columns.chunk_by(|a, b| a.0 == b.0).map(block);
    let blocks: Vec<_> = [space.outputs.linear(&space.skip)].into_iter().chain(units).collect();
    let mut tableau = Tableau::new(space.outputs.gram(&blocks));
    let last = tableau.size() - 1;
    for column in 0..last {
        tableau.solve_for(column);
    }
    let takes_part = || tableau.step_along(last)[space.skip.len()..].iter().map(|step| step.bits() > 0).collect();
    (tableau.rows[last][last].bits() == 0).then(takes_part)
}
