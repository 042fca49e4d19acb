//! The largest networks and data that are certified.

use landscape::{
    Problem, ProblemError,
    alone::{at_most, check_digits},
};

const ROWS: u64 = 200_000;
/// The exact projection on one face costs about the fifth power of the features.
const FEATURES: u64 = 100;
/// Settling factors a dense matrix of this size at each step.
const HIDDEN_WEIGHTS: u64 = 4_096;
/// It keeps a few floats for each unit on each row.
const HEIGHTS: u64 = 8_000_000;

/// Refuses a problem that is past the limits, at once.
pub fn check_limits(problem: &Problem) -> Result<(), ProblemError> {
    let (rows, features, width) = (problem.rows(), problem.features(), problem.width());
    at_most("rows", rows, ROWS, "use fewer rows")?;
    at_most("features", features, FEATURES, "choose fewer x columns")?;
    at_most(
        "hidden weights and biases",
        width.saturating_mul(features + 1),
        HIDDEN_WEIGHTS,
        "certify a smaller network",
    )?;
    at_most("rows times hidden units", rows * width, HEIGHTS, "use fewer rows or a narrower network")?;
    check_digits(problem)
}
