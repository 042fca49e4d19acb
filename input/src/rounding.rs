//! `--round`, and the advice to use it.

use std::collections::HashSet;

use num_rational::BigRational;

use crate::{error::counted, number::power_of_ten};

/// The advice keeps about so many digits of the narrowest column's range.
const ADVISED_DIGITS: u32 = 6;
const MOST_PLACES: u16 = 1000;

/// The features of each point, and then its y.
type Points = [Vec<BigRational>];

/// Halves go away from zero.
fn rounded(points: &Points, places: u16) -> Vec<Vec<BigRational>> {
    let scale = power_of_ten(places.into());
    points.iter().map(|point| point.iter().map(|value| (value * &scale).round() / &scale).collect()).collect()
}

/// The numbers of distinct x, and of distinct y.
fn distinct(points: &Points) -> [usize; 2] {
    let split = || points.iter().filter_map(|point| point.split_last());
    [split().map(|(_, x)| x).collect::<HashSet<_>>().len(), split().map(|(y, _)| y).collect::<HashSet<_>>().len()]
}

/// Rounds every value, says how many changed, and warns if that merges points or flattens y.
pub fn round(points: &mut Vec<Vec<BigRational>>, places: u16, notes: &mut Vec<String>, warnings: &mut Vec<String>) {
    let (after, rounding) =
        (rounded(points, places), format!("rounding to {}", counted(places.into(), "decimal place")));
    let changed = points.iter().flatten().zip(after.iter().flatten()).filter(|(old, new)| old != new).count();
    notes.push(format!("{rounding} changed {}", counted(changed, "value")));
    let ([x_before, y_before], [x_after, y_after]) = (distinct(points), distinct(&after));
    let way_out = || format!("--round {} suits the scale of this data", advised_places(points).max(places + 1));
    if x_after < x_before {
        warnings.push(format!("{rounding} merged {x_before} distinct points into {x_after}; {}", way_out()));
    } else if y_after == 1 && y_before > 1 {
        warnings.push(format!("{rounding} made y constant; {}", way_out()));
    }
    *points = after;
}

/// The decimal places that keep the first digits of every column's range, and merge no points that differ by more than
/// a float's rounding.
pub fn advised_places(points: &Points) -> u16 {
    let range = |column: usize| {
        let values = || points.iter().map(|point| &point[column]);
        Some(values().max()? - values().min()?).filter(|range| *range != BigRational::default())
    };
    let narrowest = (0..points[0].len()).filter_map(range).min().unwrap_or(BigRational::from_integer(1.into()));
    let places_for = |digits: u32| {
        let is_enough =
            |&places: &u16| (&narrowest * power_of_ten(places.into())).to_integer() >= power_of_ten(digits - 1);
        (0..MOST_PLACES).find(is_enough).unwrap_or(MOST_PLACES)
    };
    let (fewest, most) = (places_for(ADVISED_DIGITS), places_for(2 * ADVISED_DIGITS));
    let [kept, _] = distinct(&rounded(points, most));
    (fewest..most).find(|&places| distinct(&rounded(points, places))[0] == kept).unwrap_or(most)
}
