//! The largest data and numbers that are accepted.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::{Problem, ProblemError};

const ROWS: u64 = 50_000;
const FEATURES: u64 = 1_000;
const WIDTH: u64 = 1_000;
/// Rows times width: the number of indicator matrices is written out in full.
const INDICATORS: u64 = 1_000_000;
const NUMBER_BITS: u64 = 32_768;
/// With |y| and 1/λ below 10 to this power, every loss and weight fits an f64.
const MAGNITUDE: u32 = 150;

/// Refuses a problem that has more than `limit` of something.
pub fn at_most(
    what: &'static str,
    size: impl Into<BigUint>,
    limit: u64,
    advice: &'static str,
) -> Result<(), ProblemError> {
    let size = size.into();
    if size <= limit.into() {
        return Ok(());
    }
    let size = match size.to_f64().filter(|size| size.is_finite()) {
        Some(large) if large >= 1e12 => format!("{large:.1e}"),
        Some(_) => size.to_string(),
        None => "over 1e308".to_owned(),
    };
    let limit = if limit < 1 << 40 { limit.to_string() } else { format!("{:.1e}", limit as f64) };
    Err(ProblemError::TooLarge { what, size, limit, advice })
}

pub fn check_numbers(problem: &Problem) -> Result<(), ProblemError> {
    at_most("rows", problem.rows(), ROWS, "use fewer rows")?;
    at_most("features", problem.features(), FEATURES, "choose fewer x columns")?;
    at_most("hidden units", problem.width(), WIDTH, "lower L")?;
    at_most("rows times hidden units", problem.rows() * problem.width(), INDICATORS, "lower L or use fewer rows")?;
    check_digits(problem)
}

/// The limits on the numbers themselves, which hold for every search.
pub fn check_digits(problem: &Problem) -> Result<(), ProblemError> {
    let numbers = || problem.x().iter().flatten().chain(problem.y()).chain([problem.lambda(), problem.leak()]);
    let longest = numbers().map(|number| number.numer().bits()).max().unwrap_or(0);
    at_most("bits in one number", longest, NUMBER_BITS, "round the data")?;
    if common_denominator(numbers(), NUMBER_BITS).is_none() {
        let (size, limit) = (format!("over {NUMBER_BITS}"), NUMBER_BITS.to_string());
        return Err(ProblemError::TooLarge {
            what: "bits in its common denominator",
            size,
            limit,
            advice: "round the data",
        });
    }
    let digits = |number: &BigRational| {
        let whole = number.abs().to_integer();
        if whole < BigInt::from(10).pow(MAGNITUDE) { 0 } else { whole.to_string().len() }
    };
    at_most(
        "digits before the point in y",
        problem.y().iter().map(digits).max().unwrap_or(0),
        MAGNITUDE.into(),
        "rescale y",
    )?;
    let of_lambda = if problem.lambda().is_zero() { 0 } else { digits(&problem.lambda().recip()) };
    at_most("digits before the point in 1/lambda", of_lambda, MAGNITUDE.into(), "raise lambda, or make it 0")
}

/// The least common denominator, or `None` once it has more than `bits` bits.
pub fn common_denominator<'a>(values: impl IntoIterator<Item = &'a BigRational>, bits: u64) -> Option<BigInt> {
    values.into_iter().try_fold(BigInt::one(), |common, value| {
        let denominator = Some(value.denom()).filter(|denominator| denominator.bits() <= bits)?;
        Some(if common.is_multiple_of(denominator) { common } else { common.lcm(denominator) })
            .filter(|c| c.bits() <= bits)
    })
}
