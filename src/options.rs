//! What a solve lists.

use landscape::MaxDegree;

/// What [`solve_with`](crate::solve_with) lists, and how.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(crate) max_degree: MaxDegree,
    pub(crate) search: landscape::Options,
}

impl Default for Options {
    fn default() -> Self {
        Self { max_degree: MaxDegree::ALL, search: landscape::Options::default() }
    }
}

impl Options {
    /// The options of [`solve`](crate::solve): every minimum, each with its polynomial.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives only the minima up to this degree their polynomial, and with 0 none. The list is the same.
    pub fn max_degree(self, max_degree: u64) -> Self {
        Self { max_degree: MaxDegree(max_degree), ..self }
    }

    /// Whether to list the stationary points that are not minima too, in `rejected`. That visits every support.
    pub fn stationary(mut self, stationary: bool) -> Self {
        self.search.stationary = stationary;
        self
    }

    /// Whether bounds in floating point may spare exact algebra. Without them it is slower, and gives the same result.
    pub fn screen(mut self, screen: bool) -> Self {
        self.search.screen = screen;
        self
    }
}
