//! The choices that a network's training makes, besides its width and λ.

use serde::{Deserialize, Serialize};

/// What becomes of the constant that is added to the network's output.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum OutputBias {
    /// It is fixed at the mean of y, as in the paper.
    #[default]
    Mean,
    /// It is fixed at zero.
    None,
    /// It is trained, and not penalised.
    Free,
    /// It is trained, and penalised like every other weight.
    Penalized,
}

impl OutputBias {
    /// Whether each minimum has its own.
    pub fn is_trained(self) -> bool {
        matches!(self, Self::Free | Self::Penalized)
    }
}

/// How the squared errors are put together, before the penalty is added.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Loss {
    #[default]
    Sum,
    Mean,
}
