//! Exact linear algebra on integer vectors.

use algebra::content;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, Zero};

pub type Vector = Vec<BigInt>;

/// The inner product, exactly.
pub fn dot(a: &[BigInt], b: &[BigInt]) -> BigInt {
    a.iter().zip(b).filter(|(a, b)| !a.is_zero() && !b.is_zero()).map(|(a, b)| a * b).sum()
}

/// The shortest integer vector along `a · u − b · v` whose first non-zero entry is positive.
pub fn combination(a: &BigInt, u: &[BigInt], b: &BigInt, v: &[BigInt]) -> Vector {
    primitive(u.iter().zip(v).map(|(u, v)| a * u - b * v).collect())
}

fn primitive(mut vector: Vector) -> Vector {
    let Some(sign) = vector.iter().find(|entry| !entry.is_zero()).map(Signed::signum) else { return vector };
    let common = content(&vector) * sign;
    vector.iter_mut().for_each(|entry| *entry /= &common);
    vector
}

/// Gram–Schmidt: appends to an orthogonal `basis` what each of `vectors` adds to its span, up to `limit` in all.
pub fn extend_orthogonal<'a>(basis: &mut Vec<Vector>, vectors: impl IntoIterator<Item = &'a Vector>, limit: usize) {
    for vector in vectors {
        if basis.len() >= limit {
            break;
        }
        let rest =
            basis.iter().fold(vector.clone(), |rest, old| combination(&dot(old, old), &rest, &dot(&rest, old), old));
        basis.extend(rest.iter().any(|entry| !entry.is_zero()).then(|| primitive(rest)));
    }
}

/// `value · scale`, where that is an integer.
pub fn cleared(value: &BigRational, scale: &BigInt) -> BigInt {
    scale / value.denom() * value.numer()
}

/// The product of all the norms, over each of them: det G times the diagonal of G⁻¹, for a diagonal G.
pub fn cofactors(norms: &[BigInt]) -> Vector {
    let product: BigInt = norms.iter().product();
    norms.iter().map(|norm| &product / norm).collect()
}
