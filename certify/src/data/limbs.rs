//! Vectors of long integers as arrays of short ones, so that sums over many points allocate nothing and carry nothing.
//!
//! An integer is Σ limb_k 2^(48 k), where the limbs may have either sign. A sum of up to 2¹³ vectors has limbs below 2⁶¹, and
//! a limb of a product gathers fewer than 2¹⁸ terms below 2¹⁰⁹, or 2³¹ terms below 2⁹⁶. So nothing overflows.

use num_bigint::{BigInt, BigUint, Sign};

const BITS: u32 = 48;
const MASK: u128 = (1 << BITS) - 1;

/// The most vectors that are added before a product, the most limbs that a row of the data has in all, and the most rows.
const MOST_SUMMANDS: usize = 1 << 13;
const MOST_ROW_LIMBS: usize = 1 << 18;
const MOST_TERMS: usize = 1 << 31;

/// Integers that have the same number of limbs, one after another.
pub struct Limbs {
    limbs: Vec<i64>,
    /// The limbs of one integer.
    pub length: usize,
}

impl Limbs {
    pub fn of<'a>(integers: impl Iterator<Item = &'a BigInt> + Clone) -> Self {
        let length = integers.clone().map(BigInt::bits).max().unwrap_or(0).div_ceil(BITS.into()).max(1) as usize;
        let mut limbs = Vec::new();
        for integer in integers {
            let (mut words, sign) = (integer.iter_u64_digits(), if integer.sign() == Sign::Minus { -1 } else { 1 });
            let (mut window, mut filled) = (0_u128, 0);
            for _ in 0..length {
                if filled < BITS {
                    window |= u128::from(words.next().unwrap_or(0)) << filled;
                    filled += 64;
                }
                limbs.push(sign * (window & MASK) as i64);
                (window, filled) = (window >> BITS, filled - BITS);
            }
        }
        Self { limbs, length }
    }

    /// The limbs of each vector, if each has so many integers.
    fn vectors(&self, size: usize) -> std::slice::ChunksExact<'_, i64> {
        self.limbs.chunks_exact(size * self.length)
    }

    /// For each row of a matrix, its product with the sum of those `vectors` that it selects.
    pub fn times_selected(&self, size: usize, vectors: &Self, selects: impl Fn(usize, usize) -> bool) -> Vec<BigInt> {
        assert!(vectors.vectors(size).len() <= MOST_SUMMANDS && size * self.length <= MOST_ROW_LIMBS);
        let (mut sum, mut product) = (vec![0; size * vectors.length], vec![0; self.length + vectors.length - 1]);
        let of_row = |(index, row): (usize, &[i64])| {
            sum.fill(0);
            for (_, vector) in vectors.vectors(size).enumerate().filter(|&(vector, _)| selects(index, vector)) {
                sum.iter_mut().zip(vector).for_each(|(sum, limb)| *sum += limb);
            }
            product.fill(0);
            for (entry, factor) in row.chunks_exact(self.length).zip(sum.chunks_exact(vectors.length)) {
                add_product(&mut product, entry, factor);
            }
            integer(&product)
        };
        self.vectors(size).enumerate().map(of_row).collect()
    }

    /// So many sums of the rows of a matrix, each times its factor. Each sum has the rows that select it.
    pub fn selected_sums(
        &self,
        size: usize,
        factors: &Self,
        count: usize,
        selects: impl Fn(usize, usize) -> bool,
    ) -> Vec<Vec<BigInt>> {
        assert!(self.vectors(size).len() * self.length <= MOST_TERMS);
        let length = self.length + factors.length - 1;
        let (mut sums, mut terms) = (vec![vec![0; size * length]; count], vec![0; size * length]);
        for (index, (row, factor)) in self.vectors(size).zip(factors.vectors(1)).enumerate() {
            terms.fill(0);
            for (term, entry) in terms.chunks_exact_mut(length).zip(row.chunks_exact(self.length)) {
                add_product(term, entry, factor);
            }
            for (_, sum) in sums.iter_mut().enumerate().filter(|&(sum, _)| selects(index, sum)) {
                sum.iter_mut().zip(&terms).for_each(|(sum, term)| *sum += term);
            }
        }
        sums.iter().map(|sum| sum.chunks_exact(length).map(integer).collect()).collect()
    }
}

#[inline]
fn add_product(sum: &mut [i128], a: &[i64], b: &[i64]) {
    for (shift, &a) in a.iter().enumerate() {
        sum[shift..].iter_mut().zip(b).for_each(|(sum, &b)| *sum += i128::from(a) * i128::from(b));
    }
}

/// The integer with these limbs.
fn integer(limbs: &[i128]) -> BigInt {
    let signed = |sign: i128| {
        let magnitude = magnitude(limbs.iter().map(|&limb| if sign < 0 { -limb } else { limb }))?;
        Some(BigInt::from_biguint(if sign < 0 { Sign::Minus } else { Sign::Plus }, magnitude))
    };
    // The highest limb nearly always has the sign of the whole.
    let likely = limbs.iter().rfind(|&&limb| limb != 0).map_or(1, |limb| limb.signum());
    signed(likely).or_else(|| signed(-likely)).expect("an integer or its opposite is not negative")
}

/// The same, unless it is negative. The last carry is below 2⁸⁰, so two more limbs take it up.
fn magnitude(limbs: impl ExactSizeIterator<Item = i128>) -> Option<BigUint> {
    let (mut words, mut carry) = (Vec::with_capacity(2 * limbs.len() + 4), 0_i128);
    let (mut window, mut filled) = (0_u128, 0);
    for limb in limbs.chain([0, 0]) {
        // The limb's two parts are added apart, since it may be near the greatest integer.
        let low = (limb & MASK as i128) + carry;
        carry = (limb >> BITS) + (low >> BITS);
        (window, filled) = (window | (low as u128 & MASK) << filled, filled + BITS);
        while filled >= 32 {
            words.push(window as u32);
            (window, filled) = (window >> 32, filled - 32);
        }
    }
    words.push(window as u32);
    (carry == 0).then(|| BigUint::new(words))
}

#[test]
fn sums_and_products_are_those_of_long_integers() {
    use rand::{Rng, SeedableRng};

    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(0);
    for round in 0..300 {
        let (size, selects) = (1 + round % 3, |row: usize, other: usize| !(row * other + round).is_multiple_of(3));
        let mut matrix = |rows: usize, size: usize| -> Vec<Vec<BigInt>> {
            let bits = [0, 1, 47, 48, 49, 64, 96, 500][rng.random_range(0..8)];
            // Half of them have every bit set.
            let mut entry = || {
                let full: BigInt = (BigInt::from(1) << bits) - 1;
                let entry = if rng.random() { full } else { full * rng.random::<u64>() / u64::MAX };
                if rng.random() { entry } else { -entry }
            };
            (0..rows).map(|_| (0..size).map(|_| entry()).collect()).collect()
        };
        let (rows, vectors, factors) = (matrix(7, size), matrix(round % 5, size), matrix(7, 1));
        let [own, of_vectors, of_factors] =
            [&rows, &vectors, &factors].map(|matrix| Limbs::of(matrix.iter().flatten()));
        for (row, product) in own.times_selected(size, &of_vectors, selects).into_iter().enumerate() {
            let selected = (0..vectors.len()).filter(|&vector| selects(row, vector));
            assert_eq!(product, selected.map(|vector| landscape::alone::dot(&rows[row], &vectors[vector])).sum());
        }
        for (index, sum) in own.selected_sums(size, &of_factors, 3, selects).into_iter().enumerate() {
            let entry = |axis: usize| {
                (0..7).filter(|&row| selects(row, index)).map(|row| &rows[row][axis] * &factors[row][0]).sum()
            };
            assert_eq!(sum, (0..size).map(entry).collect::<Vec<BigInt>>());
        }
    }
}
