//! Symmetries of the data, which prove losses equal with no algebra.
//!
//! A permutation of the rows that keeps X Xᵀ is made by an orthogonal map of the weights, which keeps the penalty. If it
//! also keeps y, or turns it into −y, it maps each stationary point to one of the same loss on the permuted faces.

use std::collections::HashMap;

use num_rational::BigRational;

use crate::{
    arrangement::{
        Points,
        linear::{Vector, dot, extend_orthogonal},
    },
    proof::Data,
};

/// The search stops after trying this many images of a basis. A symmetry that it misses only costs algebra.
const MOST_TRIES: usize = 50_000;

/// Permutations of the distinct points.
pub struct Symmetries {
    /// The first row of each distinct point.
    rows: Vec<usize>,
    /// For each symmetry, the image of each point.
    images: Vec<Vec<usize>>,
}

/// The search for the symmetries of one sign. A linear map is fixed by where it takes a basis of points.
struct Backtrack<'a> {
    vectors: Vec<&'a Vector>,
    /// What a point's image must have, and what each point has: its number of rows, and their sum of y.
    wanted: Vec<(usize, BigRational)>,
    labels: &'a [(usize, BigRational)],
    basis: &'a [usize],
    tries: usize,
}

impl Symmetries {
    pub fn of(data: &Data) -> Self {
        let points = &data.arrangement.points;
        let label = |rows: &Vec<usize>| (rows.len(), rows.iter().map(|&row| &data.objective.y[row]).sum());
        let labels: Vec<(usize, BigRational)> = points.distinct.iter().map(label).collect();
        let negated = labels.iter().map(|(repeats, sum)| (*repeats, -sum)).collect();
        let (basis, mut images) = (basis_points(points), Vec::new());
        for wanted in [labels.clone(), negated] {
            let vectors = points.representatives().map(|row| &points.rows[row]).collect();
            Backtrack { vectors, wanted, labels: &labels, basis: &basis, tries: 0 }
                .extend(&mut Vec::new(), &mut images);
        }
        Self { rows: points.representatives().collect(), images }
    }

    /// Whether a symmetry maps one support onto another. Each is given by its faces' sign strings.
    pub fn relate(&self, first: &[String], second: &[String]) -> bool {
        let maps = |image: &[usize], from: &String, to: &String| {
            self.rows.iter().zip(image).all(|(&row, &point)| from.as_bytes()[row] == to.as_bytes()[self.rows[point]])
        };
        first.len() == second.len()
            && self.images.iter().any(|image| first.iter().all(|from| second.iter().any(|to| maps(image, from, to))))
    }
}

/// The first distinct points that span all the rows.
fn basis_points(points: &Points) -> Vec<usize> {
    let mut span = Vec::new();
    let adds = |&(_, row): &(usize, usize)| {
        let known = span.len();
        extend_orthogonal(&mut span, [&points.rows[row]], points.rank());
        span.len() > known
    };
    points.representatives().enumerate().filter(adds).map(|(point, _)| point).collect()
}

impl Backtrack<'_> {
    /// Appends each symmetry that takes the first points of the basis to `chosen`.
    fn extend(&mut self, chosen: &mut Vec<usize>, images: &mut Vec<Vec<usize>>) {
        let Some(&source) = self.basis.get(chosen.len()) else { return images.extend(self.permutation(chosen)) };
        for target in 0..self.vectors.len() {
            if self.tries < MOST_TRIES && self.labels[target] == self.wanted[source] {
                self.tries += 1;
                chosen.push(target);
                if self.products(source, &self.basis[..chosen.len()]) == self.products(target, chosen) {
                    self.extend(chosen, images);
                }
                chosen.pop();
            }
        }
    }

    /// The permutation that the map makes, if it takes each point to one with the wanted label. A point is known by its
    /// products with a basis, and the map keeps them.
    fn permutation(&self, chosen: &[usize]) -> Option<Vec<usize>> {
        let points = 0..self.vectors.len();
        let by_products: HashMap<Vector, usize> =
            points.clone().map(|point| (self.products(point, chosen), point)).collect();
        let image = |point: usize| {
            by_products
                .get(&self.products(point, self.basis))
                .copied()
                .filter(|&image| self.labels[image] == self.wanted[point])
        };
        points.map(image).collect()
    }

    fn products(&self, point: usize, others: &[usize]) -> Vector {
        others.iter().map(|&other| dot(self.vectors[point], self.vectors[other])).collect()
    }
}
