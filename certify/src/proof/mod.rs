//! Proves that a support holds a local minimum, in integers and balls alone. No float decides anything here.
//!
//! On a support P is a group lasso, whose optimal residual r* is unique. A duality gap encloses r*, and r* fixes
//! everything else:
//!
//! | Step | What it proves |
//! |---|---|
//! | [`refine`] | Nothing. It finds a trial point with hundreds of correct bits |
//! | [`gap`] | A ball around r*, and so around each unit's direction v |
//! | [`walls`] | Each v lies in its face |
//! | [`sizes`] | The outputs are independent, and so a ball around each t, which is positive |
//! | [`mirrors`] | The units that were held at a chosen t, because their outputs are dependent, are stationary too |
//! | [`slopes`] | No edge goes down |
//! | [`point`] | Balls around the unpenalised weights. Each free c leaves its unit in its face |
//! | [`entry`] | The nearest floats |

mod balls;
mod entry;
mod flat;
mod frame;
mod gap;
mod mirrors;
mod point;
mod refine;
mod sizes;
mod slopes;
#[cfg(test)]
mod tests;
mod walls;

pub use flat::hold_dependent_units;
use landscape::{Meter, Minimum};
use point::Point;
use refine::Trial;

use crate::{data::Data, face::Face};

/// The trial point is refined to these precisions in turn, while a sign is in doubt. The gap loses half of each.
const PRECISIONS: [u64; 3] = [216, 288, 768];
/// A weight that is exactly zero is only seen to round to zero once its ball is below the least float.
const PRECISION_OF_ZERO: u64 = 2560;

/// One unit of the point that is to be proved.
#[derive(Clone)]
pub struct Claim {
    pub face: Face,
    /// About its u.
    pub weights: Vec<f64>,
    /// The |a| at which it is held, if it is a free unit of a flat minimum.
    pub held: Option<f64>,
    /// Its c once it is balanced. A free c that the fit does not determine is held there.
    pub c: f64,
}

/// A proved local minimum.
pub struct Proof {
    pub minimum: Minimum,
    /// Whether Xᵀr = 0 is proved, so that rᵀ φ(X v) is the same for v and −v.
    pub is_even: bool,
}

/// Why a claim is not proved.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("Newton's method does not converge on its faces: they are singular, or too ill-conditioned for doubles")]
    Diverges,
    #[error("a unit of the stationary point lies outside its face")]
    Outside,
    #[error("a unit gains by leaving its face")]
    Edge,
    #[error("the units' outputs are dependent, or nearly so, and not by opposite pairs")]
    Dependent,
    #[error("a kink lies on so many dependent points that their edges cannot be listed, and no multipliers fit")]
    TooManyEdges,
    #[error("{0} is zero or too near to it to tell")]
    Tie(&'static str),
    #[error("a weight is too near to the middle between two floats to be rounded")]
    Rounding,
    #[error("the exact point beside it is not stationary on its own faces")]
    NotStationary,
    #[error("its linear equations are too large to solve exactly")]
    TooLarge,
}

impl Refusal {
    /// Whether it proves that the support holds no minimum.
    pub fn is_final(self) -> bool {
        matches!(self, Self::Edge | Self::Outside)
    }
}

/// The minimum with one unit on each face. The claims are in the order of the faces' names.
///
/// With no unit it is the origin, which has no live unit to test. Zero units are the caller's concern.
pub fn prove(data: &Data, claims: &[Claim], meter: &Meter) -> Result<Proof, Refusal> {
    let mut trial = Trial::new(data, claims)?;
    let mut attempt = |bits: u64| {
        trial.refine(bits, meter)?;
        let optimum = gap::enclose(&trial)?;
        let outputs = walls::check(&trial, &optimum)?;
        let sizes = sizes::enclose(&trial, &optimum, outputs)?;
        let is_even = mirrors::check(&trial, &optimum)?;
        slopes::check(&trial, &optimum)?;
        let point = Point::new(&trial, optimum, sizes)?;
        walls::check_sliding(&trial, &point)?;
        Ok(Proof { minimum: entry::rounded(&trial, &point)?, is_even })
    };
    let mut outcome = attempt(PRECISIONS[0]);
    for &bits in &PRECISIONS[1..] {
        if matches!(outcome, Err(Refusal::Tie(_) | Refusal::Rounding)) {
            outcome = attempt(bits);
        }
    }
    if matches!(outcome, Err(Refusal::Rounding)) { attempt(PRECISION_OF_ZERO) } else { outcome }
}
