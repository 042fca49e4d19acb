//! Why a network is where it is, for the person who trained it.

use landscape::{
    Enumeration,
    numbers::{counted, grouped, short},
};
use num_traits::Zero;

use super::{Arrival, Location};

/// More units than this are only counted.
const NAMED: usize = 8;

/// A few sentences: where it is, and then what its units do.
pub fn why(result: &Enumeration, at: &Location) -> String {
    let sentences = [Some(place(result, at)), dead(result, at), cancelling(at), linear(at), way_out(result, at)];
    Vec::from_iter(sentences.into_iter().chain([super::optimum::excess(result, at)]).flatten()).join(" ")
}

fn place(result: &Enumeration, at: &Location) -> String {
    if crate::optimum::Optimum::alone(result).is_some() {
        return super::optimum::place(at).to_owned();
    }
    let (number, best) = (at.minimum, &result.minima[0]);
    let (loss, least) = (short(at.minimum_loss, 6), short(best.loss, 6));
    let is_unpenalised = result.problem.lambda().is_zero();
    match (at.verdict, at.same_fit) {
        _ if at.exact_fit && is_unpenalised => "It is an exact fit of every point, so no network does better.".to_owned(),
        (Arrival::Minimum, _) if at.minimum_loss > best.loss => format!(
            "It is stuck at local minimum {number}, with a loss of {loss} where minimum 1 has {least}: no small step \
             lowers the loss."
        ),
        (Arrival::Minimum, _) if best.unimprovable => {
            format!("It is at minimum {number}, and no network of any width does better.")
        }
        (Arrival::Minimum, _) if best.global => {
            match result.problem.is_at_every_width() {
                true => format!("It is at minimum {number}, the global one at every width."),
                false => format!("It is at minimum {number}, the global one for L = {}.", result.problem.width()),
            }
        }
        (Arrival::Minimum, _) => format!("It is at minimum {number}, the lowest on this list."),
        (Arrival::Saddle, _) if at.zero_units == at.width => {
            "It is on a saddle: every unit is zero, so there is almost no gradient, though a unit would gain by growing."
                .to_owned()
        }
        (Arrival::Saddle, _) => format!(
            "It is on a saddle: it has the fit of minimum {number}, and {} that would gain by growing.",
            counted(at.zero_units, "idle unit")
        ),
        (Arrival::Unlisted, _) => format!(
            "Its fit is not on this list, which has the minima of up to {}. Solve with -L {}, or use certify.",
            counted(result.problem.width(), "unit"),
            at.width
        ),
        (_, Some(number)) => format!("It has the fit of minimum {number}, but its weights have not come to rest there."),
        _ if at.exact_fit => "It is an exact fit of every point, but weight decay will move it on.".to_owned(),
        _ if result.complete => format!(
            "It has the fit of no minimum: training stopped early, or had another model or λ. The nearest is minimum \
             {number}, with a loss of {loss}."
        ),
        _ => "It has the fit of no minimum on this list, which is not complete.".to_owned(),
    }
}

fn dead(result: &Enumeration, at: &Location) -> Option<String> {
    let rest = match result.problem.has_skip() {
        _ if at.dead_units.len() < at.width => "",
        true => ", and only the skip and the bias are left to fit the data",
        false => ", and the network's output is a constant",
    };
    let (subject, them) = subject(&at.dead_units)?;
    Some(format!("{subject} dead: off on every point, so no gradient of the error reaches {them}{rest}."))
}

fn cancelling(at: &Location) -> Option<String> {
    let (first, others) = at.cancelling_units.split_first()?;
    let also: String = others.iter().take(NAMED).map(|set| format!(", as do {}", listed(set))).collect();
    Some(format!("Units {} cancel each other{also}, so together they add nothing to the fit.", listed(first)))
}

fn linear(at: &Location) -> Option<String> {
    let (subject, _) = subject(&at.linear_units)?;
    let kink = if at.linear_units.len() == 1 { "its kink is" } else { "their kinks are" };
    Some(format!("{subject} linear on all the data: {kink} not between any two points."))
}

fn way_out(result: &Enumeration, at: &Location) -> Option<String> {
    let is_stuck = at.verdict == Arrival::Minimum && at.minimum_loss > result.minima[0].loss;
    let wastes_units = !(at.dead_units.is_empty() && at.linear_units.is_empty() && at.cancelling_units.is_empty());
    (is_stuck && wastes_units && !at.exact_fit)
        .then(|| "More training will not help; start again, with every kink among the points.".to_owned())
}

/// `Unit 2 is` and `it`, or `Units 1 and 3 are` and `them`.
fn subject(units: &[usize]) -> Option<(String, &'static str)> {
    match units {
        [] => None,
        [unit] => Some((format!("Unit {unit} is"), "it")),
        _ => Some((format!("Units {} are", listed(units)), "them")),
    }
}

/// `1, 2 and 5`, or `1, 2, … and 40 more`.
fn listed(units: &[usize]) -> String {
    let mut names: Vec<String> = units.iter().take(NAMED).map(usize::to_string).collect();
    names.extend((units.len() > NAMED).then(|| format!("{} more", grouped(units.len() - NAMED))));
    let last = names.pop().unwrap_or_default();
    if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) }
}
