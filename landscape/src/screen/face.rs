//! One face in floating point.

use num_bigint::BigInt;

use super::{
    data::{Data, coordinates},
    precision::Stored,
};
use crate::{
    arrangement::{Edge, FaceId, linear::dot},
    real::{
        Checked,
        dense::{factor_symmetric, substitute},
        inner,
    },
};

/// A face with an orthonormal basis N, and B = D X N. Products of columns are in the inner product M.
///
/// The screen streams through thousands of these, so their numbers lie in two blocks to spare it cache misses.
pub struct FaceTable<S> {
    /// The number of vectors in N.
    pub size: usize,
    rank: usize,
    /// A bound on the norm of B.
    pub norm: Checked,
    /// N, BᵀB, Bᵀy, √μ Bᵀ1, Σ y x, Σ x xᵀ and the walls' normals.
    values: Box<[S]>,
    /// The weight of each vector of N, then the bound of each wall.
    bounds: Box<[f64]>,
    pub edges: Box<[EdgeTable<S>]>,
}

pub struct EdgeTable<S> {
    /// A unit vector e.
    pub direction: Vec<S>,
    pub weight: Checked,
    /// The zero rows that it turns positive, each with x·e.
    pub gained: Vec<(usize, S)>,
    /// √μ times the sum of x·e over those and the `+` rows.
    pub mean: S,
    /// A bound on the length of its output o, which is X e over those and the `+` rows.
    pub norm: Checked,
    /// With B α the part of o that the face itself can give, bounds on ‖α‖ and on the length of o − B α.
    pub lever: Checked,
    pub rest: Checked,
}

impl<S: Stored> FaceTable<S> {
    #[cold]
    pub fn new(data: &Data<S>, id: FaceId) -> Self {
        let arrangement = &*data.arrangement;
        let (geometry, [moment, correlation, sum]) = (arrangement.geometry(id), data.moments(arrangement.plus(id)));
        let vectors = geometry.basis.iter().zip(&geometry.norms).map(|(v, norm)| coordinates(arrangement, v, norm));
        let vectors: Vec<Vec<S>> = vectors.collect();
        let means: Vec<S> = vectors.iter().map(|vector| inner(vector, &sum)).collect();
        let (columns, moment) = (|| vectors.iter().zip(&means), &moment);
        let gram: Vec<S> =
            columns().flat_map(|(a, &p)| columns().map(move |(b, &q)| bilinear(moment, a, b) - p * q)).collect();
        let fit = columns().map(|(vector, &mean)| inner(vector, &correlation) - mean * data.y_mean).collect();
        let weights: Vec<f64> = vectors.iter().map(|vector| data.weight(vector).unchecked()).collect();
        let trace = gram.iter().step_by(vectors.len() + 1).map(|entry| entry.rounded()).sum();
        let walls = arrangement.wall_normals(id).map(|row| wall(data, &row, &geometry.norms, &gram, &weights));
        let (wall_bounds, normals): (Vec<f64>, Vec<Vec<S>>) = walls.unzip();
        let outputs = Outputs { moment, sum: &sum, vectors: &vectors, means: &means, gram: &gram, weights: &weights };
        Self {
            size: vectors.len(),
            rank: data.rank,
            norm: length_bound(data, trace, Checked::of(weights.iter().sum())),
            bounds: weights.iter().copied().chain(wall_bounds).collect(),
            edges: geometry.edges.iter().map(|edge| EdgeTable::new(data, edge, &outputs)).collect(),
            values: [vectors.concat(), gram, fit, means, correlation, moment.clone(), normals.concat()].concat().into(),
        }
    }

    /// The vectors of N, end to end.
    #[inline]
    pub fn basis(&self) -> &[S] {
        &self.values[..self.size * self.rank]
    }

    /// A row of BᵀB.
    #[inline]
    pub fn gram(&self, row: usize) -> &[S] {
        &self.values[self.size * (self.rank + row)..][..self.size]
    }

    /// Bᵀy.
    #[inline]
    pub fn fit(&self) -> &[S] {
        self.gram(self.size)
    }

    /// √μ Bᵀ1.
    #[inline]
    pub fn means(&self) -> &[S] {
        self.gram(self.size + 1)
    }

    /// Σ y x over the `+` rows.
    #[inline]
    pub fn correlation(&self) -> &[S] {
        &self.values[self.size * (self.rank + self.size + 2)..][..self.rank]
    }

    /// Σ x xᵀ over the `+` rows.
    #[inline]
    pub fn moment(&self) -> &[S] {
        &self.values[self.moment_start()..][..self.rank * self.rank]
    }

    #[inline]
    fn moment_start(&self) -> usize {
        self.size * (self.rank + self.size + 2) + self.rank
    }

    #[inline]
    pub fn weights(&self) -> &[f64] {
        &self.bounds[..self.size]
    }

    /// For each wall, a bound on ‖B ω‖ and its unit normal ω in the basis N, which is positive on the face.
    #[inline]
    pub fn walls(&self) -> impl Iterator<Item = (&f64, &[S])> {
        let normals = &self.values[self.moment_start() + self.rank * self.rank..];
        self.bounds[self.size..]
            .iter()
            .enumerate()
            .map(move |(wall, bound)| (bound, &normals[wall * self.size..][..self.size]))
    }
}

/// What the edges of a face read of its `+` rows and its basis.
struct Outputs<'a, S> {
    /// Σ x xᵀ and √μ Σ x.
    moment: &'a [S],
    sum: &'a [S],
    /// N, √μ Bᵀ1, BᵀB, and the weight of each vector of N.
    vectors: &'a [Vec<S>],
    means: &'a [S],
    gram: &'a [S],
    weights: &'a [f64],
}

impl<S: Stored> Outputs<'_, S> {
    /// Bounds on ‖α‖ and ‖o − B α‖, for about the α that makes the second least. The output o is of a direction of
    /// some weight, and has this mean and squared length.
    fn split(&self, data: &Data<S>, direction: &[S], weight: Checked, mean: S, square: S) -> [Checked; 2] {
        let product = |(vector, &own): (&Vec<S>, &S)| bilinear(self.moment, vector, direction) - own * mean;
        let products: Vec<S> = self.vectors.iter().zip(self.means).map(product).collect();
        let (mut factors, mut alpha) = (self.gram.to_vec(), products.clone());
        factor_symmetric(&mut factors, alpha.len(), |_, pivot| pivot);
        substitute(&factors, alpha.len(), &mut alpha);
        let rest = square - S::of(2.0) * inner(&alpha, &products) + bilinear(self.gram, &alpha, &alpha);
        let own: f64 = alpha.iter().zip(self.weights).map(|(entry, weight)| entry.rounded().abs() * weight).sum();
        let lever = Checked::length_of(alpha.iter().map(|entry| entry.rounded())).above();
        [lever, length_bound(data, rest.rounded(), weight + own)]
    }
}

impl<S: Stored> EdgeTable<S> {
    fn new(data: &Data<S>, edge: &Edge, outputs: &Outputs<S>) -> Self {
        let Outputs { moment, sum, .. } = outputs;
        let direction = coordinates(&data.arrangement, &edge.direction, &dot(&edge.direction, &edge.direction));
        let rows = edge.plus.intersection(&data.arrangement.points.firsts);
        let gained: Vec<_> = rows.iter().map(|row| (row, inner(data.row(row), &direction))).collect();
        let mean = gained.iter().fold(inner(sum, &direction), |mean, &(row, x)| mean + data.shares[row] * x);
        let square = gained.iter().fold(bilinear(moment, &direction, &direction), |sum, &(_, x)| sum + x * x);
        let (weight, square) = (data.weight(&direction), square - mean * mean);
        let [lever, rest] = outputs.split(data, &direction, weight, mean, square);
        Self { norm: length_bound(data, square.rounded(), weight), weight, direction, gained, mean, lever, rest }
    }
}

/// The wall whose row has these products with the integer basis, which has these squared norms.
fn wall<S: Stored>(
    data: &Data<S>,
    products: &[BigInt],
    norms: &[BigInt],
    gram: &[S],
    weights: &[f64],
) -> (f64, Vec<S>) {
    let add =
        |(top, bottom): (BigInt, BigInt), (product, norm)| (top * norm + &bottom * product * product, bottom * norm);
    let (top, bottom) = products.iter().zip(norms).fold((BigInt::ZERO, BigInt::from(1)), add);
    // The row's projection on the basis has the squared length top / bottom.
    let entry = |(product, norm)| S::of_root(&(product * &bottom), &(&top * &bottom * norm), 0);
    let normal: Vec<S> = products.iter().zip(norms).map(entry).collect();
    let weight = normal.iter().zip(weights).map(|(entry, weight)| entry.rounded().abs() * weight).sum();
    let norm = length_bound(data, bilinear(gram, &normal, &normal).rounded(), Checked::of(weight));
    (norm.unchecked(), normal)
}

fn bilinear<S: Stored>(matrix: &[S], a: &[S], b: &[S]) -> S {
    matrix.chunks(b.len()).zip(a).fold(S::default(), |sum, (row, &a)| sum + a * inner(row, b))
}

/// A bound on a length, from its computed square and the weight of its direction.
fn length_bound<S: Stored>(data: &Data<S>, square: f64, weight: Checked) -> Checked {
    (Checked::of(square).max(Checked::ZERO) + weight.squared() * (64.0 * data.moment_error())).sqrt().above()
}
