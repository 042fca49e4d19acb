//! The supports that a branch has left once its residual is known.

use super::{
    allowed::Allowed,
    line::{Line, Place},
};

/// A branch nearly always has one support or none.
const MOST_SUPPORTS: usize = 64;
const MOST_CHOICES: usize = 5_000;

/// Rounding or ties leave a branch too many places to try every set of them.
#[derive(Debug)]
pub struct TooMany;

/// The sets of at most `width` allowed places, with one next to each that is required, which could hold a minimum with
/// independent outputs. Each is in increasing order.
pub fn supports(line: &Line, allowed: &Allowed, required: &[Place], width: usize) -> Result<Vec<Vec<Place>>, TooMany> {
    let only_neighbour = |&place: &Place| {
        let mut neighbours = allowed.neighbours_of(place);
        neighbours.next().filter(|_| neighbours.next().is_none())
    };
    let forced = Vec::from_iter(required.iter().filter_map(only_neighbour));
    let (forced, optional): (Vec<Place>, Vec<Place>) = allowed.iter().partition(|place| forced.contains(place));
    let (mut found, mut pending) = (Vec::new(), vec![(forced, &optional[..])]);
    for _ in 0..MOST_CHOICES {
        if found.len() > MOST_SUPPORTS {
            break;
        }
        let Some((chosen, open)) = pending.pop() else { return Ok(found) };
        let can_be_met = |place: &Place| chosen.iter().chain(open).any(|&own| place.is_next_to(own));
        if chosen.len() > width || !may_be_minimum(line, &chosen) || !required.iter().all(can_be_met) {
            continue;
        }
        let Some((&place, rest)) = open.split_first() else {
            found.extend(Some(chosen).filter(|chosen| !chosen.is_empty()));
            continue;
        };
        let (before, after) = chosen.split_at(chosen.partition_point(|&own| own < place));
        pending.extend([([before, &[place], after].concat(), rest), (chosen, rest)]);
    }
    Err(TooMany)
}

/// Two units of one sign in one closed cell would gain by moving together, and too many pairs have dependent outputs.
fn may_be_minimum(line: &Line, support: &[Place]) -> bool {
    support.windows(2).all(|two| !two[0].is_next_to(two[1])) && pairs(line, support) <= line.most_pairs
}

/// How many units of a support, which is in increasing order, have a later one on their mirror.
pub fn pairs(line: &Line, support: &[Place]) -> usize {
    let is_paired = |place: Place| {
        line.mirror(place).is_some_and(|mirror| mirror > place && support.binary_search(&mirror).is_ok())
    };
    support.iter().filter(|&&place| is_paired(place)).count()
}
