//! Supports whose minima are known to have one fit.

use super::{
    line::{Line, Place},
    supports::pairs,
};

/// The kinks and signs of a support that has enough pairs of mirrors to make Xᵀr = 0.
///
/// Each face then has the same ‖Bᵀr‖ as its mirror. So the residual of a minimum is admissible on every support of its
/// kin, and all their minima have one fit.
#[derive(PartialEq, Eq, Hash)]
pub struct Kin(Vec<Place>);

impl Kin {
    pub fn of(line: &Line, support: &[Place]) -> Option<Self> {
        let first_of_pair = |&place: &Place| line.mirror(place).map_or(place, |mirror| mirror.min(place));
        let mut kinks = Vec::from_iter(support.iter().map(first_of_pair));
        kinks.sort_unstable();
        kinks.dedup();
        (pairs(line, support) == line.most_pairs).then_some(Self(kinks))
    }
}
