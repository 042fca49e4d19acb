//! One face in floating point.

use num_bigint::BigInt;

use super::data::{Data, coordinates};
use crate::{
    arrangement::{Edge, FaceId, linear::dot},
    real::{
        Checked, Real, Wide,
        dense::{factor_symmetric, substitute},
        inner,
    },
};

/// A face with an orthonormal basis N, and B = D X N. Products of columns are in the inner product M.
///
/// The screen streams through thousands of these, so their numbers lie in two blocks to spare it cache misses.
pub struct FaceTable {
    /// The number of vectors in N.
    pub size: usize,
    rank: usize,
    /// A bound on the norm of B.
    pub norm: Checked,
    /// N, BᵀB, Bᵀy, √μ Bᵀ1, Σ y x and Σ x xᵀ.
    values: Box<[Wide]>,
    /// The weight of each vector of N, then the walls.
    bounds: Box<[f64]>,
    pub edges: Box<[EdgeTable]>,
}

pub struct EdgeTable {
    /// A unit vector e.
    pub direction: Vec<Wide>,
    pub weight: Checked,
    /// The zero rows that it turns positive, each with x·e.
    pub gained: Vec<(usize, Wide)>,
    /// √μ times the sum of x·e over those and the `+` rows.
    pub mean: Wide,
    /// A bound on the length of its output o, which is X e over those and the `+` rows.
    pub norm: Checked,
    /// With B α the part of o that the face itself can give, bounds on ‖α‖ and on the length of o − B α.
    pub lever: Checked,
    pub rest: Checked,
}

impl FaceTable {
    #[cold]
    pub fn new(data: &Data, id: FaceId) -> Self {
        let arrangement = &*data.arrangement;
        let (geometry, [moment, correlation, sum]) = (arrangement.geometry(id), data.moments(arrangement.plus(id)));
        let vectors = geometry.basis.iter().zip(&geometry.norms).map(|(v, norm)| coordinates(arrangement, v, norm));
        let vectors: Vec<Vec<Wide>> = vectors.collect();
        let means: Vec<Wide> = vectors.iter().map(|vector| inner(vector, &sum)).collect();
        let (columns, moment) = (|| vectors.iter().zip(&means), &moment);
        let gram: Vec<Wide> =
            columns().flat_map(|(a, &p)| columns().map(move |(b, &q)| bilinear(moment, a, b) - p * q)).collect();
        let fit = columns().map(|(vector, &mean)| inner(vector, &correlation) - mean * data.y_mean).collect();
        let weights: Vec<f64> = vectors.iter().map(|vector| data.weight(vector).unchecked()).collect();
        let trace = gram.iter().step_by(vectors.len() + 1).map(|entry| entry.rounded()).sum();
        let walls = arrangement.wall_normals(id).flat_map(|row| wall(data, &row, &geometry.norms, &gram, &weights));
        let outputs = Outputs { moment, sum: &sum, vectors: &vectors, means: &means, gram: &gram, weights: &weights };
        Self {
            size: vectors.len(),
            rank: data.rank,
            norm: length_bound(data, trace, Checked::of(weights.iter().sum())),
            bounds: weights.iter().copied().chain(walls).collect(),
            edges: geometry.edges.iter().map(|edge| EdgeTable::new(data, edge, &outputs)).collect(),
            values: [vectors.concat(), gram, fit, means, correlation, moment.clone()].concat().into(),
        }
    }

    /// The vectors of N, end to end.
    #[inline]
    pub fn basis(&self) -> &[Wide] {
        &self.values[..self.size * self.rank]
    }

    /// A row of BᵀB.
    #[inline]
    pub fn gram(&self, row: usize) -> &[Wide] {
        &self.values[self.size * (self.rank + row)..][..self.size]
    }

    /// Bᵀy.
    #[inline]
    pub fn fit(&self) -> &[Wide] {
        self.gram(self.size)
    }

    /// √μ Bᵀ1.
    #[inline]
    pub fn means(&self) -> &[Wide] {
        self.gram(self.size + 1)
    }

    /// Σ y x over the `+` rows.
    #[inline]
    pub fn correlation(&self) -> &[Wide] {
        &self.values[self.size * (self.rank + self.size + 2)..][..self.rank]
    }

    /// Σ x xᵀ over the `+` rows.
    #[inline]
    pub fn moment(&self) -> &[Wide] {
        &self.values[self.values.len() - self.rank * self.rank..]
    }

    #[inline]
    pub fn weights(&self) -> &[f64] {
        &self.bounds[..self.size]
    }

    /// For each wall, a bound on ‖B ω‖ and its unit normal ω in the basis N, which is positive on the face.
    #[inline]
    pub fn walls(&self) -> impl Iterator<Item = (&f64, &[f64])> {
        self.bounds[self.size..].chunks(self.size + 1).filter_map(<[f64]>::split_first)
    }
}

/// What the edges of a face read of its `+` rows and its basis.
struct Outputs<'a> {
    /// Σ x xᵀ and √μ Σ x.
    moment: &'a [Wide],
    sum: &'a [Wide],
    /// N, √μ Bᵀ1, BᵀB, and the weight of each vector of N.
    vectors: &'a [Vec<Wide>],
    means: &'a [Wide],
    gram: &'a [Wide],
    weights: &'a [f64],
}

impl Outputs<'_> {
    /// Bounds on ‖α‖ and ‖o − B α‖, for about the α that makes the second least. The output o is of a direction of
    /// some weight, and has this mean and squared length.
    fn split(&self, data: &Data, direction: &[Wide], weight: Checked, mean: Wide, square: Wide) -> [Checked; 2] {
        let product = |(vector, &own): (&Vec<Wide>, &Wide)| bilinear(self.moment, vector, direction) - own * mean;
        let products: Vec<Wide> = self.vectors.iter().zip(self.means).map(product).collect();
        let (mut factors, mut alpha) = (self.gram.to_vec(), products.clone());
        factor_symmetric(&mut factors, alpha.len(), |_, pivot| pivot);
        substitute(&factors, alpha.len(), &mut alpha);
        let rest = square - Wide::of(2.0) * inner(&alpha, &products) + bilinear(self.gram, &alpha, &alpha);
        let own: f64 = alpha.iter().zip(self.weights).map(|(entry, weight)| entry.rounded().abs() * weight).sum();
        let lever = Checked::length_of(alpha.iter().map(|entry| entry.rounded())).above();
        [lever, length_bound(data, rest.rounded(), weight + own)]
    }
}

impl EdgeTable {
    fn new(data: &Data, edge: &Edge, outputs: &Outputs) -> Self {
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
fn wall(data: &Data, products: &[BigInt], norms: &[BigInt], gram: &[Wide], weights: &[f64]) -> Vec<f64> {
    let add =
        |(top, bottom): (BigInt, BigInt), (product, norm)| (top * norm + &bottom * product * product, bottom * norm);
    let (top, bottom) = products.iter().zip(norms).fold((BigInt::ZERO, BigInt::from(1)), add);
    // The row's projection on the basis has the squared length top / bottom.
    let entry = |(product, norm)| Wide::over_root(&(product * &bottom), &(&top * &bottom * norm));
    let normal: Vec<Wide> = products.iter().zip(norms).map(entry).collect();
    let weight = normal.iter().zip(weights).map(|(entry, weight)| entry.rounded().abs() * weight).sum();
    let norm = length_bound(data, bilinear(gram, &normal, &normal).rounded(), Checked::of(weight));
    [norm.unchecked()].into_iter().chain(normal.iter().map(|entry| entry.rounded())).collect()
}

fn bilinear(matrix: &[Wide], a: &[Wide], b: &[Wide]) -> Wide {
    matrix.chunks(b.len()).zip(a).fold(Wide::default(), |sum, (row, &a)| sum + a * inner(row, b))
}

/// A bound on a length, from its computed square and the weight of its direction.
fn length_bound(data: &Data, square: f64, weight: Checked) -> Checked {
    (Checked::of(square).max(Checked::ZERO) + weight.squared() * (64.0 * data.moment_error())).sqrt().above()
}
