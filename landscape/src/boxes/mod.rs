//! The box search: discards millions of partitions with one inequality. It only ever discards.
//!
//! [`Walk`] splits boxes depth first. For each box and each choice of signs, `admissible` and `directions` look for a
//! witness in plain floats, and `inequality` checks it with its rounding bounded. `tester` runs them in doubles or in
//! pairs of doubles. Soundness rests on `inequality` and `witness`, on the tables that they read, and on the patterns
//! covering every choice of signs.

mod admissible;
mod axes;
mod columns;
mod cone;
mod copies;
mod dense;
mod directions;
mod gain;
mod inequality;
mod lanes;
mod node;
mod outliers;
mod pattern;
mod probe;
mod sets;
mod slopes;
mod step;
mod system;
mod tables;
mod tester;
#[cfg(test)]
mod tests;
mod unpenalised;
mod view;
mod walk;
mod witness;

pub use probe::{Sample, probe};
pub use sets::{SetFinding, SetWalk, probe_sets};
pub use tables::Tables;
pub use tester::Tester;
pub use walk::{Finding, Walk};
