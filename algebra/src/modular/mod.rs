//! Arithmetic modulo one prime, and modulo sixteen at once.

mod batch;
mod kernels;
mod prime;
pub mod series;
mod vector;

pub use batch::{Batch, DIGIT_BITS, Digits, LANES, Lanes, Mask};
pub use kernels::{CHUNK, Field, Sum};
pub use prime::{Prime, scramble};
pub use vector::instruction_set;
#[cfg(target_arch = "x86_64")]
pub(crate) use vector::{Avx2, Avx512};
pub(crate) use vector::{Isa, Vector, dispatch};

#[cfg(test)]
mod tests;
