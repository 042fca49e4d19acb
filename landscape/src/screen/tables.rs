//! The data and the faces in floating point, in an orthonormal basis of the rows' span.
//!
//! Every quantity of the screen is built from moments Σ x xᵀ over sets of rows, so its cost for a support does not
//! depend on their number. With σ_j the length of column j, the **weight** of a direction e is Σ |e_j| σ_j. It
//! bounds the length of X e on any set of rows, and rounding errors are bounded in terms of it.

use std::sync::OnceLock;

use num_bigint::BigInt;
use num_rational::BigRational;

use super::real::{Real, Wide, inner};
use crate::{
    Problem,
    faces::{Arrangement, CellId, Edge, FaceId, linear::dot, members},
};

/// The screen is off unless λ, ‖y‖ and each σ_j lie between this and its inverse. With that and the bound on a
/// trial point, no error bound overflows and underflow is far below each of them.
const RANGE: f64 = 1e40;

pub struct Tables {
    pub rank: usize,
    /// The rows, end to end.
    x: Vec<Wide>,
    pub y: Vec<Wide>,
    pub y_norm: f64,
    pub lambda: Wide,
    /// x xᵀ of each row.
    squares: Vec<Wide>,
    column_norms: Vec<f64>,
    faces: Vec<OnceLock<Box<FaceTable>>>,
}

/// A face with an orthonormal basis N, and B = D X N.
pub struct FaceTable {
    pub size: usize,
    /// The vectors of N, end to end.
    pub basis: Vec<Wide>,
    pub weights: Vec<f64>,
    /// A bound on the norm of B.
    pub norm: f64,
    /// Σ x xᵀ and Σ y x over the `+` rows.
    pub moment: Vec<Wide>,
    pub correlation: Vec<Wide>,
    /// BᵀB and Bᵀy.
    pub gram: Vec<Wide>,
    pub fit: Vec<Wide>,
    pub walls: Vec<Wall>,
    pub edges: Vec<EdgeTable>,
}

pub struct Wall {
    /// A unit vector ω in the face's basis, positive on the face.
    pub normal: Vec<f64>,
    /// A bound on ‖B ω‖.
    pub norm: f64,
}

pub struct EdgeTable {
    /// A unit vector e.
    pub direction: Vec<Wide>,
    pub weight: f64,
    /// The zero rows that it turns positive, each with x·e.
    pub gained: Vec<(usize, Wide)>,
    /// A bound on the length of X e over those and the `+` rows.
    pub norm: f64,
}

fn wide(value: &BigRational) -> Wide {
    Wide::over_root(value.numer(), &value.denom().pow(2))
}

/// A little more than `value`: enough to cover the rounding of the few f64 operations that made it.
pub fn above(value: f64) -> f64 {
    value * (1.0 + 1e-11)
}

impl Tables {
    pub fn new(problem: &Problem, arrangement: &Arrangement) -> Option<Self> {
        let (points, rank) = (&arrangement.points, arrangement.points.rank());
        let x: Vec<Wide> =
            points.rows.iter().flat_map(|row| coordinates(arrangement, row, &points.scale.pow(2))).collect();
        let y: Vec<Wide> = problem.targets().iter().map(wide).collect();
        let length =
            |values: &mut dyn Iterator<Item = &Wide>| above(values.map(|v| v.rounded().powi(2)).sum::<f64>().sqrt());
        let tables = Self {
            rank,
            y_norm: length(&mut y.iter()),
            lambda: wide(problem.lambda()),
            squares: x.chunks(rank).flat_map(|x| x.iter().flat_map(move |&a| x.iter().map(move |&b| a * b))).collect(),
            column_norms: (0..rank).map(|j| length(&mut x[j..].iter().step_by(rank))).collect(),
            faces: (0..arrangement.face_count()).map(|_| OnceLock::new()).collect(),
            x,
            y,
        };
        // An upper bound is all that ‖y‖ is used as, so a tiny one can be raised.
        let tables = Self { y_norm: if tables.y_norm < 1.0 / RANGE { 1.0 / RANGE } else { tables.y_norm }, ..tables };
        let mut sizes = tables.column_norms.iter().copied().chain([tables.y_norm, tables.lambda.rounded()]);
        sizes.all(|size| (1.0 / RANGE..=RANGE).contains(&size)).then_some(tables)
    }

    /// A bound on the error of a moment's entry (j, k) over σ_j σ_k. A running moment is summed afresh once it has
    /// had n updates, so none takes more than 3n additions.
    pub fn moment_error(&self) -> f64 {
        Wide::UNIT * (3 * self.y.len() + 4) as f64
    }

    pub fn row(&self, row: usize) -> &[Wide] {
        &self.x[row * self.rank..][..self.rank]
    }

    #[inline]
    pub fn face(&self, arrangement: &Arrangement, id: FaceId) -> &FaceTable {
        self.faces[id.0].get_or_init(|| Box::new(self.tabulate(arrangement, id)))
    }

    /// For each cell from `cell` on, the moment of the `+` rows that the two share, end to end.
    pub fn shared_moments(&self, arrangement: &Arrangement, cell: CellId, moments: &mut Vec<Wide>) {
        let (own, size) = (arrangement.cell(cell).words(), self.rank * self.rank);
        let (mut held, mut updates) = (CellId::DEAD, 0);
        moments.clear();
        for other in (cell.0..arrangement.cell_count()).map(CellId) {
            if held == CellId::DEAD || updates > self.y.len() {
                (held, updates) = (CellId::DEAD, 0);
                moments.resize(moments.len() + size, Wide::default());
            } else {
                moments.extend_from_within(moments.len() - size..);
            }
            let (start, [old, new]) = (moments.len() - size, [held, other].map(|cell| arrangement.cell(cell)));
            for row in members(own.iter().zip(old.words()).zip(new.words()).map(|((own, old), new)| own & (old ^ new)))
            {
                for (sum, &term) in moments[start..].iter_mut().zip(&self.squares[row * size..]) {
                    *sum = if new.contains(row) { *sum + term } else { *sum - term };
                }
                updates += usize::from(held != CellId::DEAD);
            }
            held = other;
        }
    }

    fn weight(&self, direction: &[Wide]) -> f64 {
        above(direction.iter().zip(&self.column_norms).map(|(entry, norm)| entry.rounded().abs() * norm).sum())
    }

    #[cold]
    fn tabulate(&self, arrangement: &Arrangement, id: FaceId) -> FaceTable {
        let (geometry, rank) = (arrangement.geometry(id), self.rank);
        let vectors: Vec<Vec<Wide>> =
            geometry.basis.iter().zip(&geometry.norms).map(|(v, n)| coordinates(arrangement, v, n)).collect();
        let (mut moment, mut correlation) = (vec![Wide::default(); rank * rank], vec![Wide::default(); rank]);
        for row in arrangement.plus(id).iter() {
            moment.iter_mut().zip(&self.squares[row * rank * rank..]).for_each(|(sum, &term)| *sum = *sum + term);
            correlation.iter_mut().zip(self.row(row)).for_each(|(sum, &x)| *sum = *sum + x * self.y[row]);
        }
        let gram: Vec<Wide> = vectors.iter().flat_map(|a| vectors.iter().map(|b| bilinear(&moment, a, b))).collect();
        let weights: Vec<f64> = vectors.iter().map(|vector| self.weight(vector)).collect();
        let trace = gram.iter().step_by(vectors.len() + 1).map(|entry| entry.rounded()).sum();
        FaceTable {
            size: vectors.len(),
            basis: vectors.concat(),
            norm: self.length_bound(trace, weights.iter().sum()),
            fit: vectors.iter().map(|vector| inner(vector, &correlation)).collect(),
            walls: arrangement
                .wall_normals(id)
                .map(|normal| self.wall(&normal, &geometry.norms, &gram, &weights))
                .collect(),
            edges: geometry.edges.iter().map(|edge| self.edge(arrangement, edge, &moment)).collect(),
            weights,
            moment,
            correlation,
            gram,
        }
    }

    fn edge(&self, arrangement: &Arrangement, edge: &Edge, moment: &[Wide]) -> EdgeTable {
        let direction = coordinates(arrangement, &edge.direction, &dot(&edge.direction, &edge.direction));
        let gained: Vec<(usize, Wide)> = edge.plus.iter().map(|row| (row, inner(self.row(row), &direction))).collect();
        let square =
            gained.iter().fold(bilinear(moment, &direction, &direction), |sum, &(_, value)| sum + value * value);
        let weight = self.weight(&direction);
        EdgeTable { norm: self.length_bound(square.rounded(), weight), weight, direction, gained }
    }

    /// A bound on a length, from its computed square and the weight of its direction.
    fn length_bound(&self, square: f64, weight: f64) -> f64 {
        above((square.max(0.0) + 64.0 * self.moment_error() * weight * weight).sqrt())
    }

    /// The wall whose row has these products with the integer basis, which has these squared norms.
    fn wall(&self, products: &[BigInt], norms: &[BigInt], gram: &[Wide], weights: &[f64]) -> Wall {
        let square: BigRational =
            products.iter().zip(norms).map(|(p, norm)| BigRational::new(p * p, norm.clone())).sum();
        let entry =
            |(product, norm)| Wide::over_root(&(product * square.denom()), &(square.numer() * square.denom() * norm));
        let normal: Vec<Wide> = products.iter().zip(norms).map(entry).collect();
        let weight = normal.iter().zip(weights).map(|(entry, weight)| entry.rounded().abs() * weight).sum();
        Wall {
            norm: self.length_bound(bilinear(gram, &normal, &normal).rounded(), weight),
            normal: normal.iter().map(|n| n.rounded()).collect(),
        }
    }
}

/// `vector / √square` in the orthonormal basis.
fn coordinates(arrangement: &Arrangement, vector: &[BigInt], square: &BigInt) -> Vec<Wide> {
    arrangement
        .points
        .basis
        .iter()
        .map(|axis| Wide::over_root(&dot(axis, vector), &(dot(axis, axis) * square)))
        .collect()
}

fn bilinear(matrix: &[Wide], a: &[Wide], b: &[Wide]) -> Wide {
    matrix.chunks(b.len()).zip(a).fold(Wide::default(), |sum, (row, &a)| sum + a * inner(row, b))
}
