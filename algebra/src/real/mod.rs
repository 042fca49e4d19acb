//! Real algebraic numbers: isolation, refinement and exact signs.

mod ball;
mod descartes;
mod gcd;
mod limbs;
mod point;
mod root;
mod unipoly;

pub use ball::Ball;
pub use point::RealPoint;
pub use root::RealRoot;
pub use unipoly::UniPoly;
