//! Gröbner bases and exact real solving over Q and prime fields. It knows nothing of networks.
//!
//! All work over Q takes one path. F4 runs once modulo a prime and records its useful row operations as a trace.
//! The trace is replayed on sixteen primes at a time in vector lanes, the images are lifted by CRT and rational
//! reconstruction, and the result is checked exactly against the input equations.
//!
//! That check proves that what is returned solves the input. That nothing else does rests on the primes being
//! lucky, as in every modular method; a caller that needs a proof of it must bring its own.
//!
//! ```
//! use relu_minima_algebra::{Ideal, Poly, Solver};
//!
//! let (x, y) = (Poly::var(0), Poly::var(1));
//! let circle = &x * &x + &y * &y - Poly::from(1);
//! let points = Solver::default().solve(&Ideal::new(2, vec![circle, &x - &y]))?.real_points();
//! assert_eq!(points.len(), 2);
//! assert!(points[0].sign(&(Poly::from(2) * &x * &x - Poly::from(1))).is_eq());
//! # Ok::<(), relu_minima_algebra::Error>(())
//! ```

#[cfg(test)]
extern crate self as relu_minima_algebra;
#[cfg(test)]
#[path = "../tests/laws/mod.rs"]
mod laws;

mod f4;
mod ideal;
mod lift;
mod modular;
mod poly;
mod real;
mod solve;
mod system;
mod trace;

pub use ideal::Ideal;
pub use lift::{content, fraction, reconstruct};
pub use modular::instruction_set;
pub use poly::{Monomial, Order, Poly};
pub use real::{Ball, RealPoint, RealRoot, UniPoly};
pub use solve::{Rur, Solver};

/// Why a computation has no answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("the ideal is not zero-dimensional")]
    PositiveDimension,
    #[error("the ideal is not radical")]
    NotRadical,
    #[error("the regular part needs as many equations as variables")]
    NotSquare,
    #[error("the modulus must be a prime below 2^31 that divides no denominator")]
    BadModulus,
    #[error("a degree passed 32,767")]
    DegreeOverflow,
    #[error("no set of primes gave a result that passes the exact check")]
    Unlucky,
}
