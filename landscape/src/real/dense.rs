//! Small dense linear systems, by rows.

use super::Real;

/// Evaluates `$body` in the way that suits the precision `R`. In doubles `$size` is a constant where it is small, so
/// that the loops over it unroll.
macro_rules! specialised {
    ($size:ident => $body:expr) => {
        specialised!($size => $body; 1 2 3 4 5 6 7 8 9)
    };
    ($size:ident => $body:expr; $($known:literal)*) => {
        if const { size_of::<R>() > size_of::<f64>() } {
            $crate::real::fused_if_wide::<R, _>(#[inline(always)] || $body)
        } else {
            match $size {
                $($known => {
                    let $size = $known;
                    $body
                })*
                _ => $body,
            }
        }
    };
}
pub(crate) use specialised;

/// L D Lᵀ in place, from the lower triangle. It leaves L below the diagonal, the inverse of D on it, and D Lᵀ above it.
/// `adjust` sees each pivot with its index, and may replace it.
#[inline(always)]
pub fn factor_symmetric<R: Real>(a: &mut [R], size: usize, adjust: impl Fn(usize, R) -> R) {
    let a = &mut a[..size * size];
    for k in 0..size {
        let inverse = R::of(1.0) / adjust(k, a[k * size + k]);
        a[k * size + k] = inverse;
        for i in k + 1..size {
            let multiplier = a[i * size + k] * inverse;
            (a[k * size + i], a[i * size + k]) = (a[i * size + k], multiplier);
            for j in k + 1..i + 1 {
                a[i * size + j] = a[i * size + j] - multiplier * a[k * size + j];
            }
        }
    }
}

/// LU in place with no pivoting, in the same layout.
#[inline(always)]
pub fn factor<R: Real>(a: &mut [R], size: usize, adjust: impl Fn(usize, R) -> R) {
    let a = &mut a[..size * size];
    for k in 0..size {
        let inverse = R::of(1.0) / adjust(k, a[k * size + k]);
        a[k * size + k] = inverse;
        for i in k + 1..size {
            let multiplier = a[i * size + k] * inverse;
            a[i * size + k] = multiplier;
            for j in k + 1..size {
                a[i * size + j] = a[i * size + j] - multiplier * a[k * size + j];
            }
        }
    }
}

/// Solves in place, from the factors of either kind.
#[inline(always)]
pub fn substitute<R: Real>(a: &[R], size: usize, x: &mut [R]) {
    let (a, x) = (&a[..size * size], &mut x[..size]);
    for i in 1..size {
        let mut rest = x[i];
        for j in 0..i {
            rest = rest - a[i * size + j] * x[j];
        }
        x[i] = rest;
    }
    for i in (0..size).rev() {
        let mut rest = x[i];
        for j in (i + 1..size).rev() {
            rest = rest - a[i * size + j] * x[j];
        }
        x[i] = rest * a[i * size + i];
    }
}
