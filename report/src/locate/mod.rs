//! Which minimum a trained network has reached, and why it is there.
//!
//! Everything here is in floating point. It describes where some floats lie, and proves nothing.

mod by_fit;
mod by_weights;
mod dealing;
mod fits;
mod nearest;
mod optimum;
mod roles;
mod slot;
mod text;
mod why;

use by_weights::ByWeights;
use fits::{Fits, difference, root_mean_square};
use landscape::Enumeration;
use nearest::Entry;
use roles::{Role, Seen};
use serde::Serialize;
pub use text::locations_table;

use crate::{
    network::{Scorer, Weights, dot, parts},
    optimum::Optimum,
};

/// By default a network is at a minimum if its distance is at most this share of the minimum's norm, or for a match by
/// fit, of the spread of y.
pub const TOLERANCE: f64 = 0.01;

/// No network can be located on the result.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct LocateError(String);

/// Where one network is. Entries and units are numbered from 1.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Location {
    /// The number of the nearest entry. It is 0 for a best network that is no entry.
    pub minimum: usize,
    /// From the balanced network to the nearest network of that entry; or with `by_fit`, between their fits.
    pub distance: f64,
    /// The loss of the network as it was given.
    pub loss: f64,
    pub minimum_loss: f64,
    pub verdict: Arrival,
    /// How many of its units are zero.
    pub zero_units: usize,
    /// Whether balancing its units changed it by more than the tolerance.
    pub unbalanced: bool,
    /// How many units it has.
    pub width: usize,
    /// Whether it was matched by its fit, as it is if the list is by fit or for another width.
    pub by_fit: bool,
    /// The entry whose fit it has, whatever its weights.
    pub same_fit: Option<usize>,
    /// Whether it passes through every point.
    pub exact_fit: bool,
    /// The units that are off on every row.
    pub dead_units: Vec<usize>,
    /// The units that have every row on one side of their kink, and an output.
    pub linear_units: Vec<usize>,
    /// Sets of units whose outputs add up to nothing.
    pub cancelling_units: Vec<Vec<usize>>,
    /// The most by which its loss is above the least of any width, if the result has a bound.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub above_optimum: Option<f64>,
    /// All of that in a few sentences.
    pub why: String,
}

/// What a network has arrived at.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Arrival {
    /// It is at that minimum.
    Minimum,
    /// It is at an end of that continuum, where a unit is zero and would gain by growing. Or every unit is zero, and
    /// the origin is not listed.
    Saddle,
    NotConverged,
    /// It has no listed fit, and uses more units than the list's width or the list is that of `optimum`.
    Unlisted,
    /// It is at the best network of `optimum`, which is no entry.
    Best,
}

/// The nearest entry, by either way of matching.
struct Match {
    index: usize,
    distance: f64,
    verdict: Arrival,
    zero_units: usize,
    unbalanced: bool,
}

/// A result, prepared for locating networks on it.
pub struct Locator<'a> {
    result: &'a Enumeration,
    scorer: Scorer,
    /// Empty for a list by fit, whose entries stand for more than their own weights.
    entries: Vec<Entry>,
    fits: Fits<'a>,
    /// Only for a result of `optimum`.
    best_fit: Option<Vec<f64>>,
    tolerance: f64,
}

impl<'a> Locator<'a> {
    pub fn new(result: &'a Enumeration, tolerance: f64) -> Result<Self, LocateError> {
        if result.minima.is_empty() && Optimum::alone(result).is_none() {
            return Err(LocateError("the result lists no minimum".to_owned()));
        }
        let entries = result.minima.iter().filter(|_| !result.by_fit).map(|minimum| Entry::new(minimum, result));
        let scorer = Scorer::new(&result.problem);
        let (fits, best_fit) = (Fits::new(result, &scorer, tolerance), optimum::best_fit(result, &scorer));
        Ok(Self { result, entries: entries.collect(), fits, best_fit, scorer, tolerance })
    }

    /// Where a network is. It is one that [`read_networks`](crate::read_networks) gave for the result's problem.
    pub fn locate(&self, network: &Weights) -> Result<Location, LocateError> {
        let Self { result, scorer, entries, fits, best_fit, tolerance } = self;
        // An output is a product of two weights, so it is small by the square of their share.
        let zero = tolerance * fits.reach;
        let units = Seen::all(network, scorer, zero);
        let value = |(row, x): (usize, &Vec<f64>)| {
            network.bias + dot(&network.skip, x) + units.iter().map(|unit| unit.output[row]).sum::<f64>()
        };
        let fit: Vec<f64> = scorer.x.iter().enumerate().map(value).collect();
        let by_fit = result.by_fit || best_fit.is_some() || units.len() != result.problem.width();
        let mut cancelling_units = roles::cancelling(&result.problem, &units, fits.reach);
        let zeros = units.iter().filter(|unit| unit.role == Role::Zero).count();
        let Match { index, distance, verdict, zero_units, unbalanced } = match self.by_optimum(network, &fit, zeros) {
            Some(found) => found,
            None if by_fit => self.by_fit(network, &fit, &units, &cancelling_units),
            None => ByWeights { result, scorer, entries, tolerance: *tolerance }.locate(network),
        };
        let entry = result.minima.get(index);
        let has_fit = |&index: &usize| entry.is_some() && fits.distance(index, &fit) <= fits.reach;
        let same_fit = Some(index).filter(has_fit).or_else(|| Some(fits.nearest(&fit)).filter(has_fit));
        let is_exact = |index: usize| parts(&result.problem, &result.minima[index]).squared_error == 0.0;
        let with_role = |role| (1..).zip(&units).filter(|(_, unit)| unit.role == role).map(|unit| unit.0).collect();
        cancelling_units.iter_mut().flatten().for_each(|unit| *unit += 1);
        let mut location = Location {
            minimum: entry.map_or(0, |_| index + 1),
            distance,
            loss: scorer.loss(network),
            minimum_loss: entry
                .map(|entry| entry.loss)
                .or(result.network.as_ref().map(|best| best.loss))
                .unwrap_or_default(),
            verdict,
            zero_units,
            unbalanced,
            width: units.len(),
            by_fit,
            same_fit: same_fit.map(|index| index + 1),
            exact_fit: same_fit.is_some_and(is_exact) || root_mean_square(&difference(&scorer.y, &fit)) <= zero,
            dead_units: with_role(Role::Dead),
            linear_units: with_role(Role::Linear),
            cancelling_units,
            above_optimum: result.lower_bound.map(|bound| (scorer.loss(network) - bound).max(0.0)),
            why: String::new(),
        };
        location.why = why::why(result, &location);
        Ok(location)
    }
}
