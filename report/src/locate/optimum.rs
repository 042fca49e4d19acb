//! How far a network is from the best of any width.

use landscape::{
    Enumeration,
    numbers::{counted, loss, significant},
};

use super::{
    Arrival, Location, Locator, Match,
    fits::{difference, root_mean_square},
};
use crate::{
    network::{Scorer, Weights, fitted},
    optimum::{Optimum, with_stand_in},
    table::wrapped,
};

/// The best network's values on the rows, for a result of `optimum`.
pub fn best_fit(result: &Enumeration, data: &Scorer) -> Option<Vec<f64>> {
    Optimum::alone(result)?;
    Some(data.x.iter().map(|x| &x[..]).map(fitted(&result.problem, &with_stand_in(result).minima[0])).collect())
}

impl Locator<'_> {
    /// Matches a network with the best one, for a result of `optimum`. It is there if it has that fit and that loss.
    pub(super) fn by_optimum(&self, network: &Weights, fit: &[f64], zero_units: usize) -> Option<Match> {
        let (optimum, best) = Optimum::alone(self.result).zip(self.best_fit.as_ref())?;
        let distance = root_mean_square(&difference(best, fit));
        let has_loss = self.scorer.loss(network) <= optimum.network.loss * (1.0 + self.tolerance);
        let verdict = match (distance <= self.fits.reach, has_loss) {
            (true, true) if self.result.minima.is_empty() => Arrival::Best,
            (true, true) => Arrival::Minimum,
            (true, false) => Arrival::NotConverged,
            (false, _) => Arrival::Unlisted,
        };
        Some(Match { index: 0, distance, verdict, zero_units, unbalanced: false })
    }
}

/// Where a network is on a result of `optimum`.
pub fn place(at: &Location) -> &'static str {
    match at.verdict {
        Arrival::Best | Arrival::Minimum => "It has the fit of the best network, and nearly its loss.",
        Arrival::NotConverged => "It has the fit of the best network, but more loss.",
        _ => "It has another fit than the best network; certify says whether it is at a local minimum.",
    }
}

pub fn excess(result: &Enumeration, at: &Location) -> Option<String> {
    Some(format!("Its loss is above the best of any width by {}.", Optimum::of(result)?.excess(at.loss)))
}

/// A line for each network, with how far its loss is above the optimum.
pub fn table(result: &Enumeration, optimum: Optimum, locations: &[Location]) -> String {
    let is_alone = Optimum::alone(result).is_some();
    let mut text = format!(
        "network  {:>14}  {:>20}{}\n",
        "its loss",
        "above the best",
        if is_alone { "  fit's distance" } else { "" }
    );
    let is_there = |at: &Location| matches!(at.verdict, Arrival::Best | Arrival::Minimum);
    for (at, number) in locations.iter().zip(1..) {
        text += &format!("{number:>7}  {:>14}  {:>20}", loss(at.loss), optimum.excess(at.loss));
        if is_alone {
            text += &format!(
                "  {:>14}{}",
                significant(at.distance, 2),
                if is_there(at) { "  at the best network" } else { "" }
            );
        }
        text += "\n";
    }
    text = text + "\n" + &wrapped("", &optimum.findings());
    if is_alone {
        let there = locations.iter().filter(|at| is_there(at)).count();
        text += &format!("{there} of {} reached the best network\n", counted(locations.len(), "network"));
    }
    text
}
