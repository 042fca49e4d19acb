//! An expression in the coordinates, as a polynomial in the parameter.

use num_bigint::BigInt;

use super::Rur;
use crate::{
    Poly, UniPoly,
    lift::{Crt, images},
    modular::{Batch, Digits, LANES, Lanes, Mask, series::product},
};

/// A term's variables in increasing order, padded to the expression's degree with the denominator's number.
type Factors = Vec<usize>;

impl Rur {
    /// An integer polynomial in θ and a positive integer k, such that `expression` is that polynomial over
    /// k · denominator^degree. The primes outweigh a bound on its coefficients, so it is exact.
    pub(crate) fn substitute(&self, expression: &Poly) -> (UniPoly, BigInt) {
        let (terms, divisor) = expression.cleared();
        let polys: Vec<&UniPoly> = self.numerators().iter().chain([self.denominator()]).collect();
        let (padding, degree) = (std::iter::repeat(polys.len() - 1), expression.degree());
        let factors: Vec<Factors> =
            terms.iter().map(|t| t.0.factors().chain(padding.clone()).take(degree).collect()).collect();
        let norms: Vec<u64> = polys.iter().map(|poly| poly.norm_bits()).collect();
        let sizes = terms.iter().zip(&factors).map(|(t, f)| t.1.bits() + f.iter().map(|&v| norms[v]).sum::<u64>());
        let bits = sizes.max().unwrap_or(0) + u64::from((terms.len() + 1).ilog2()) + 3;
        let digits: Vec<Vec<Digits>> = polys.iter().map(|poly| Digits::all(poly.coefficients())).collect();
        let coefficients = Digits::all(terms.iter().map(|term| &term.1));
        let source = images(0, |batch| {
            let polys: Vec<Vec<Lanes>> = digits.iter().map(|poly| batch.residues(poly)).collect();
            let terms: Vec<_> = factors.iter().map(Vec::as_slice).zip(batch.residues(&coefficients)).collect();
            (horner(batch, &polys, &terms), Mask::MAX)
        });
        // Every prime has more than 27 bits.
        let enough: Vec<_> = source.take(bits.div_ceil(27 * LANES as u64) as usize).collect();
        let crt = Crt::new(&enough);
        (UniPoly::new((0..enough[0].values.len()).map(|i| crt.combine(|image| image.values[i])).collect()), divisor)
    }
}

/// The sum of terms that have equally many factors. Neighbours with the same first factor share one product.
fn horner(batch: &Batch, polys: &[Vec<Lanes>], terms: &[(&[usize], Lanes)]) -> Vec<Lanes> {
    let mut sum = Vec::new();
    for group in terms.chunk_by(|a, b| a.0.first() == b.0.first()) {
        let part = group[0].0.first().map_or(vec![group[0].1], |&first| {
            let rests: Vec<_> = group.iter().map(|&(factors, coefficient)| (&factors[1..], coefficient)).collect();
            product(batch, &polys[first], &horner(batch, polys, &rests))
        });
        sum.resize(sum.len().max(part.len()), Lanes::ZERO);
        batch.add_multiple(&mut sum, &batch.one, &part);
    }
    sum
}
