//! Minima that are rational: those with no weight decay, with one penalised weight in each unit, or with no unit.
//!
//! P is then a quadratic on each support, so its stationary points solve a linear system. Ties are the rule, and no
//! enclosure could decide them. So [`solve`] finds one exact point beside the settled one, and proves nothing. [`Fit`]
//! takes any exact point, and tests it in integers.

mod echelon;
mod fit;
mod lifting;
mod minimum;
mod spare;
mod system;

pub use echelon::Echelon;
pub use fit::Fit;
use landscape::RationalPoint;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};
pub use system::solve;

use crate::data::Data;

/// Units in fractions, over one positive denominator.
pub struct Fractions {
    /// Each one's sign s, and the numerators of its u.
    pub units: Vec<(i8, Vec<BigInt>)>,
    pub denominator: BigInt,
}

impl Fractions {
    /// No unit at all.
    pub fn none() -> Self {
        Self { units: Vec::new(), denominator: BigInt::one() }
    }

    /// The units of a stated point, unless they do not fit the data.
    pub fn stated(data: &Data, point: &RationalPoint) -> Option<Self> {
        let fits =
            |unit: &landscape::RationalUnit| matches!(unit.sign, 1 | -1) && unit.b.len() == data.problem.features();
        if !point.units.iter().all(fits) {
            return None;
        }
        let mut denominator = BigInt::one();
        for weight in point.units.iter().flat_map(|unit| unit.b.iter().chain([&unit.c])) {
            let rest = &denominator % weight.denom();
            if !rest.is_zero() {
                denominator *= weight.denom() / algebra::content([weight.denom(), &rest]);
            }
        }
        let whole = |weight: &BigRational| landscape::alone::cleared(weight, &denominator);
        let units = point
            .units
            .iter()
            .map(|unit| (unit.sign, unit.b.iter().chain([&unit.c]).take(data.size()).map(whole).collect()));
        Some(Self { units: units.collect(), denominator })
    }
}
