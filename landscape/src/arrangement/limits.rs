//! The largest arrangements that are accepted. The checks run before any face is enumerated.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::{Points, choose};
use crate::problem::{ProblemError, limits::at_most};

/// Every process holds the faces, with a bit for each row.
const FACES: u64 = 50_000_000;
const FACE_BITS: u64 = 20_000_000_000;
/// Rank r gives at least 3^r faces, so a higher one is past [`FACES`].
pub const RANK: usize = 16;
/// Ranks and counts are stored as i64.
pub const COUNT: u64 = i64::MAX as u64;

/// The counts of points in general position, which no data of the same size and rank exceeds.
#[derive(Debug, Clone, Copy)]
pub struct UpperCounts {
    /// The live faces.
    pub faces: u64,
    /// The non-empty supports, unless the search does not go by them.
    pub supports: Option<u64>,
    /// The most unknowns of a support: its faces times the rank.
    pub unknowns: usize,
}

/// The counts for `width` units, unless they are past the limits.
pub fn check_counts(points: &Points, width: usize) -> Result<UpperCounts, ProblemError> {
    let (n, rank) = (points.distinct.len(), points.rank());
    let cells = |n: usize, rank: usize| (0..rank).map(|i| choose(n - 1, i) * 2_u8).sum::<BigUint>();
    let faces: BigUint = (0..rank).map(|zeros| choose(n, zeros) * cells(n - zeros, rank - zeros)).sum();
    let what = if rank > RANK { "faces or more" } else { "faces, counted in general position," };
    at_most(what, faces.clone(), FACES, "use fewer rows or x columns")?;
    at_most("faces times rows", &faces * points.rows.len(), FACE_BITS, "use fewer rows or x columns")?;

    // No support that needs a search has more faces than there are distinct points.
    let (faces, cells) = (faces.to_usize().unwrap_or(0), cells(n, rank).to_usize().unwrap_or(0));
    // With no hidden bias, a face between opposite points can have `+` rows that no open cell has.
    // With a leak every cell is live, and the dead one comes on top.
    let cells = if points.has_ones { cells + usize::from(points.is_leaky) } else { faces + 1 };
    let (units, advice) = (width.min(n), "lower L or use fewer rows");
    let supports: BigUint = (1..=units).map(|size| choose(faces, size)).sum();
    at_most("supports, counted in general position,", supports.clone(), COUNT, advice)?;
    at_most("partitions, counted in general position,", choose(cells + units - 1, units), COUNT, advice)?;
    Ok(UpperCounts { faces: faces as u64, supports: supports.to_u64(), unknowns: units * rank })
}
