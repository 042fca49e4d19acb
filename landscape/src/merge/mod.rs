//! From candidates to the list: their order, the flat minima, and which entries are minima.

mod flats;
mod order;
mod round;
mod symmetry;
mod vertex;

use std::sync::Arc;

pub use flats::Entry;
pub use order::{TIE_BITS, Ties, by_key};
use rayon::prelude::*;
pub use round::{nearest, nearest_to_bits};
pub use vertex::Vertex;

use crate::{
    Error, Meter,
    proof::{Candidate, Data, Stationary},
};

/// What a merge is asked for.
#[derive(Clone, Copy)]
pub struct Request {
    pub width: usize,
    pub ties: Ties,
    /// Whether to check every exact form that comes with a candidate, and not only those that a tie needs.
    pub checks_forms: bool,
}

/// Stationary points of one loss, and the entries that they make, in order of their faces.
pub struct Level {
    pub vertices: Vec<Vertex>,
    pub entries: Vec<Entry>,
}

/// The origin and the candidates, given in any order, in levels from the lowest loss up.
pub fn merge(
    data: &Arc<Data>,
    candidates: Vec<Candidate>,
    request: Request,
    meter: &Meter,
) -> Result<Vec<Level>, Error> {
    meter.begin("proving candidates", candidates.len() as u64);
    let prove = |candidate: Candidate| {
        meter.check()?;
        let point = Stationary::of_candidate(data, request.width, &candidate)?;
        if request.checks_forms {
            point.check_form(&candidate)?;
        }
        Vertex::new(point).inspect(|_| meter.advance(1))
    };
    let mut vertices = in_order(candidates.into_par_iter().map(prove))?;
    vertices.push(Vertex::new(Stationary::origin(data))?);

    let levels = order::by_loss(vertices, request.ties, meter)?;
    meter.begin("looking for flat minima", levels.len() as u64);
    let with_entries = |vertices: Vec<Vertex>| {
        let entries = flats::entries(&vertices, request.width).inspect(|_| meter.advance(1))?;
        Ok(Level { vertices, entries })
    };
    in_order(levels.into_par_iter().map(with_entries))
}

/// All the values, or the first error in order, which unlike the first in time is the same on every run.
pub fn in_order<T: Send>(outcomes: impl IndexedParallelIterator<Item = Result<T, Error>>) -> Result<Vec<T>, Error> {
    outcomes.with_max_len(1).collect::<Vec<_>>().into_iter().collect()
}
