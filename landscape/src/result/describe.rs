//! The entries of the merge as the result file has them, with their weights as floats.

use std::collections::HashMap;

use algebra::{Ball, Poly};
use num_bigint::BigInt;
use num_traits::Zero;
use rayon::prelude::*;

use super::{Descent, Exact, Minimum, Parts, Reason, Rejected, Unit};
use crate::{
    Error, Meter,
    arrangement::{Arrangement, FaceId, linear::dot},
    merge::{Entry, Level, Vertex, in_order, nearest},
    proof::{Escape, degree},
};

/// The minima of some levels, none with its polynomial, and with `stationary` their other entries. `is_complete` says
/// that the first level has the lowest loss there is.
pub fn describe(
    levels: Vec<Level>,
    width: usize,
    is_complete: bool,
    stationary: bool,
    meter: &Meter,
) -> Result<(Vec<Minimum>, Vec<Rejected>), Error> {
    meter.begin("rounding weights", levels.len() as u64);
    let counts = levels.iter().map(|level| level.entries.iter().filter(|entry| entry.is_minimum).count());
    let firsts: Vec<usize> = counts.scan(0, |next, count| Some(std::mem::replace(next, *next + count))).collect();
    let describe_level = |(level, first): (Level, usize)| {
        let entries = || level.entries.iter().map(|entry| Described { level: &level.vertices, entry, width });
        let minima = || entries().filter(|described| described.entry.is_minimum);
        let places: HashMap<&[String], usize> = minima().map(|minimum| &minimum.entry.names[..]).zip(first..).collect();
        let minima = minima().map(|minimum| minimum.minimum(&places, is_complete && first == 0));
        let rejected = entries().filter(|_| stationary).filter_map(|entry| entry.rejection().transpose());
        let lists = (minima.collect::<Result<Vec<_>, _>>()?, rejected.collect::<Result<Vec<_>, _>>()?);
        meter.advance(1);
        Ok(lists)
    };
    let (minima, rejected): (Vec<_>, Vec<_>) =
        in_order(levels.into_par_iter().zip(firsts).map(describe_level))?.into_iter().unzip();
    Ok((minima.concat(), rejected.concat()))
}

/// An entry with the level that it is in.
struct Described<'a> {
    level: &'a [Vertex],
    entry: &'a Entry,
    width: usize,
}

impl Described<'_> {
    fn vertices(&self) -> impl Iterator<Item = &Vertex> {
        self.entry.vertices.iter().map(|&vertex| &self.level[vertex])
    }

    fn first(&self) -> &Vertex {
        &self.level[self.entry.vertices[0]]
    }

    fn arrangement(&self) -> &Arrangement {
        &self.first().point.optimum.system.data.arrangement
    }

    /// `places` has the index in the list of each minimum of the level.
    fn minimum(&self, places: &HashMap<&[String], usize>, is_lowest: bool) -> Result<Minimum, Error> {
        let (first, faces) = (self.first(), &self.entry.faces);
        let (exact, rank) = if self.entry.is_flat() {
            let mut vertices: Vec<usize> = self.vertices().map(|vertex| places[&vertex.names[..]]).collect();
            vertices.sort_unstable();
            (Exact::Flat { vertices }, first.point.optimum.rank(faces)?)
        } else {
            (Exact::Enclosed { degree: degree(self.arrangement(), faces) }, faces.len())
        };
        Ok(Minimum {
            loss: first.loss,
            reduced_loss: first.reduced_loss,
            parts: Some(self.parts()),
            reached: None,
            skip: Vec::new(),
            dimension: if rank == 0 { 0 } else { self.width - rank },
            global: is_lowest || first.is_unimprovable,
            unimprovable: first.is_unimprovable,
            flat: self.entry.is_flat(),
            units: self.units(),
            exact,
        })
    }

    /// The entry as a point that is not a minimum, as it stands or padded with zero units.
    fn rejection(&self) -> Result<Option<Rejected>, Error> {
        let first = self.first();
        let escape = match self.vertices().find(|vertex| !vertex.passes_edges) {
            Some(vertex) => vertex.point.failing_edge()?,
            None if self.entry.faces.len() < self.width && !first.is_unimprovable => first.point.optimum.growth()?,
            None => None,
        };
        Ok(escape.map(|escape| Rejected {
            loss: first.loss,
            reduced_loss: first.reduced_loss,
            bias: (!first.point.optimum.system.data.objective.mu.is_zero()).then(|| self.bias()),
            flat: self.entry.is_flat(),
            units: self.units(),
            reason: if matches!(escape, Escape::Edge { .. }) { Reason::Edge } else { Reason::ZeroUnit },
            descent: self.descent(escape),
        }))
    }

    /// The vertices of a flat entry share their residual, and so these.
    fn parts(&self) -> Parts {
        let optimum = &self.first().point.optimum;
        let (system, penalty) = (&optimum.system, optimum.system.penalty());
        let squared_error = system.reduced_loss() + Poly::from(system.data.squared_norm()) - &penalty;
        let [squared_error, penalty] =
            [squared_error, penalty].map(|part| nearest(|bits| optimum.enclose(&part, bits)));
        Parts { bias: self.bias(), squared_error, penalty }
    }

    /// The bias at the barycentre of the vertices. A free one can differ among them.
    fn bias(&self) -> f64 {
        let objective = &self.first().point.optimum.system.data.objective;
        if objective.mu.is_zero() && objective.offset.is_zero() {
            // Balls would have to shrink below the least float to show that.
            return 0.0;
        }
        let optima = self.vertices().map(|vertex| &vertex.point.optimum);
        let biases: Vec<_> = optima.map(|optimum| (optimum, optimum.system.bias())).collect();
        nearest(|bits| {
            let sum: Ball = biases.iter().map(|(optimum, bias)| optimum.enclose(bias, bits)).sum();
            sum.over(&BigInt::from(biases.len()).into(), bits).unwrap_or_default()
        })
    }

    /// The units at the barycentre of the vertices' t.
    fn units(&self) -> Vec<Unit> {
        self.entry.faces.iter().zip(&self.entry.names).map(|(&face, name)| self.unit(face, name)).collect()
    }

    fn unit(&self, face: FaceId, name: &str) -> Unit {
        let points = self.vertices().map(|vertex| &vertex.point);
        let holders: Vec<_> =
            points.filter_map(|point| Some((point, point.faces().iter().position(|&own| own == face)?))).collect();
        let (first, unit) = holders[0];
        let a = |bits| {
            let sizes = holders.iter().map(|(p, unit)| p.optimum.coordinates(bits)[p.optimum.system.t(*unit)].clone());
            let mean =
                sizes.sum::<Ball>().over(&BigInt::from(self.entry.vertices.len()).into(), bits).unwrap_or_default();
            &mean.sqrt(bits) * &BigInt::from(first.signs[unit] as i8)
        };
        let basis = &self.arrangement().geometry(face).basis;
        let (b, c) = self.weights(|j, bits| {
            let values = first.optimum.coordinates(bits);
            &first.optimum.system.q(unit).zip(basis).map(|(q, vector)| &values[q] * &vector[j]).sum::<Ball>() * &a(bits)
        });
        Unit { face: name.to_owned(), a: nearest(a), b, c }
    }

    /// The escape as a direction of length 1 in (b, c).
    fn descent(&self, escape: Escape) -> Descent {
        let (arrangement, faces) = (self.arrangement(), &self.entry.faces);
        match escape {
            Escape::Edge { face, edge } => {
                let edge = &arrangement.geometry(face).edges[edge];
                let length = Ball::from(dot(&edge.direction, &edge.direction));
                let (b, c) = self.weights(|j, bits| {
                    Ball::from(edge.direction[j].clone()).over(&length.sqrt(bits), bits).unwrap_or_default()
                });
                let unit = faces.iter().position(|&own| own == face).expect("the edge is of one of the faces");
                let face = arrangement.signs(&arrangement.plus(face).union(&edge.plus), &edge.zero);
                Descent { unit, face, a: 0.0, b, c }
            }
            Escape::Growth { face, sign } => {
                let (b, c) = self.growth_direction(face, sign as i8);
                Descent { unit: faces.len(), face: arrangement.face_name(face), a: f64::from(sign as i8), b, c }
            }
        }
    }

    /// `sign` times a face's projected gradient, over its length.
    fn growth_direction(&self, face: FaceId, sign: i8) -> (Vec<f64>, f64) {
        let gradient = self.first().point.optimum.projected_gradient(face);
        self.weights(|j, bits| {
            let quotient = |bits| {
                let values = gradient(bits);
                values[j].over(&values.iter().map(|value| value * value).sum::<Ball>().sqrt(bits), bits)
            };
            let entry =
                (0..32).find_map(|doublings| quotient(bits << doublings)).expect("the gradient is longer than λ");
            &entry * &BigInt::from(sign)
        })
    }

    /// (b, c) from enclosures of each of the d + 1 weights.
    fn weights(&self, enclose: impl Fn(usize, u64) -> Ball) -> (Vec<f64>, f64) {
        let (weight, features) = (|j| nearest(|bits| enclose(j, bits)), self.arrangement().points.rows[0].len() - 1);
        ((0..features).map(weight).collect(), weight(features))
    }
}
