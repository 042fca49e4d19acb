//! A stationary point with independent outputs, and what the merge asks of each one.

use algebra::{Ball, Poly, RealRoot};

use super::nearest;
use crate::{Error, proof::Stationary};

pub struct Vertex {
    pub point: Stationary,
    /// Its faces' sign strings, sorted.
    pub names: Vec<String>,
    pub loss: f64,
    pub reduced_loss: f64,
    expression: Poly,
    /// Whether no live unit gains by leaving its face, and whether no zero unit gains by growing either.
    pub passes_edges: bool,
    pub is_unimprovable: bool,
}

impl Vertex {
    pub fn new(point: Stationary) -> Result<Self, Error> {
        let (optimum, passes_edges) = (&point.optimum, point.passes_edges()?);
        let expression = optimum.system.reduced_loss();
        let (loss, reduced_loss) = (Self::loss_of(&point), nearest(|bits| optimum.enclose(&expression, bits)));
        // It takes every face to show that a zero unit can grow in none.
        let is_unimprovable = passes_edges && optimum.system.data.arrangement.is_whole && optimum.is_unimprovable()?;
        Ok(Self { names: point.names(), point, loss, reduced_loss, expression, passes_edges, is_unimprovable })
    }

    /// The float nearest to a point's loss.
    pub fn loss_of(point: &Stationary) -> f64 {
        let system = &point.optimum.system;
        let loss = system.reduced_loss() + Poly::from(system.data.squared_norm());
        nearest(|bits| point.optimum.enclose(&loss, bits))
    }

    /// A ball around the reduced loss.
    pub fn enclose_loss(&self, bits: u64) -> Ball {
        self.point.optimum.enclose(&self.expression, bits)
    }

    /// The reduced loss as an algebraic number, which takes the point's polynomial and then its own.
    pub fn exact_loss(&self) -> Result<RealRoot, Error> {
        let undecided =
            |cause| Error(format!("the loss on the faces [{}] is undecided: {cause}", self.names.join(",")));
        self.point.optimum.algebraic()?.value(&self.expression).map_err(undecided)
    }
}
