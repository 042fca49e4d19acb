//! The rows (x_i, 1) as integer vectors, and the rays of the arrangements that subsets of them make.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use super::{
    Rows,
    limits::RANK,
    linear::{Vector, cleared, combination, dot, extend_orthogonal},
};
use crate::problem::{Problem, limits::common_denominator};

pub struct Points {
    /// The common denominator of the features.
    pub scale: BigInt,
    /// `scale` times (x_i, 1), or times (x_i, 0) if units have no hidden bias.
    pub rows: Vec<Vector>,
    pub has_ones: bool,
    /// Whether units have an output on their `-` rows, so that every face but the origin is live.
    pub is_leaky: bool,
    /// An orthogonal basis of their span: the unit vectors if that is everything.
    pub basis: Vec<Vector>,
    /// The product of their squared lengths.
    pub volume: BigInt,
    /// The distinct points in increasing order of x, each as the rows that repeat it.
    pub distinct: Vec<Vec<usize>>,
    /// The first row of each of them.
    pub firsts: Rows,
    /// The rows end to end, if products of them cannot overflow an i128.
    short: Option<Vec<i64>>,
}

/// A way out of a face that has some rows at zero, into a face of one more dimension.
pub struct Edge {
    /// It lies in the span of those rows, and so is orthogonal to the face.
    pub direction: Vector,
    /// The rows that it turns positive, and those that stay zero.
    pub plus: Rows,
    pub zero: Rows,
}

/// Both directions of each line that some of these vectors' hyperplanes cut out of their span.
pub fn rays(vectors: Vec<Vector>) -> Vec<Vector> {
    let all = Rows::new(vectors.len(), 0..vectors.len());
    Points::of_rows(vectors, 1.into(), false, usize::MAX).edges(&all).into_iter().map(|edge| edge.direction).collect()
}

fn shorten<'a>(entries: impl IntoIterator<Item = &'a BigInt>) -> Option<Vec<i64>> {
    entries.into_iter().map(|entry| entry.to_i64().filter(|_| entry.bits() <= 58)).collect()
}

impl Points {
    /// The rows of a problem whose faces are to be listed. One of too high a rank is only good for being refused.
    pub fn new(problem: &Problem) -> Self {
        Self::up_to_rank(problem, RANK + 1)
    }

    pub fn of_any_rank(problem: &Problem) -> Self {
        Self::up_to_rank(problem, usize::MAX)
    }

    fn up_to_rank(problem: &Problem, most_rank: usize) -> Self {
        let scale = common_denominator(problem.x().iter().flatten(), u64::MAX).unwrap_or_default();
        let has_ones = problem.has_hidden_bias();
        let row =
            |x: &Vec<_>| x.iter().map(|value| cleared(value, &scale)).chain([&scale * u8::from(has_ones)]).collect();
        let rows = problem.x().iter().map(row).collect();
        Self { is_leaky: problem.model().is_leaky(), ..Self::of_rows(rows, scale, has_ones, most_rank) }
    }

    fn of_rows(rows: Vec<Vector>, scale: BigInt, has_ones: bool, most_rank: usize) -> Self {
        let (size, mut basis) = (rows[0].len(), Vec::new());
        extend_orthogonal(&mut basis, &rows, size.min(most_rank));
        if basis.len() == size {
            basis = (0..size).map(|i| (0..size).map(|j| u8::from(i == j).into()).collect()).collect();
        }
        let mut order: Vec<usize> = (0..rows.len()).collect();
        order.sort_by_key(|&row| &rows[row]);
        let distinct: Vec<Vec<usize>> = order.chunk_by(|&a, &b| rows[a] == rows[b]).map(Vec::from).collect();
        let firsts = Rows::new(rows.len(), distinct.iter().map(|rows| rows[0]));
        let short = shorten(rows.iter().flatten());
        let volume = basis.iter().map(|axis| dot(axis, axis)).product();
        Self { scale, rows, has_ones, is_leaky: false, basis, volume, distinct, firsts, short }
    }

    pub fn rank(&self) -> usize {
        self.basis.len()
    }

    /// A row's products with the basis. Its product with a vector v of the span is the product of these with
    /// [`weights(v)`](Self::weights), over [`volume`](Self::volume). Moments so need `rank` columns, not d + 1.
    pub fn coordinates(&self, row: usize) -> Vector {
        self.basis.iter().map(|axis| dot(axis, &self.rows[row])).collect()
    }

    /// The multiples of the basis that add up to `volume` times a vector of the span.
    pub fn weights(&self, vector: &[BigInt]) -> Vector {
        if self.rank() == vector.len() {
            return vector.to_vec();
        }
        self.basis.iter().map(|axis| dot(axis, vector) * (&self.volume / dot(axis, axis))).collect()
    }

    /// The first row of each distinct point, in increasing order of x.
    pub fn representatives(&self) -> impl Iterator<Item = usize> {
        self.distinct.iter().map(|rows| rows[0])
    }

    /// For each distinct point, the sum of some values over the rows that repeat it.
    pub fn sums(&self, values: &[BigRational]) -> Vec<BigRational> {
        self.distinct.iter().map(|rows| rows.iter().map(|&row| &values[row]).sum()).collect()
    }

    /// An orthogonal basis of the span of some rows.
    pub fn span(&self, rows: &Rows) -> Vec<Vector> {
        let mut span = Vec::new();
        extend_orthogonal(&mut span, rows.iter().map(|i| &self.rows[i]), self.rank());
        span
    }

    /// The edges of any face whose zero rows these are: the rays of those rows' own arrangement.
    pub fn edges(&self, zero: &Rows) -> Vec<Edge> {
        let (span, mut edges) = (self.span(zero), Vec::new());
        if !span.is_empty() {
            let span = if span.len() == self.rank() { self.basis.clone() } else { span };
            // A row at the origin is zero on every face.
            let free = Rows::new(self.rows.len(), zero.iter().filter(|&row| !self.rows[row].iter().all(Zero::is_zero)));
            self.descend(zero, &free, &span, None, &mut edges);
        }
        edges
    }

    /// Cuts the space of `basis` by one row after another until a line is left. `free` are the rows of `all` that
    /// did not vanish before the last cut. Each line is reached once, by the first rows that define it.
    fn descend(&self, all: &Rows, free: &Rows, basis: &[Vector], last: Option<usize>, edges: &mut Vec<Edge>) {
        let signs: Vec<[Rows; 2]> = basis.iter().map(|vector| self.signs(free, vector)).collect();
        let still_free = signs.iter().flatten().fold(Rows::new(self.rows.len(), []), |union, rows| union.union(rows));
        if free.without(&still_free).iter().next() != last {
            return;
        }
        if let ([direction], [[plus, minus]]) = (basis, &signs[..]) {
            let zero = all.without(&still_free);
            edges.push(Edge { direction: direction.clone(), plus: plus.clone(), zero: zero.clone() });
            edges.push(Edge { direction: direction.iter().map(|entry| -entry).collect(), plus: minus.clone(), zero });
            return;
        }
        for row in still_free.iter().filter(|&row| Some(row) > last && self.firsts.contains(row)) {
            let values: Vec<BigInt> = basis.iter().map(|vector| dot(&self.rows[row], vector)).collect();
            let pivot = values.iter().position(|value| !value.is_zero()).expect("the row is free");
            let cut = |i: usize| combination(&values[pivot], &basis[i], &values[i], &basis[pivot]);
            let smaller: Vec<Vector> = (0..basis.len()).filter(|&i| i != pivot).map(cut).collect();
            self.descend(all, &still_free, &smaller, Some(row), edges);
        }
    }

    /// Those of `rows` that are positive on a vector, and those that are negative.
    pub fn signs(&self, rows: &Rows, vector: &Vector) -> [Rows; 2] {
        let mut sets = [(); 2].map(|()| Rows::new(self.rows.len(), []));
        let short = self.short.as_ref().zip(shorten(vector));
        for row in rows.iter() {
            let value: i128 = match &short {
                Some((all, v)) => {
                    v.iter().zip(&all[row * v.len()..]).map(|(&a, &b)| i128::from(a) * i128::from(b)).sum()
                }
                None => dot(&self.rows[row], vector).signum().to_i128().unwrap_or(0),
            };
            if value != 0 {
                sets[usize::from(value < 0)].insert(row);
            }
        }
        sets
    }
}
