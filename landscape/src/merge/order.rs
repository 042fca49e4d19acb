//! Sorts stationary points by loss, and finds equal losses equal.

use std::cell::OnceCell;

use algebra::{Ball, Poly, RealRoot};

use super::round::nearest;
use crate::{
    Error, ExactPoint, Landscape,
    exact::{Escape, Stationary},
};

/// Losses that agree to this many bits are compared exactly.
const TIE_BITS: u64 = 256;

/// A stationary point with independent outputs.
pub struct Vertex {
    pub point: Stationary,
    pub exact: ExactPoint,
    /// Its faces' sign strings, sorted.
    pub names: Vec<String>,
    pub loss: f64,
    pub reduced_loss: f64,
    expression: Poly,
    pub failing_edge: OnceCell<Option<Escape>>,
    pub growth: OnceCell<Option<Escape>>,
}

impl Vertex {
    pub fn new(landscape: &Landscape, exact: ExactPoint, point: Stationary) -> Self {
        let expression = point.optimum.system.reduced_loss(landscape);
        let full = &expression + Poly::from(landscape.data.squared_norm(&landscape.arrangement.points));
        let [loss, reduced_loss] =
            [&full, &expression].map(|value| nearest(|bits| point.optimum.point.enclose(value, bits)));
        let names = exact.units.iter().map(|unit| unit.face.clone()).collect();
        Self {
            point,
            exact,
            names,
            loss,
            reduced_loss,
            expression,
            failing_edge: OnceCell::new(),
            growth: OnceCell::new(),
        }
    }

    fn enclose(&self) -> Ball {
        self.point.optimum.point.enclose(&self.expression, TIE_BITS)
    }

    fn value(&self) -> Result<RealRoot, Error> {
        let undecided =
            |cause| Error(format!("the loss on the faces [{}] is undecided: {cause}", self.names.join(",")));
        self.point.optimum.point.value(&self.expression).map_err(undecided)
    }
}

/// The vertices in groups of exactly equal loss, lowest first.
pub fn by_loss(mut vertices: Vec<Vertex>) -> Result<Vec<Vec<Vertex>>, Error> {
    // Rounding is monotone, so floats that are not even neighbours order their exact values.
    vertices.sort_by(|a, b| a.reduced_loss.total_cmp(&b.reduced_loss).then_with(|| a.names.cmp(&b.names)));
    let mut levels = Vec::new();
    for close in runs(vertices, |a, b| b.reduced_loss <= a.reduced_loss.next_up()) {
        if close.len() == 1 {
            levels.push(close);
        } else {
            levels.extend(separate(close)?);
        }
    }
    Ok(levels)
}

/// Orders vertices whose losses floats cannot tell apart.
fn separate(close: Vec<Vertex>) -> Result<Vec<Vec<Vertex>>, Error> {
    let balls: Vec<Ball> = close.iter().map(Vertex::enclose).collect();
    let order = |i: usize, j: usize| (&balls[i] - &balls[j]).sign();
    let tied = |i: usize| (0..close.len()).any(|j| j != i && order(i, j).is_none());
    let values =
        (0..close.len()).map(|i| tied(i).then(|| close[i].value()).transpose()).collect::<Result<Vec<_>, _>>()?;
    let compare = |i: usize, j: usize| order(i, j).unwrap_or_else(|| values[i].cmp(&values[j]));
    let mut numbered: Vec<(usize, Vertex)> = close.into_iter().enumerate().collect();
    numbered.sort_by(|a, b| compare(a.0, b.0));
    let levels = runs(numbered, |a, b| compare(a.0, b.0).is_eq());
    Ok(levels.into_iter().map(|level| level.into_iter().map(|(_, vertex)| vertex).collect()).collect())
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
