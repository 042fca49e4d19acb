//! Whether a zero unit beside a minimum's live units would gain by growing.
//!
//! Along a unit vector v, with the output sign s, it gains just if s rᵀ relu(X v) > λ. One such v proves a saddle, and
//! [`search`] looks for it. That there is none takes a bound over the whole sphere, which [`bound`] gives in few
//! dimensions and [`patterns`] on few points. Both verdicts rest on doubles with bounded rounding.
//!
//! A leak turns relu(p) into α p + (1 − α) relu(p). A free c leaves a zero unit a place where it is [`parked`].

mod bound;
mod field;
mod parked;
mod patterns;
mod search;

use bound::Bound;
use field::Field;
use landscape::{Descent, Meter, Minimum, Unit, alone::dot};
use num_bigint::BigInt;

use crate::{
    data::Data,
    vector::{unit, whole},
};

#[derive(Clone)]
pub enum Growth {
    Gains(Descent),
    /// No network of any width has a lower loss.
    Unimprovable,
    /// A zero unit can be parked where it gains nothing, though a wider network may be better.
    Harmless,
    Unknown,
}

impl Growth {
    /// Whether a network with zero units is a local minimum too.
    pub fn is_ruled_out(&self) -> bool {
        matches!(self, Self::Unimprovable | Self::Harmless)
    }
}

/// How hard the question is tried.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The starts of the local search, for each sign.
    starts: usize,
    /// The rows that the bound may visit.
    visits: u64,
}

impl Effort {
    /// For an entry's flag alone.
    pub const FOR_A_FLAG: Self = Self { starts: 32, visits: 1 << 19 };
    /// For a network with a zero unit, whose verdict depends on it.
    pub const FOR_A_VERDICT: Self = Self { starts: 512, visits: 1 << 28 };
}

/// `is_even` says that Xᵀr = 0 is proved.
pub fn decide(data: &Data, minimum: &Minimum, is_even: bool, effort: Effort, meter: &Meter) -> Growth {
    if data.floats.has_free_c() {
        return parked::decide(data, minimum);
    }
    let Some(field) = Field::new(data, minimum) else { return Growth::Unknown };
    // On a circle of directions the bound costs less than the search, and where it holds no search can succeed.
    if data.size() <= 2 && matches!(any_bound(&field, is_even, Effort::FOR_A_FLAG, meter), Bound::Holds) {
        return Growth::Unimprovable;
    }
    let proved = |(sign, direction): (f64, Vec<f64>)| {
        let direction = unit(&direction);
        field
            .surely_gains(sign, &direction)
            .then(|| Growth::Gains(descent(data, minimum.units.len(), sign, &direction)))
    };
    if let Some(growth) = search::best(&field, effort.starts, meter).and_then(proved) {
        return growth;
    }
    match any_bound(&field, is_even, effort, meter) {
        Bound::Holds => Growth::Unimprovable,
        Bound::SeemsToFail(sign, direction) => {
            proved(search::climb_from(&field, sign, direction)).unwrap_or(Growth::Unknown)
        }
        Bound::Unfinished => Growth::Unknown,
    }
}

/// A short search of boxes, which is all that few dimensions need; then the patterns; and then a long search.
fn any_bound(field: &Field, is_even: bool, effort: Effort, meter: &Meter) -> Bound {
    let boxes = |visits: u64| bound::over_the_sphere(field, is_even, visits, meter);
    let short = Effort::FOR_A_FLAG.visits;
    let patterns = || patterns::over_the_patterns(field, is_even, effort.visits / 4, meter);
    boxes(short)
        .or_else(patterns)
        .or_else(|| if effort.visits > short { boxes(effort.visits) } else { Bound::Unfinished })
}

/// Whether it is proved that the loss falls as a zero unit grows along a stated descent.
pub fn confirms(data: &Data, minimum: &Minimum, stated: &Descent) -> bool {
    let direction = data.joined(&stated.b, stated.c);
    stated.a.abs() == 1.0
        && direction.len() == data.size()
        && Field::new(data, minimum).is_some_and(|field| field.surely_gains(stated.a, &direction))
        && descent(data, minimum.units.len(), stated.a, &direction) == *stated
}

/// Whether it is proved that no zero unit can gain. It does the same work as [`decide`], with the greatest effort.
pub fn is_unimprovable(data: &Data, minimum: &Minimum, is_even: bool, meter: &Meter) -> bool {
    let bound = |field| any_bound(&field, is_even, Effort::FOR_A_VERDICT, meter);
    !data.floats.has_free_c() && matches!(Field::new(data, minimum).map(bound), Some(Bound::Holds))
}

/// The descent of a zero unit beside so many live ones, along a finite direction, with the exact face of that.
pub fn descent(data: &Data, live: usize, sign: f64, direction: &[f64]) -> Descent {
    let exact = whole(direction);
    let signs: Vec<i8> = data.integers.rows.iter().map(|row| dot(row, &exact).cmp(&BigInt::ZERO) as i8).collect();
    let (b, c) = data.split(direction);
    Descent::new(live, Unit::new(data.name(&signs), sign, b, c))
}
