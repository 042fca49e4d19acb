//! Bounds γ with several features, by branch and bound on cones of directions.
//!
//! Put v = T c, for a regular T. The gain does not depend on the length of v, so it is enough to cover the facets of the
//! cube |c_j| ≤ 1 with boxes, each of which spans a cone. A cone is divided until its bound is below a given **level**,
//! or is close to a gain that it really holds. So every pass that ends proves a bound, and the same level always gives
//! the same cones.
//!
//! The proof rests on `field.rs`, `cone.rs`, `inequality.rs` and `sharp.rs`. `test.rs` only chooses what they are given.

mod axes;
mod cone;
mod field;
mod inequality;
mod pass;
mod sharp;
mod test;

pub use axes::Axes;
pub use field::Field;
pub use pass::{Limit, Pass, pass};
