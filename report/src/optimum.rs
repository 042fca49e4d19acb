//! The optimum over all widths, in words, and how far other networks are from it.

use std::borrow::Cow;

use landscape::{
    BestNetwork, BestUnit, Enumeration, Exact, ListKind, Minimum, Parts, Unit,
    numbers::{self, counted, short, significant},
};

use crate::network::{Scorer, Weights, dot};

/// The gap counts as closed at this share of the loss.
const CLOSED: f64 = 1e-9;
/// A loss below this share of Σ y² is what rounding leaves of an exact fit.
const EXACT_FIT: f64 = 1e-28;
const DIGITS: usize = 12;
/// A kink is shown on a row if its height there is below this share of its terms.
const ON_KINK: f64 = 1e-10;

/// The least loss of any width lies between `lower_bound` and the loss of `network`.
#[derive(Clone, Copy)]
pub struct Optimum<'a> {
    pub lower_bound: f64,
    pub network: &'a BestNetwork,
    /// Whether the network fits the data exactly, but for the rounding of its weights. No share of such a loss is proved.
    is_exact_fit: bool,
}

impl<'a> Optimum<'a> {
    /// That of a result of `optimum`, or of another to which it was added.
    pub fn of(result: &'a Enumeration) -> Option<Self> {
        let (lower_bound, network) = result.lower_bound.zip(result.network.as_ref())?;
        let squares = || result.problem.y().iter().map(|y| numbers::float(y).powi(2)).sum::<f64>();
        let is_open = network.loss - lower_bound > CLOSED * network.loss;
        let is_exact_fit = is_open && network.units.is_empty() && network.loss <= EXACT_FIT * squares();
        Some(Self { lower_bound, network, is_exact_fit })
    }

    /// That of a result of `optimum`.
    pub fn alone(result: &'a Enumeration) -> Option<Self> {
        Self::of(result).filter(|_| result.kind == Some(ListKind::Optimum))
    }

    fn gap(self) -> f64 {
        let gap = self.network.loss - self.lower_bound;
        if gap > 0.0 { gap / self.network.loss } else { 0.0 }
    }

    pub fn is_closed(self) -> bool {
        self.gap() <= CLOSED || self.is_exact_fit
    }

    /// The bound in decimals that are not above it.
    pub fn bound_in_digits(self) -> String {
        let nearest = significant(self.lower_bound, DIGITS);
        let exponent = format!("{:e}", self.lower_bound).rsplit('e').next().and_then(|exponent| exponent.parse().ok());
        match nearest.parse::<f64>() {
            Ok(read) if read < self.lower_bound || read == 0.0 => nearest,
            read => significant(read.unwrap_or(0.0) - 10_f64.powi(exponent.unwrap_or(0) + 1 - DIGITS as i32), DIGITS),
        }
    }

    /// What is proved of the least loss, in a sentence or two.
    pub fn findings(self) -> String {
        let (loss, units) = (significant(self.network.loss, DIGITS), counted(self.network.units.len(), "unit"));
        let (bound, gap) = (self.bound_in_digits(), short(self.gap(), 2));
        match self.is_closed() {
            _ if self.is_exact_fit => {
                format!(
                    "The data needs no unit. The loss is {}, which is 0 but for rounding.",
                    short(self.network.loss, 2)
                )
            }
            true => format!(
                "The least loss at any width is {loss}, with {units}. No network has less than {bound}: the gap is {gap} \
                 of the loss."
            ),
            false => format!(
                "The best network found has a loss of {loss}, with {units}. No network of any width has less than \
                 {bound}. The gap, {gap} of the loss, is NOT closed."
            ),
        }
    }

    /// How far a loss is above the least of any width: one number if the digits agree, and otherwise a range.
    pub fn excess(self, loss: f64) -> String {
        let [least, most] = [self.network.loss, self.lower_bound].map(|floor| (loss - floor).max(0.0));
        match [least, most].map(|excess| short(excess, 3)) {
            _ if most <= CLOSED * loss => "0".to_owned(),
            [least, most] if least == most || self.is_closed() => most,
            [least, most] => format!("{least} to {most}"),
        }
    }
}

/// Whether the best network is an entry, and what would narrow an open gap.
pub fn remarks(result: &Enumeration, optimum: Optimum) -> Vec<&'static str> {
    let entry = match result.minima.first() {
        Some(minimum) if minimum.global => "The network is also proved to be an exact global minimum.",
        Some(_) => "The network is also proved to be an exact local minimum.",
        None => "The network's weights are floats. They are not proved to be at an exact minimum.",
    };
    let advice = match optimum.gap() {
        _ if optimum.is_closed() => None,
        ..1e-5 => Some("Rounding can leave such a gap if x is far from 1 in size or in spread. Standardizing helps."),
        _ => Some("A longer time limit narrows the gap, though slowly beyond five features."),
    };
    [entry].into_iter().chain(advice).collect()
}

/// For a list to which the optimum was added, that and how far above it the entries and the networks are.
pub fn comparison(result: &Enumeration) -> Option<String> {
    let optimum = Optimum::of(result)?;
    let span = |what: &str, losses: Vec<f64>| {
        let [least, most] = [f64::min, f64::max].map(|pick| losses.iter().copied().reduce(pick));
        Some(match (optimum.excess(least?), optimum.excess(most?)) {
            (least, _) if losses.len() == 1 => format!(" The {what} is above the best of any width by {least}."),
            (least, most) => {
                format!(" The lowest {what} is above the best of any width by {least}, and the highest by {most}.")
            }
        })
    };
    let minima = span("minimum", result.minima.iter().map(|minimum| minimum.loss).collect());
    let networks = span("network as given", result.networks.iter().map(|network| network.loss).collect());
    Some(optimum.findings() + &minima.unwrap_or_default() + &networks.unwrap_or_default())
}

/// The result, with its best network standing in as the one entry if it has none. That is for drawing, and proves nothing.
pub fn with_stand_in(result: &Enumeration) -> Cow<'_, Enumeration> {
    let Some(optimum) = Optimum::alone(result).filter(|_| result.minima.is_empty()) else {
        return Cow::Borrowed(result);
    };
    let mut copy = result.clone();
    copy.minima.push(stand_in(Scorer::new(&result.problem), optimum.network));
    Cow::Owned(copy)
}

fn stand_in(mut data: Scorer, network: &BestNetwork) -> Minimum {
    let unit = |BestUnit { a, b, c, .. }: &BestUnit| {
        let sign = |x: &Vec<f64>| match dot(b, x) + c {
            height if height.abs() <= ON_KINK * b.iter().zip(x).map(|(b, x)| (b * x).abs()).sum::<f64>() => '0',
            height if height > 0.0 => '+',
            _ => '-',
        };
        Unit::new(data.x.iter().map(sign).collect(), *a, b.clone(), *c)
    };
    let units = network.units.iter().map(unit).collect();
    let of_no_units = data.loss(&Weights { bias: data.best_bias(&Weights::default()), ..Weights::default() });
    // With no rows, only the penalty is left.
    data.x.clear();
    let penalty = data.loss(&network.weights());
    let parts = Parts::new(network.bias, (network.loss - penalty).max(0.0), penalty);
    let mut minimum =
        Minimum::local([network.loss, network.loss - of_no_units], parts, 0, units, Exact::Fit { signs: Vec::new() });
    minimum.skip.clone_from(&network.skip);
    minimum
}

/// The network's output bias and skip, and the two terms of its loss.
pub fn terms(result: &Enumeration, minimum: &Minimum) -> String {
    let parts = crate::parts(&result.problem, minimum);
    let skip = crate::words::skip(minimum).map(|skip| format!(" Skip {skip}.")).unwrap_or_default();
    let (bias, error, penalty) =
        (numbers::weight(parts.bias), numbers::loss(parts.squared_error), numbers::loss(parts.penalty));
    format!("Output bias {bias}.{skip} Squared error {error} and penalty {penalty}.")
}

/// Whether the best network and the bound are there together, and fit the problem.
pub fn is_sound(result: &Enumeration) -> bool {
    let (problem, is_alone) = (&result.problem, result.kind == Some(ListKind::Optimum));
    let Some(Optimum { network, .. }) = Optimum::of(result) else { return !is_alone && !result.has_optimum() };
    network.units.iter().all(|unit| unit.b.len() == problem.features())
        && network.skip.len() == if problem.has_skip() { problem.features() } else { 0 }
        && (!is_alone || network.units.len() <= problem.width() && result.minima.len() <= 1)
}

#[test]
fn the_bound_is_never_printed_above_itself() {
    let network = &BestNetwork::new(20.0, Weights::default());
    let printed = [10.189_948_553_79, 0.875_270_526_086_2, 9.999_999_999_999_9, 0.0, 2.5e-7]
        .map(|lower_bound| Optimum { lower_bound, network, is_exact_fit: false }.bound_in_digits());
    assert_eq!(printed, ["10.1899485537", "0.875270526086", "9.99999999999", "0", "2.49999999999e-7"]);
}
