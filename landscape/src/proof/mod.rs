//! The proofs: a support's equations, their solution, and the tests of minimality, all exact.
//!
//! A solution is known by an enclosure, which can be refined to any precision and decides every sign but zero. The
//! Gröbner pipeline gives its polynomial, and judges the signs that are zero.

mod algebraic;
mod data;
mod enclosure;
mod equations;
mod form;
mod guess;
mod minimality;
mod optimum;
mod prover;
mod quantity;
mod rank;
mod stationary;
mod system;

pub use algebraic::{solves, up_to_degree};
pub use data::{Data, Moments, Output};
pub use equations::{Equations, ResidualProduct};
pub use form::{Candidate, ExactPoint, ExactUnit};
pub use minimality::{Escape, Sign};
pub use optimum::{Attempt, Optimum, Posed, SIGN_BITS};
pub use prover::{Prover, Settled};
pub use stationary::Stationary;
pub use system::{System, degree, generic_degree};
