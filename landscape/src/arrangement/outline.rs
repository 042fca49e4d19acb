//! The generators of a polyhedral cone, kept up to date as it is cut by one row after another.
//!
//! This is the double description method, in integers.

use algebra::content;
use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::{
    Points, Rows,
    linear::{Vector, dot},
};

/// A cone as all sums of non-negative multiples of `rays` and any multiples of `lines`.
pub struct Outline {
    pub rays: Vec<Ray>,
    lines: Vec<Vector>,
    /// The rows that it has been cut by.
    cuts: Rows,
}

#[derive(Clone)]
pub struct Ray {
    pub direction: Vector,
    /// The cuts that vanish on it.
    tight: Rows,
}

impl Outline {
    /// The whole span of the rows.
    pub fn whole(points: &Points) -> Self {
        Self { rays: Vec::new(), lines: points.basis.clone(), cuts: Rows::new(points.rows.len(), []) }
    }

    /// The directions along which the cone is unbounded both ways. With none it is pointed.
    pub fn lines(&self) -> &[Vector] {
        &self.lines
    }

    /// For each cut that reaches the cone, the indices of the rays on it. These make up a pointed cone's boundary.
    pub fn walls(&self) -> impl Iterator<Item = Vec<usize>> {
        let on_cut = |cut| (0..self.rays.len()).filter(|&ray| self.rays[ray].tight.contains(cut)).collect();
        self.cuts.iter().map(on_cut).filter(|wall: &Vec<usize>| !wall.is_empty())
    }

    /// The parts on which a row that crosses the cone is negative and positive.
    pub fn cut(&self, points: &Points, row: usize) -> [Self; 2] {
        [-1, 1].map(|side| {
            let normal: Vector = points.rows[row].iter().map(|entry| entry * side).collect();
            let mut half = match self.lines.iter().position(|line| !dot(line, &normal).is_zero()) {
                Some(line) => self.halve_line(line, &normal),
                None => self.clip_rays(&normal),
            };
            let on_cut = half.rays.iter_mut().filter(|ray| dot(&ray.direction, &normal).is_zero());
            on_cut.for_each(|ray| ray.tight.insert(row));
            half.cuts.insert(row);
            half
        })
    }

    /// Half of a line becomes a ray, and every other generator slides along it onto the hyperplane.
    fn halve_line(&self, line: usize, normal: &[BigInt]) -> Self {
        let mut lines = self.lines.clone();
        let mut kept = lines.remove(line);
        if dot(&kept, normal).is_negative() {
            kept.iter_mut().for_each(|entry| *entry = -&*entry);
        }
        let slide = |ray: &Ray| Ray { direction: crossing(&kept, &ray.direction, normal), tight: ray.tight.clone() };
        let mut rays: Vec<Ray> = self.rays.iter().map(slide).collect();
        lines.iter_mut().for_each(|line| *line = crossing(&kept, line, normal));
        rays.push(Ray { direction: kept, tight: self.cuts.clone() });
        Self { rays, lines, cuts: self.cuts.clone() }
    }

    /// The rays on the right side stay, and each two neighbours on opposite sides give a new one between them.
    fn clip_rays(&self, normal: &[BigInt]) -> Self {
        let (outside, mut rays): (Vec<Ray>, Vec<Ray>) =
            self.rays.iter().cloned().partition(|ray| dot(&ray.direction, normal).is_negative());
        for inner in self.rays.iter().filter(|ray| dot(&ray.direction, normal).is_positive()) {
            for outer in &outside {
                // Two rays are neighbours just if no third is on every cut that they are both on.
                let tight = inner.tight.intersection(&outer.tight);
                if self.rays.iter().filter(|ray| tight.is_subset(&ray.tight)).count() == 2 {
                    rays.push(Ray { direction: crossing(&inner.direction, &outer.direction, normal), tight });
                }
            }
        }
        Self { rays, lines: self.lines.clone(), cuts: self.cuts.clone() }
    }
}

/// A positive multiple of `other`, plus the multiple of `inner` that puts it on the hyperplane. The normal must be
/// positive on `inner`.
fn crossing(inner: &[BigInt], other: &[BigInt], normal: &[BigInt]) -> Vector {
    let (height, depth) = (dot(inner, normal), dot(other, normal));
    let sum: Vector = inner.iter().zip(other).map(|(inner, other)| &height * other - &depth * inner).collect();
    let common = content(&sum);
    sum.into_iter().map(|entry| entry / &common).collect()
}
