//! How the data divides one unit's weights: faces, cells and cones, and the ranks of the partitions made of them.
//!
//! Everything here is exact, and depends on the rows x alone.

mod boxes;
mod cones;
mod faces;
pub mod limits;
pub mod linear;
mod outline;
mod points;
mod ranks;
mod rows;
mod sets;
#[cfg(test)]
mod tests;

pub use boxes::{ConeBox, Split};
pub use cones::Cone;
pub use faces::{Arrangement, CellId, FaceId};
pub use points::{Edge, Points, rays};
pub use ranks::{Order, Ranks, choose};
pub use rows::{Rows, members};
pub use sets::SetBox;
