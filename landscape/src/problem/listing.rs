//! Which list of a problem's minima is wanted.

use num_rational::BigRational;
use num_traits::Signed;

use super::{Problem, ProblemError};
use crate::numbers::exact;

/// From this many units on, boxes of sets are searched. Stored runs rely on it.
const LEAST_UNITS_FOR_SETS: usize = 6;

/// What has an entry in the list, and where the list is cut. The default is the model's usual list, whole.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Listing {
    /// As [`Problem::by_fit`].
    pub by_fit: bool,
    /// As [`Problem::at_every_width`].
    pub every_width: bool,
    /// As [`Problem::with_best`].
    pub best: Option<usize>,
    /// As [`Problem::with_max_loss`].
    pub max_loss: Option<BigRational>,
}

impl Problem {
    /// The same problem, with one entry for each fit. It is shown by a local minimum with the fewest units.
    pub fn by_fit(mut self) -> Self {
        // A list that is by fit already keeps its bytes.
        self.listing.by_fit |= !self.is_listed_by_fit();
        self
    }

    /// The same data and model at every width at once, listed by fit. An entry is a local minimum at each width that
    /// has room for its units. No fit needs more units than there are points, so that is the [`width`](Self::width).
    pub fn at_every_width(self) -> Self {
        Self { width: self.rows(), listing: Listing { by_fit: false, every_width: true, ..self.listing }, ..self }
    }

    /// The same problem, with its list cut after the first `count` entries and any others with the last one's `loss`.
    pub fn with_best(self, count: usize) -> Result<Self, ProblemError> {
        if count == 0 {
            return Err(ProblemError::Cut("the number of best minima must be at least 1"));
        }
        Ok(Self { listing: Listing { best: Some(count), ..self.listing }, ..self })
    }

    /// The same problem, with its list cut after the entries whose `loss` is at most this. Both are compared as their
    /// nearest doubles, so an entry's own `loss` keeps it.
    pub fn with_max_loss(self, loss: BigRational) -> Result<Self, ProblemError> {
        if loss.is_negative() {
            return Err(ProblemError::Cut("the greatest loss must be at least 0, as every loss is"));
        }
        Ok(Self { listing: Listing { max_loss: Some(loss), ..self.listing }, ..self })
    }

    /// The same problem with all that a listing asks for.
    #[doc(hidden)]
    pub fn listed(mut self, Listing { by_fit, every_width, best, max_loss }: Listing) -> Result<Self, ProblemError> {
        if every_width {
            self = self.at_every_width();
        } else if by_fit {
            self = self.by_fit();
        }
        let problem = best.into_iter().try_fold(self, Self::with_best)?;
        max_loss.into_iter().try_fold(problem, Self::with_max_loss)
    }

    /// Whether it was posed by [`at_every_width`](Self::at_every_width).
    pub fn is_at_every_width(&self) -> bool {
        self.listing.every_width
    }

    /// Whether its list has one entry for each fit, and not for each support. That is so on request, and always with
    /// λ = 0, a free hidden bias, a skip or a leak.
    pub fn is_listed_by_fit(&self) -> bool {
        self.listing.by_fit || self.listing.every_width || !self.has_decay() || self.model.is_listed_by_fit()
    }

    /// What [`with_best`](Self::with_best) was given.
    pub fn best(&self) -> Option<usize> {
        self.listing.best
    }

    /// What [`with_max_loss`](Self::with_max_loss) was given.
    pub fn max_loss(&self) -> Option<&BigRational> {
        self.listing.max_loss.as_ref()
    }

    /// The same problem with another number of hidden units, and its model's usual list.
    #[doc(hidden)]
    pub fn with_width(self, width: usize) -> Result<Self, ProblemError> {
        Self { width, listing: Listing::default(), ..self }.checked()
    }

    /// The flags that ask for its list, which are none for the usual one.
    #[doc(hidden)]
    pub fn list_flags(&self) -> String {
        let Listing { by_fit, every_width, best, max_loss } = &self.listing;
        let flags = [
            every_width.then(|| "-L all".to_owned()),
            by_fit.then(|| "--by-fit".to_owned()),
            best.map(|count| format!("--best {count}")),
            max_loss.as_ref().map(|loss| format!("--max-loss {}", exact(loss))),
        ];
        Vec::from_iter(flags.into_iter().flatten()).join(" ")
    }

    /// Whether only the lowest entries are wanted.
    #[doc(hidden)]
    pub fn is_cut(&self) -> bool {
        self.best().is_some() || self.max_loss().is_some()
    }

    pub(crate) fn has_decay(&self) -> bool {
        self.lambda.numer().bits() > 0
    }

    /// Whether boxes of sets are the better search. They need a penalty, and gain only with many units.
    pub(crate) fn suits_sets(&self) -> bool {
        self.has_decay() && self.width.min(self.rows()) >= LEAST_UNITS_FOR_SETS
    }
}
