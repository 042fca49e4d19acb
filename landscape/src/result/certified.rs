//! What `certify` adds to a result: a verdict on each trained network.

use serde::{Deserialize, Serialize};

use super::Descent;

/// Why a list is partial by design.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ListKind {
    /// It holds the first entries of the whole list, up to the problem's `best` or `max_loss`.
    Best,
    /// It holds the minima on which some trained networks settled.
    Certified,
    /// It holds the best network of any width, if that is proved to be a local minimum.
    Optimum,
    /// It holds the minima on which training from seeded random starts settled.
    Explored,
}

/// What is proved of the point on which a network settled.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Standing {
    /// It is a local minimum.
    Minimum,
    /// A zero unit gains by growing.
    Saddle,
    /// Neither is proved.
    Undecided,
}

/// The verdict on one trained network.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Certificate {
    /// What is proved of the settled point. It says nothing of where training would have gone.
    pub verdict: Standing,
    /// The number, from 1, of the entry that its live units are proved to be. Absent if they are not, or if it has no
    /// live unit and the origin is not proved to be a minimum.
    pub minimum: Option<usize>,
    /// The loss of the network as it was given, in floating point.
    pub loss: f64,
    /// How far its balanced weights and bias moved to the settled point, in floating point.
    pub distance: f64,
    /// How many of its units are zero at the settled point.
    pub zero_units: usize,
    /// For a saddle, the way in which a zero unit grows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub descent: Option<Descent>,
    /// Why it is undecided.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

impl Certificate {
    /// A verdict with no entry, descent or reason yet.
    #[doc(hidden)]
    pub fn new(verdict: Standing, loss: f64, distance: f64, zero_units: usize) -> Self {
        Self { verdict, minimum: None, loss, distance, zero_units, descent: None, reason: None }
    }
}
