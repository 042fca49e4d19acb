//! One support of the result: a vertex, or a flat set with several. It gives the weights as floats.

use algebra::Ball;
use num_bigint::BigInt;

use super::{Vertex, round::nearest};
use crate::{
    Descent, Landscape, Unit,
    exact::Escape,
    faces::{FaceId, linear::dot},
};

pub struct Entry<'a> {
    /// They share their residual.
    pub vertices: Vec<&'a Vertex>,
    /// The faces of them all, and their sign strings, in the order of those.
    pub faces: Vec<FaceId>,
    pub names: Vec<String>,
}

impl<'a> Entry<'a> {
    pub fn new(landscape: &Landscape, vertices: Vec<&'a Vertex>) -> Self {
        let faces = vertices.iter().flat_map(|vertex| vertex.point.faces());
        let mut named: Vec<(String, FaceId)> =
            faces.map(|&face| (landscape.arrangement.face_name(face), face)).collect();
        named.sort_unstable();
        named.dedup();
        let (names, faces) = named.into_iter().unzip();
        Self { vertices, faces, names }
    }

    pub fn is_flat(&self) -> bool {
        self.vertices.len() > 1
    }

    pub fn failing_edge(&self, landscape: &Landscape) -> Option<Escape> {
        self.vertices
            .iter()
            .find_map(|vertex| *vertex.failing_edge.get_or_init(|| vertex.point.failing_edge(landscape)))
    }

    pub fn growth(&self, landscape: &Landscape) -> Option<Escape> {
        *self.vertices[0].growth.get_or_init(|| self.vertices[0].point.optimum.growth(landscape))
    }

    /// Live units can split to fill every slot, so only the origin has to have a zero unit.
    pub fn is_minimum(&self, landscape: &Landscape) -> bool {
        if self.faces.is_empty() { self.growth(landscape).is_none() } else { self.failing_edge(landscape).is_none() }
    }

    /// The units at the barycentre of the vertices' t.
    pub fn units(&self, landscape: &Landscape) -> Vec<Unit> {
        self.faces.iter().zip(&self.names).map(|(&face, name)| self.unit(landscape, face, name)).collect()
    }

    fn unit(&self, landscape: &Landscape, face: FaceId, name: &str) -> Unit {
        let place = |vertex: &&'a Vertex| Some((&vertex.point, vertex.point.faces().iter().position(|&f| f == face)?));
        let holders: Vec<_> = self.vertices.iter().filter_map(place).collect();
        let (first, unit) = holders[0];
        let a = |bits| {
            let sizes =
                holders.iter().map(|(p, unit)| p.optimum.point.coordinates(bits)[p.optimum.system.t(*unit)].clone());
            let mean = sizes.sum::<Ball>().over(&BigInt::from(self.vertices.len()).into(), bits).unwrap_or_default();
            &mean.sqrt(bits) * &BigInt::from(first.signs[unit] as i8)
        };
        let basis = &landscape.arrangement.geometry(face).basis;
        let weight = |j: usize, bits| {
            let values = first.optimum.point.coordinates(bits);
            &first.optimum.system.q(unit).zip(basis).map(|(q, vector)| &values[q] * &vector[j]).sum::<Ball>() * &a(bits)
        };
        let (b, c) = weights(landscape, weight);
        Unit { face: name.to_owned(), a: nearest(a), b, c }
    }

    /// The escape as a direction of length 1 in (b, c).
    pub fn descent(&self, landscape: &Landscape, escape: Escape) -> Descent {
        let arrangement = &landscape.arrangement;
        match escape {
            Escape::Edge { face, edge } => {
                let edge = &arrangement.geometry(face).edges[edge];
                let length = Ball::from(dot(&edge.direction, &edge.direction));
                let (b, c) = weights(landscape, |j, bits| {
                    Ball::from(edge.direction[j].clone()).over(&length.sqrt(bits), bits).unwrap_or_default()
                });
                let unit = self.faces.iter().position(|&f| f == face).expect("the edge is of one of the faces");
                Descent {
                    unit,
                    face: arrangement.signs(&arrangement.plus(face).union(&edge.plus), &edge.zero),
                    a: 0.0,
                    b,
                    c,
                }
            }
            Escape::Growth { face, sign } => {
                let (b, c) = self.growth_direction(landscape, face, sign as i8);
                Descent { unit: self.faces.len(), face: arrangement.face_name(face), a: f64::from(sign as i8), b, c }
            }
        }
    }

    /// `sign` times a face's projected gradient, over its length.
    fn growth_direction(&self, landscape: &Landscape, face: FaceId, sign: i8) -> (Vec<f64>, f64) {
        let optimum = &self.vertices[0].point.optimum;
        let (gradient, basis) = (optimum.gradient(landscape, face), &landscape.arrangement.geometry(face).basis);
        let component = |j: usize| gradient.along(&basis.iter().map(|vector| &vector[j] * sign).collect::<Vec<_>>());
        let forms: Vec<_> = (0..=landscape.problem.features()).map(component).collect();
        weights(landscape, |j, bits| {
            let quotient = |bits| {
                let values: Vec<Ball> = forms.iter().map(|form| optimum.enclose(form, bits)).collect();
                values[j].over(&values.iter().map(|value| value * value).sum::<Ball>().sqrt(bits), bits)
            };
            (0..32).find_map(|doublings| quotient(bits << doublings)).expect("the gradient is longer than λ")
        })
    }
}

/// (b, c) from enclosures of each of the d + 1 weights.
fn weights(landscape: &Landscape, enclose: impl Fn(usize, u64) -> Ball) -> (Vec<f64>, f64) {
    let (weight, d) = (|j| nearest(|bits| enclose(j, bits)), landscape.problem.features());
    ((0..d).map(weight).collect(), weight(d))
}
