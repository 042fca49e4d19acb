//! Sorts stationary points by loss.
//!
//! Losses that round to the same 256 bits make one level. Whether they are exactly equal decides something only among
//! the lowest, where it says which minima are global.

use rayon::prelude::*;

use super::{Vertex, in_order, round::nearest_to_bits, symmetry::Symmetries};
use crate::{Error, Meter};

pub const TIE_BITS: u64 = 256;

/// Which levels are split by their exact losses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ties {
    None,
    Lowest,
    All,
}

/// The vertices in levels, lowest first.
pub fn by_loss(mut vertices: Vec<Vertex>, ties: Ties, meter: &Meter) -> Result<Vec<Vec<Vertex>>, Error> {
    // Rounding is monotone, so different floats order their exact values.
    vertices.sort_by(|a, b| a.reduced_loss.total_cmp(&b.reduced_loss).then_with(|| a.names.cmp(&b.names)));
    let close = runs(vertices, |a, b| a.reduced_loss == b.reduced_loss);
    let mut levels = Vec::new();
    for level in close.into_par_iter().flat_map_iter(split_by_bits).collect::<Vec<_>>() {
        if level.len() > 1 && (ties == Ties::All || ties == Ties::Lowest && levels.is_empty()) {
            levels.extend(split_exactly(level, meter)?);
        } else {
            levels.push(level);
        }
    }
    Ok(levels)
}

fn split_by_bits(close: Vec<Vertex>) -> Vec<Vec<Vertex>> {
    if close.len() == 1 {
        return vec![close];
    }
    let keyed = close.into_iter().map(|vertex| (nearest_to_bits(TIE_BITS, |bits| vertex.enclose_loss(bits)), vertex));
    by_key(keyed.collect())
}

/// Splits a level into those of exactly equal loss. Algebra compares one vertex of each class that is known to tie.
fn split_exactly(level: Vec<Vertex>, meter: &Meter) -> Result<Vec<Vec<Vertex>>, Error> {
    let symmetries = Symmetries::of(&level[0].point.optimum.system.data);
    let mut classes: Vec<Vec<Vertex>> = Vec::new();
    for vertex in level {
        // An unimprovable point has the least loss of any network.
        let ties = |other: &Vertex| {
            other.is_unimprovable && vertex.is_unimprovable || symmetries.relate(&other.names, &vertex.names)
        };
        match classes.iter_mut().find(|class| ties(&class[0])) {
            Some(class) => class.push(vertex),
            None => classes.push(vec![vertex]),
        }
    }
    if classes.len() == 1 {
        return Ok(classes);
    }
    meter.begin("comparing tied losses", classes.len() as u64);
    let with_loss = |class: Vec<Vertex>| Ok((class[0].exact_loss().inspect(|_| meter.advance(1))?, class));
    let levels = by_key(in_order(classes.into_par_iter().map(with_loss))?);
    Ok(levels.into_iter().map(|classes| classes.into_iter().flatten().collect()).collect())
}

/// The items in groups of equal key, the least first.
pub fn by_key<K: Ord, T>(mut keyed: Vec<(K, T)>) -> Vec<Vec<T>> {
    keyed.sort_by(|a, b| a.0.cmp(&b.0));
    runs(keyed, |a, b| a.0 == b.0).into_iter().map(|run| run.into_iter().map(|(_, item)| item).collect()).collect()
}

/// Splits a list wherever two neighbours do not belong together.
fn runs<T>(items: Vec<T>, together: impl Fn(&T, &T) -> bool) -> Vec<Vec<T>> {
    let mut runs: Vec<Vec<T>> = Vec::new();
    for item in items {
        match runs.last_mut().filter(|run| together(&run[run.len() - 1], &item)) {
            Some(run) => run.push(item),
            None => runs.push(vec![item]),
        }
    }
    runs
}
