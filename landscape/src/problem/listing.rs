//! Which list of a problem's minima is wanted.

use super::{Problem, ProblemError};

/// From this many units on, a list by fit searches boxes of sets. Stored runs rely on it.
const LEAST_UNITS_FOR_SETS: usize = 6;

/// What has one entry in the list.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Listing {
    /// Each support, unless the model is always listed by fit.
    #[default]
    Usual,
    /// Each fit.
    ByFit,
    /// Each fit that a network of any width has.
    EveryWidth,
}

impl Problem {
    /// The same problem, with one entry for each fit. It is shown by a local minimum with the fewest units.
    pub fn by_fit(self) -> Self {
        if self.is_listed_by_fit() { self } else { Self { listing: Listing::ByFit, ..self } }
    }

    /// The same data and model at every width at once, listed by fit. An entry is a local minimum at each width that
    /// has room for its units. No fit needs more units than there are points, so that is the [`width`](Self::width).
    pub fn at_every_width(self) -> Self {
        Self { listing: Listing::EveryWidth, width: self.rows(), ..self }
    }

    /// Whether it was posed by [`at_every_width`](Self::at_every_width).
    pub fn is_at_every_width(&self) -> bool {
        self.listing == Listing::EveryWidth
    }

    /// Whether its list has one entry for each fit, and not for each support. That is so on request, and always with
    /// λ = 0, a free hidden bias, a skip or a leak.
    pub fn is_listed_by_fit(&self) -> bool {
        self.listing != Listing::Usual || !self.has_decay() || self.model.is_listed_by_fit()
    }

    /// The same problem with another number of hidden units, and its model's usual list.
    #[doc(hidden)]
    pub fn with_width(self, width: usize) -> Result<Self, ProblemError> {
        Self { width, listing: Listing::Usual, ..self }.checked()
    }

    pub(crate) fn has_decay(&self) -> bool {
        self.lambda.numer().bits() > 0
    }

    /// Whether it is searched by boxes of sets. They need a penalty, and gain only with many units.
    pub(crate) fn is_searched_by_sets(&self) -> bool {
        self.is_listed_by_fit() && self.has_decay() && self.width.min(self.rows()) >= LEAST_UNITS_FOR_SETS
    }
}
