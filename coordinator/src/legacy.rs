//! What is trusted of version 0.1, whose floating-point bounds can underflow on extreme numbers and so lose a minimum.
//!
//! Its workers and its stored runs are welcome on all other problems.

use landscape::Problem;
use proto::Search;

/// Its known faults need numbers beyond about 2^±500, so this leaves a wide margin.
const TRUSTED_BITS: u64 = 128;

/// Why its work on a problem is refused.
pub const DOUBT: &str = "its numbers are so large or so small that version 0.1 can miss a minimum";

/// Without the screen, no float takes part.
pub fn is_in_doubt(search: &dyn Search) -> bool {
    search.landscape().is_some_and(|landscape| landscape.options().screen) && is_extreme(search.problem())
}

/// Whether the magnitude of some number, in bits, is past the trusted range.
pub fn is_extreme(problem: &Problem) -> bool {
    let mut numbers = problem.x().iter().flatten().chain(problem.y()).chain([problem.lambda()]);
    numbers.any(|number| number.numer().bits().abs_diff(number.denom().bits()) > TRUSTED_BITS)
}
