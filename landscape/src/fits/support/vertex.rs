//! The search for an optimum of a support's group lasso: by enclosures, on fewer units, and last by algebra.

use std::{cmp::Ordering, collections::HashMap, sync::Arc};

use algebra::{Monomial, Poly};
use num_bigint::BigInt;
use num_rational::BigRational;

use super::Support;
use crate::{
    Error,
    arrangement::FaceId,
    fits::{
        mirrors::tight_faces,
        number::{Lasso, Number, Root},
        residual::Excess,
    },
    proof::{Attempt, Equations, Optimum, ResidualProduct},
};

/// An optimum of the group lasso with independent outputs.
#[derive(Clone)]
pub struct Vertex {
    pub root: Root,
    /// Its live units, in the order of the unknowns.
    pub units: Vec<usize>,
    /// Faces on which its residual is known to have ‖Bᵀr‖ = λ.
    pub tight: Vec<FaceId>,
}

/// One search's optima, by their units.
#[derive(Default)]
struct Known {
    vertices: HashMap<Vec<usize>, Vertex>,
    /// Whether a tie of ‖Bᵀr‖ with λ goes to algebra. If not it passes, and the vertices may then be only near optimal.
    judges_ties: bool,
    has_passed_a_tie: bool,
}

impl Support<'_> {
    /// An optimum over all the units, unless it is clear that every optimum is off the walls. Ties are judged only if
    /// the walls do not decide.
    pub(super) fn optimum_within_walls(&self) -> Result<Option<Vertex>, Error> {
        let (units, mut known) = (Vec::from_iter(0..self.faces.len()), Known::default());
        let near = self.optimum(&units, &mut known);
        if !known.has_passed_a_tie {
            near.map(Some)
        } else if near.is_ok_and(|near| self.is_off_walls(&near)) {
            Ok(None)
        } else {
            self.optimum(&units, &mut Known { judges_ties: true, ..Known::default() }).map(Some)
        }
    }

    /// Each penalised column of a vertex's live units, with its weight t q.
    pub(super) fn products(&self, vertex: &Vertex) -> Vec<(usize, Number)> {
        let columns = vertex.units.iter().flat_map(|&unit| self.penalised(unit));
        let products = vertex.root.0.iter().flat_map(|optimum| optimum.system.products());
        let monomial =
            |product: [usize; 2]| Poly::from_terms([(Monomial::of(&product), BigInt::from(1).into())]).into();
        columns.zip(products.map(monomial)).collect()
    }

    /// δ times the residual's product with each of a unit's penalised columns.
    pub(super) fn gradient(&self, vertex: &Vertex, unit: usize) -> Vec<Number> {
        let (weights, last) = (self.products(vertex), self.tableau.size());
        let entry = |row: usize| Number::from(self.tableau.rows[row][last].clone()) - &self.times_row(&weights, row);
        self.penalised(unit).map(entry).collect()
    }

    pub(super) fn lambda(&self) -> BigRational {
        &self.space.lambda * &self.tableau.denominator
    }

    /// How ‖Bᵀr‖ on a unit's face compares with λ.
    pub(super) fn excess(&self, vertex: &Vertex, unit: usize) -> Result<Ordering, Error> {
        if vertex.tight.contains(&self.faces[unit]) {
            return Ok(Ordering::Equal);
        }
        Excess::new(&self.gradient(vertex, unit), &self.shapes[unit].norms, &self.lambda()).sign(&vertex.root)
    }

    /// Whether ‖Bᵀr‖ ≤ λ on some units' faces. Ties come last.
    fn leaves_at_zero(
        &self,
        vertex: &Vertex,
        units: impl Iterator<Item = usize>,
        known: &mut Known,
    ) -> Result<bool, Error> {
        let mut tied = Vec::new();
        for unit in units.filter(|&unit| !vertex.tight.contains(&self.faces[unit])) {
            let gradient = self.gradient(vertex, unit);
            match Excess::new(&gradient, &self.shapes[unit].norms, &self.lambda()).sure_sign(&vertex.root) {
                Some(Ordering::Greater) => return Ok(false),
                Some(_) => {}
                None => tied.push(unit),
            }
        }
        known.has_passed_a_tie |= !tied.is_empty();
        for unit in tied.into_iter().filter(|_| known.judges_ties) {
            if self.excess(vertex, unit)?.is_gt() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn vertex(&self, optimum: Option<Box<Optimum<Lasso>>>, units: Vec<usize>) -> Vertex {
        let (root, faces) = (Root(optimum), Vec::from_iter(units.iter().map(|&unit| self.faces[unit])));
        Vertex { tight: tight_faces(self.space, &root, &faces), root, units }
    }

    /// An optimum over some units, which increase. Either one of fewer units has ‖Bᵀr‖ ≤ λ on the others, or the
    /// optimum is unique and a regular solution of their equations.
    fn optimum(&self, units: &[usize], known: &mut Known) -> Result<Vertex, Error> {
        if !known.vertices.contains_key(units) {
            let vertex = self.find_optimum(units, known)?;
            known.vertices.insert(units.to_vec(), vertex);
        }
        Ok(known.vertices[units].clone())
    }

    fn find_optimum(&self, units: &[usize], known: &mut Known) -> Result<Vertex, Error> {
        if units.is_empty() {
            return Ok(self.vertex(None, Vec::new()));
        }
        // The smallest basis goes first, so that supports of one kind give systems of one shape.
        let mut ordered = units.to_vec();
        ordered.sort_by_key(|&unit| self.penalised(unit).len());
        let lasso = self.lasso(&ordered);
        let mut if_optimal = |mut fewer: Vec<usize>| {
            fewer.sort_unstable();
            let vertex = self.optimum(&fewer, known)?;
            let others = units.iter().copied().filter(|unit| !fewer.contains(unit));
            Ok::<_, Error>(self.leaves_at_zero(&vertex, others, known)?.then_some(vertex))
        };
        for attempt in Optimum::attempts(&lasso) {
            let found = match attempt {
                Attempt::Enclosed(optimum) => Some(self.vertex(Some(optimum), ordered.clone())),
                Attempt::Smaller(live) => if_optimal(live.into_iter().map(|place| ordered[place]).collect())?,
                Attempt::Failed => None,
            };
            if let Some(vertex) = found {
                return Ok(vertex);
            }
        }
        for left_out in (0..units.len()).rev() {
            if let Some(vertex) = if_optimal([&units[..left_out], &units[left_out + 1..]].concat())? {
                return Ok(vertex);
            }
        }
        Ok(self.vertex(Some(Optimum::solved(&lasso)?.into()), ordered))
    }

    fn lasso(&self, units: &[usize]) -> Lasso {
        let columns = || units.iter().flat_map(|&unit| self.penalised(unit));
        let gradient = |row: usize| {
            let row = &self.tableau.rows[row];
            ResidualProduct {
                constant: row[self.tableau.size()].clone(),
                slopes: columns().map(|j| -&row[j]).collect(),
            }
        };
        let equations = Equations {
            owners: units
                .iter()
                .enumerate()
                .flat_map(|(place, &unit)| self.penalised(unit).map(move |_| place))
                .collect(),
            norms: units.iter().flat_map(|&unit| &self.shapes[unit].norms).cloned().collect(),
            gradients: columns().map(gradient).collect(),
            lambda: self.lambda(),
            encloses: self.space.data().encloses,
        };
        Lasso { equations: Arc::new(equations), name: self.space.arrangement().support_name(self.faces).into() }
    }
}
