//! Which polynomials a run computes, and when.

use landscape::MaxDegree;
use serde::{Deserialize, Serialize};

/// The highest degrees of the minima that get their polynomials.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Degrees {
    /// From the workers, as they find them. The list waits for these, so they are only the quick ones.
    pub(crate) in_search: MaxDegree,
    /// From jobs of their own, after the merge.
    #[serde(default = "no_degree")]
    pub(crate) as_jobs: MaxDegree,
    /// In the result file, unless its reader asks otherwise.
    pub in_file: MaxDegree,
}

fn no_degree() -> MaxDegree {
    MaxDegree::NONE
}

impl Degrees {
    /// The polynomials up to a degree are asked for.
    pub fn up_to(degree: MaxDegree) -> Self {
        Self { in_search: degree, as_jobs: degree, in_file: degree }
    }

    /// None is computed unless the file is read, and then those up to a degree.
    pub fn on_demand(in_file: MaxDegree) -> Self {
        Self { in_search: MaxDegree::NONE, as_jobs: MaxDegree::NONE, in_file }
    }

    /// Whether the workers are to compute any.
    pub fn asks_for_any(self) -> bool {
        self.as_jobs > MaxDegree::NONE
    }
}

/// Those of a run of the first release.
impl Default for Degrees {
    fn default() -> Self {
        Self::up_to(MaxDegree::ALL)
    }
}
