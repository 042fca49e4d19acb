//! A face that stands alone: all that is known of it comes from its own `0` points.

mod edges;
mod kernel;
mod shares;
mod span;

use std::sync::Arc;

pub use edges::Edge;
pub use kernel::{Chart, Kernel};
pub use shares::{Shares, WHOLE, find_shares, whole_share};
pub use span::Span;

use crate::data::Data;

/// Where one live unit is claimed to be.
#[derive(Clone)]
pub struct Face {
    /// The sign of the unit's output weight.
    pub sign: i8,
    /// The sign of its height on each point. The zeros are those of the kernel.
    pub signs: Vec<i8>,
    pub kernel: Arc<Kernel>,
}

impl Face {
    /// The face with these signs, unless its `0` points force another point to be zero.
    pub fn new(data: &Data, sign: i8, signs: Vec<i8>) -> Option<Self> {
        let zero: Vec<usize> = (0..signs.len()).filter(|&point| signs[point] == 0).collect();
        let kernel = Kernel::new(data, zero.iter().copied());
        (kernel.zero == zero).then(|| Self { sign, signs, kernel: kernel.into() })
    }

    pub fn plus(&self) -> impl Iterator<Item = usize> {
        (0..self.signs.len()).filter(|&point| self.signs[point] > 0)
    }

    /// Whether the other is this face turned round, with the same output sign.
    pub fn mirrors(&self, other: &Self) -> bool {
        self.sign == other.sign && self.signs.iter().zip(&other.signs).all(|(&own, &other)| own == -other)
    }
}
