//! Settles a support by finding the optimum of g on it, which proves the outcome whatever guesses or primes were used.
//!
//! Some optimum has independent outputs. Either it lacks a face, and then it is the optimum of a smaller support
//! that passes an exact test on that face; or it is the only optimum, and a regular solution of the support's own
//! equations.

use std::{collections::HashMap, sync::Arc};

use super::{Data, Optimum, Stationary, System, algebraic, optimum::Attempt};
use crate::{Error, arrangement::FaceId};

/// The memory that remembered optima may hold.
const MEMORY_BYTES: u64 = 32 << 20;

/// What became of a support.
pub struct Settled {
    /// The stationary point with independent outputs whose live units lie one in each face, if there is one.
    pub point: Option<Stationary>,
    /// Whether that took the Gröbner pipeline.
    pub took_algebra: bool,
}

/// The optima of the small supports of one problem, which larger ones keep asking for.
#[derive(Default)]
pub struct Prover {
    optima: Vec<Optimum>,
    known: HashMap<Vec<FaceId>, usize>,
    bytes: u64,
}

/// An optimum of g on some support.
enum Found {
    /// It uses every face.
    Own(Box<Optimum>),
    /// The index of a remembered one.
    Known(usize),
}

impl Prover {
    /// Settles a support whose faces increase. With `edges`, a point that fails an edge test is left out.
    pub fn settle(&mut self, data: &Arc<Data>, support: &[FaceId], edges: bool) -> Result<Settled, Error> {
        if self.bytes > MEMORY_BYTES {
            *self = Self::default();
        }
        let solves = algebraic::solves();
        let optimum = match self.find(data, support)? {
            Found::Own(optimum) => Some(*optimum),
            Found::Known(index) => Some(&self.optima[index]).filter(|o| o.system.faces.len() == support.len()).cloned(),
        };
        let mut point = optimum.map(Stationary::new).transpose()?.flatten();
        if edges && !point.as_ref().map_or(Ok(true), Stationary::passes_edges)? {
            point = None;
        }
        Ok(Settled { point, took_algebra: !data.encloses || algebraic::solves() > solves })
    }

    fn find(&mut self, data: &Arc<Data>, support: &[FaceId]) -> Result<Found, Error> {
        if let Some(&index) = self.known.get(support) {
            return Ok(Found::Known(index));
        }
        let system = data.encloses.then(|| System::new(data, support));
        for attempt in system.iter().flat_map(Optimum::attempts) {
            match attempt {
                Attempt::Enclosed(optimum) => return Ok(Found::Own(optimum)),
                Attempt::Smaller(units) => {
                    let faces = system.as_ref().map_or(support, |system| &system.faces);
                    let mut subset: Vec<FaceId> = units.into_iter().map(|unit| faces[unit]).collect();
                    subset.sort_unstable();
                    let index = self.remembered(data, &subset)?;
                    if self.optima[index].admits(support)? {
                        return Ok(Found::Known(index));
                    }
                }
                Attempt::Failed => {}
            }
        }
        for left_out in (0..support.len()).rev() {
            let index = self.remembered(data, &[&support[..left_out], &support[left_out + 1..]].concat())?;
            if self.optima[index].admits(&support[left_out..=left_out])? {
                return Ok(Found::Known(index));
            }
        }
        Ok(Found::Own(Optimum::solved(&system.unwrap_or_else(|| System::new(data, support)))?.into()))
    }

    /// The index of an optimum of g on `support`.
    fn remembered(&mut self, data: &Arc<Data>, support: &[FaceId]) -> Result<usize, Error> {
        let index = match self.find(data, support)? {
            Found::Known(index) => index,
            Found::Own(optimum) => {
                self.bytes += footprint(&optimum);
                self.optima.push(*optimum);
                self.optima.len() - 1
            }
        };
        if self.known.insert(support.to_vec(), index).is_none() {
            self.bytes += 128;
        }
        Ok(index)
    }
}

/// About how many bytes an optimum holds.
fn footprint(optimum: &Optimum) -> u64 {
    let unknowns = optimum.system.t(optimum.system.faces.len()) as u64;
    let point = optimum.is_algebraic().then(|| optimum.algebraic().ok()).flatten();
    let coefficients = point.iter().flat_map(|point| point.rur().polynomial().coefficients());
    1024 + 160 * unknowns * unknowns + (unknowns + 2) * coefficients.map(|c| c.bits() / 8 + 48).sum::<u64>()
}
