//! The largest problems that are accepted. The checks run before any face is enumerated.

use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive};

use crate::{
    Problem, ProblemError,
    faces::{Points, linear::common_denominator},
    partition::choose,
};

const ROWS: u64 = 50_000;
const FEATURES: u64 = 1_000;
const WIDTH: u64 = 1_000;
/// Rows times width: the number of indicator matrices is written out in full.
const INDICATORS: u64 = 1_000_000;
/// Every process holds the faces, with a bit for each row.
const FACES: u64 = 50_000_000;
const FACE_BITS: u64 = 20_000_000_000;
/// Rank r gives at least 3^r faces, so a higher one is past [`FACES`].
pub const RANK: usize = 16;
/// Ranks and counts are stored as i64. At a microsecond each, this many supports take 290,000 core-years.
const COUNT: u64 = i64::MAX as u64;
const NUMBER_BITS: u64 = 32_768;
/// With |y| and 1/λ below 10 to this power, every loss and weight fits an f64.
const MAGNITUDE: u32 = 150;

fn at_most(what: &'static str, size: impl Into<BigUint>, limit: u64, advice: &'static str) -> Result<(), ProblemError> {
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
    let numbers = || problem.x().iter().flatten().chain(problem.y()).chain([problem.lambda()]);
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
    at_most("digits before the point in 1/lambda", digits(&problem.lambda().recip()), MAGNITUDE.into(), "raise lambda")
}

/// The counts are those of points in general position, which no data of that size and rank exceeds.
pub fn check_counts(problem: &Problem, points: &Points) -> Result<(), ProblemError> {
    let (n, rank, width) = (points.distinct, points.rank(), problem.width());
    let cells = |n: usize, rank: usize| (0..rank).map(|i| choose(n - 1, i) * 2_u8).sum::<BigUint>();
    let faces: BigUint = (0..rank).map(|zeros| choose(n, zeros) * cells(n - zeros, rank - zeros)).sum();
    let what = if rank > RANK { "faces or more" } else { "faces, counted in general position," };
    at_most(what, faces.clone(), FACES, "use fewer rows or x columns")?;
    at_most("faces times rows", &faces * problem.rows(), FACE_BITS, "use fewer rows or x columns")?;
    let (faces, cells) = (faces.to_usize().unwrap_or(0), cells(n, rank).to_usize().unwrap_or(0));
    let supports = (1..=width).scan(BigUint::one(), |count, size| {
        *count = &*count * (faces + 1).saturating_sub(size) / size;
        Some(count.clone())
    });
    at_most("supports, counted in general position,", supports.sum::<BigUint>(), COUNT, "lower L or use fewer rows")?;
    at_most(
        "partitions, counted in general position,",
        choose(cells + width - 1, width),
        COUNT,
        "lower L or use fewer rows",
    )
}
