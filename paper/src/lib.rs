//! Algorithm 1 of Fukasaku, Kabata and Okuno (arXiv:2508.17783) for one indicator matrix, in their variables (B, c).
//!
//! The enumeration itself solves smaller systems in other variables. This crate shares only the algebra engine with
//! it, so each is a check on the other.

mod export;
mod notation;
mod print;
mod region;
mod surrogate;
mod system;

pub use export::Peer;
pub use notation::Notation;
pub use region::{Boundary, Partition, RegionError};
pub use system::{Solution, System};
