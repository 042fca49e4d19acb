//! Which search a problem gets, and whether it is within that search's limits.

use std::sync::Arc;

use super::Options;
use crate::{
    arrangement::{
        Order, Points, Ranks,
        limits::{UpperCounts, check_counts},
    },
    boxes,
    problem::{Ceiling, Problem, ProblemError, limits::check_numbers},
    proof::Data,
};

/// With one feature, and fewer partitions for each choice of signs than this times the square of the units, screening them
/// all is cheaper than testing boxes. A test costs more with each further feature.
const FEW_PARTITIONS: u64 = 3;

impl Options {
    /// The order of a new run.
    pub fn order(self, problem: &Problem) -> Order {
        match self.tests_boxes() {
            true if problem.suits_sets() => Order::Sets,
            true => Order::Boxes,
            false => Order::Sweep,
        }
    }

    /// Boxes discard points that are stationary only along their faces.
    fn tests_boxes(self) -> bool {
        self.screen && !self.stationary
    }
}

/// The points of a problem that is within the limits, with its counts. Sets are not counted, so with them only the
/// faces have a limit.
pub fn admit(problem: &Problem, options: Options) -> Result<(Points, UpperCounts), ProblemError> {
    check_numbers(problem)?;
    problem.check_model()?;
    let points = Points::new(problem);
    let counts = match problem.suits_sets() && (problem.is_listed_by_fit() || options.tests_boxes()) {
        true => UpperCounts { supports: None, ..check_counts(&points, 1)? },
        false => check_counts(&points, problem.width())?,
    };
    Ok((points, counts))
}

/// Whether a problem's partitions are counted. Its result then has their coverage, whichever search made it.
pub fn is_counted(points: &Points, problem: &Problem) -> bool {
    !problem.suits_sets() || !problem.is_listed_by_fit() && check_counts(points, problem.width()).is_ok()
}

/// The order that a problem gets if this one is asked for. A model that boxes have no test for is always swept.
pub fn usable(order: Order, data: &Data, problem: &Problem) -> Order {
    match order {
        _ if !is_counted(&data.arrangement.points, problem) => Order::Sets,
        _ if !boxes::Tables::knows(&data.arrangement.points, &data.objective) => Order::Sweep,
        Order::Sets if !problem.suits_sets() => Order::Boxes,
        _ => order,
    }
}

/// The ranks in an order, with the tables for its boxes if it has any.
pub fn rank(
    data: &Data,
    problem: &Problem,
    options: Options,
    order: Order,
    ceiling: &Arc<Ceiling>,
) -> (Ranks, Option<boxes::Tables>) {
    let order = usable(order, data, problem);
    let ranks = Ranks::new(data.arrangement.clone(), problem.width(), order);
    // A worker follows the order that it is given, but tests boxes only where that changes no result, and pays.
    let is_tested = options.tests_boxes() && (order == Order::Sets || has_many_partitions(data, &ranks));
    let ceiling = problem.is_cut().then(|| ceiling.clone());
    let tables = || boxes::Tables::new(&data.arrangement, &data.objective, ranks.most_units(), ceiling);
    let boxes = (order != Order::Sweep).then(|| tables().testing(is_tested));
    (ranks, boxes)
}

/// The unit tests need small problems to be tested too.
fn has_many_partitions(data: &Data, ranks: &Ranks) -> bool {
    let (units, features) = (ranks.most_units(), data.arrangement.points.rank().max(2) - 1);
    let partitions_per_signs = ranks.block(units).end.unbounded_shr(units as u32);
    cfg!(test) || partitions_per_signs >= FEW_PARTITIONS * ((units * features) as u64).pow(2)
}
