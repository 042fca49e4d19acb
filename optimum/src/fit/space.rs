//! Orthonormal coordinates for the outputs of atoms.

use super::Atom;
use crate::{data::Floats, linear::add};

/// The last coordinate is no point's: its error is the penalty of the output bias.
pub struct Space {
    /// The columns of X in these coordinates.
    columns: Vec<Vec<f64>>,
    /// For each coordinate, a row that has its sign, if its own does not.
    gates: Option<Vec<Vec<f64>>>,
    /// The columns of the output bias and of the skip, which may have any factor.
    pub linear: Vec<Vec<f64>>,
    leak: f64,
}

impl Space {
    /// One coordinate for each point, weighted by the root of its count.
    pub fn whole(floats: &Floats) -> Self {
        let weighted = |column: &Vec<f64>| floats.weighted(column);
        Self::new(floats, floats.columns.iter().map(weighted).collect(), None, floats.roots.clone())
    }

    /// The vectors do not have the last coordinate yet.
    pub fn new(floats: &Floats, mut columns: Vec<Vec<f64>>, gates: Option<Vec<Vec<f64>>>, ones: Vec<f64>) -> Self {
        columns.iter_mut().for_each(|column| column.push(0.0));
        let bias = floats.bias_root.map(|root| [ones, vec![root]].concat());
        let skip = if floats.has_skip { &columns[usize::from(floats.has_c)..] } else { &[] };
        Self { linear: bias.into_iter().chain(skip.iter().cloned()).collect(), columns, gates, leak: floats.leak }
    }

    pub fn output(&self, atom: &Atom) -> Vec<f64> {
        let combined = |columns: &[Vec<f64>]| {
            let mut sum = vec![0.0; self.columns[0].len()];
            columns.iter().zip(&atom.direction).for_each(|(column, &factor)| add(&mut sum, factor, column));
            sum
        };
        let slope = |height: f64| if height > 0.0 { atom.sign } else { atom.sign * self.leak };
        let mut output = combined(&self.columns);
        match &self.gates {
            Some(gates) => output.iter_mut().zip(combined(gates)).for_each(|(height, gate)| *height *= slope(gate)),
            None => output.iter_mut().for_each(|height| *height *= slope(*height)),
        }
        output
    }
}
