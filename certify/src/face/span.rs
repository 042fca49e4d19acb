//! The span of some integer vectors, and the exact projection on its orthogonal complement.

use landscape::alone::dot;
use num_bigint::BigInt;
use num_traits::{One, Zero};

/// With B a basis by rows, it holds det(B Bᵀ) and adj(B Bᵀ) B. Both are integers, so no gcd is ever taken.
#[derive(Clone)]
pub struct Span {
    pub basis: Vec<Vec<BigInt>>,
    pub volume: BigInt,
    /// They lie in the span, and the product of the i-th with the j-th of the basis is `volume` if i = j and else 0.
    pub duals: Vec<Vec<BigInt>>,
}

impl Default for Span {
    fn default() -> Self {
        Self { basis: Vec::new(), volume: BigInt::one(), duals: Vec::new() }
    }
}

impl Span {
    pub fn rank(&self) -> usize {
        self.basis.len()
    }

    /// `volume` times the multiples of the basis that make up the part of a vector in the span.
    pub fn coordinates(&self, vector: &[BigInt]) -> Vec<BigInt> {
        self.duals.iter().map(|dual| dot(dual, vector)).collect()
    }

    /// `volume` times the part of a vector that is orthogonal to the span.
    pub fn beside(&self, vector: &[BigInt]) -> Vec<BigInt> {
        self.without(vector, &self.coordinates(vector))
    }

    fn without(&self, vector: &[BigInt], coordinates: &[BigInt]) -> Vec<BigInt> {
        let mut rest: Vec<BigInt> = vector.iter().map(|entry| entry * &self.volume).collect();
        for (coordinate, axis) in coordinates.iter().zip(&self.basis) {
            rest.iter_mut().zip(axis).for_each(|(entry, along)| *entry -= coordinate * along);
        }
        rest
    }

    pub fn holds(&self, vector: &[BigInt]) -> bool {
        self.rank() == vector.len() || self.beside(vector).iter().all(Zero::is_zero)
    }

    /// Adds a vector, and says whether that raised the rank.
    pub fn insert(&mut self, vector: &[BigInt]) -> bool {
        if self.rank() == vector.len() {
            return false;
        }
        let coordinates = self.coordinates(vector);
        let rest = self.without(vector, &coordinates);
        let volume = dot(&rest, vector);
        if volume.is_zero() {
            return false;
        }
        for (dual, coordinate) in self.duals.iter_mut().zip(&coordinates) {
            // The quotient is an entry of the new adjugate times the basis, so the division is exact.
            dual.iter_mut()
                .zip(&rest)
                .for_each(|(own, new)| *own = (&*own * &volume - coordinate * new) / &self.volume);
        }
        self.duals.push(rest);
        self.basis.push(vector.to_vec());
        self.volume = volume;
        true
    }

    /// Vectors that span the orthogonal complement in so many dimensions: what is beside the span of each axis.
    pub fn complement(&self, size: usize) -> Vec<Vec<BigInt>> {
        let beside = |axis: usize| {
            let vector: Vec<BigInt> = (0..size).map(|place| u8::from(place == axis).into()).collect();
            self.beside(&vector)
        };
        (0..size).map(beside).collect()
    }

    /// A basis of the same whose entries are half as long: minors, by fraction-free elimination on the largest pivots.
    /// Each vector comes with an axis on which no other has an entry.
    pub fn null_space(&self, size: usize) -> Vec<(usize, Vec<BigInt>)> {
        let (mut rows, mut pivots, mut minor) = (self.basis.clone(), Vec::new(), BigInt::one());
        for index in 0..rows.len() {
            let own = rows[index].clone();
            let pivot = (0..size).max_by_key(|&axis| own[axis].magnitude()).expect("a unit has weights");
            for (_, row) in rows.iter_mut().enumerate().filter(|(other, _)| *other != index) {
                let share = row[pivot].clone();
                row.iter_mut()
                    .zip(&own)
                    .for_each(|(entry, along)| *entry = (&*entry * &own[pivot] - &share * along) / &minor);
            }
            minor = own[pivot].clone();
            pivots.push(pivot);
        }
        let of_axis = |axis: usize| {
            let mut vector = vec![BigInt::ZERO; size];
            vector[axis] = minor.clone();
            pivots.iter().zip(&rows).for_each(|(&pivot, row)| vector[pivot] = -&row[axis]);
            let common = algebra::content(&vector);
            (axis, vector.into_iter().map(|entry| entry / &common).collect())
        };
        (0..size).filter(|axis| !pivots.contains(axis)).map(of_axis).collect()
    }
}

#[test]
fn the_duals_invert_the_basis_and_dependent_vectors_add_nothing() {
    let vectors = [[2, 1, 0, 3], [1, -1, 4, 0], [4, -1, 8, 3], [0, 0, 0, 0], [5, 2, 2, 1]].map(|v| v.map(BigInt::from));
    let mut span = Span::default();
    assert_eq!(vectors.each_ref().map(|vector| span.insert(vector)), [true, true, false, false, true]);
    for (index, axis) in span.basis.iter().enumerate() {
        let expected = (0..3).map(|other| &span.volume * u8::from(other == index));
        assert!(span.coordinates(axis).into_iter().eq(expected));
        assert!(span.complement(4).iter().all(|normal| dot(normal, axis).is_zero()));
        assert!(
            matches!(&span.null_space(4)[..], [(own, normal)] if dot(normal, axis).is_zero() && !normal[*own].is_zero())
        );
    }
    assert!(span.holds(&vectors[2]) && !span.holds(&[1, 0, 0, 0].map(BigInt::from)));
}
