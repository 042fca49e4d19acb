//! Why a problem cannot be posed.

use crate::numbers::{counted, counted_as};

/// Why a problem cannot be posed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ProblemError {
    /// x is empty.
    #[error("the data has no rows")]
    NoRows,
    /// The rows of x are empty.
    #[error("the data has no feature column; give at least one x column and a y column")]
    NoFeatures,
    /// The rows of x differ in length.
    #[error("row {row} has {} where the first has {expected}", counted(.found, "feature"))]
    Ragged {
        /// The first row that differs, counted from 1.
        row: usize,
        /// Its length.
        found: usize,
        /// The length of the first row.
        expected: usize,
    },
    /// x and y differ in length.
    #[error("x has {} but y has {y}", counted(.x, "row"))]
    Lengths {
        /// The length of x.
        x: usize,
        /// The length of y.
        y: usize,
    },
    /// There is not one name for each feature.
    #[error("{} given for {}", counted_as(.found, "feature name was", "feature names were"), counted(.expected, "feature"))]
    Names {
        /// The number of names.
        found: usize,
        /// The number of features.
        expected: usize,
    },
    /// λ has this value, which is negative.
    #[error("lambda is {0}, but it must be positive, or 0 for no weight decay")]
    Lambda(String),
    /// The leak has this value, which is not in [0, 1).
    #[error("the leak is {0}, but it must be at least 0 and below 1")]
    Leak(String),
    /// The hidden bias is free, λ is positive, and the output bias is not free.
    #[error(
        "with a free hidden bias the output bias must be free too: a unit with a tiny a and a huge c adds a constant \
         at almost no cost, so the lowest loss is never reached"
    )]
    NoMinimum,
    /// What was asked for does not apply to the problem's model.
    #[error("{0}")]
    NotForModel(&'static str),
    /// The list cannot be cut as was asked.
    #[error("{0}")]
    Cut(&'static str),
    /// The width is zero.
    #[error("the width L is 0, but the network needs at least one unit")]
    Width,
    /// The `mean` in a problem's JSON does not fit its y.
    #[error("the stated mean is neither 0 nor the mean of y")]
    Mean,
    /// The units have no bias, and no feature to work on.
    #[error("every x is zero, so units with no hidden bias have no output")]
    NoInput,
    /// The `standardized` in a problem's JSON has not one entry for each column.
    #[error("the record of how the columns were standardized does not fit them")]
    Scalings,
    /// The problem is past a limit.
    #[error("the problem is too large: it has {size} {what} and the limit is {limit}; {advice}")]
    TooLarge {
        /// What is counted, such as "rows".
        what: &'static str,
        /// How many the problem has.
        size: String,
        /// How many it may have.
        limit: String,
        /// What would make it smaller.
        advice: &'static str,
    },
}
