//! The optimum over all widths.

use std::time::Duration;

use landscape::Meter;

use crate::{Control, Enumeration, Error, ListKind, Problem};

/// How long [`optimum`] searches.
pub(crate) const TIME_LIMIT: Duration = Duration::from_secs(60);

/// The best network of any width, as the result's `network`, and a proved `lower_bound` on the loss of every network.
///
/// With few features the two meet. Otherwise it stops after a minute, with the gap that it has proved. λ must be above 0,
/// and the problem's width is replaced by the network's.
///
/// ```
/// use relu_minima::{Problem, optimum, verify};
///
/// let exact = |text: &str| text.parse().expect("a fraction");
/// let x = vec![vec![exact("-17/100")], vec![exact("11/25")]];
/// let result = optimum(Problem::new(x, vec![exact("-11/25"), exact("19/20")], 1, exact("1/10"))?)?;
/// verify(&result)?;
///
/// let (network, bound) = result.network.zip(result.lower_bound).expect("an optimum has both");
/// assert!(network.units.len() == 2 && (network.loss - 0.420360821).abs() < 1e-8);
/// assert!(bound <= network.loss && network.loss - bound < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn optimum(problem: Problem) -> Result<Enumeration, Error> {
    optimum_with(problem, TIME_LIMIT, &Control::new())
}

/// [`optimum`] with a time limit, and a choice of threads, progress and cancelling.
pub fn optimum_with(problem: Problem, time_limit: Duration, control: &Control) -> Result<Enumeration, Error> {
    control.run(|meter| ::optimum::optimum(problem, time_limit, meter).map_err(converted))
}

/// Another result, with the `lower_bound`, `network` and `dual` of its problem's [`optimum`].
pub fn with_optimum(mut result: Enumeration, time_limit: Duration, control: &Control) -> Result<Enumeration, Error> {
    if result.kind == Some(ListKind::Optimum) {
        return optimum_with(result.problem, time_limit, control);
    }
    let best = optimum_with(result.problem.clone(), time_limit, control)?;
    (result.lower_bound, result.network, result.dual) = (best.lower_bound, best.network, best.dual);
    Ok(result)
}

/// Proves a result's optimum. Returns the rest of the result, if the optimum was added to one.
pub(crate) fn verify(result: &Enumeration, meter: &Meter) -> Result<Option<Enumeration>, Error> {
    if result.kind == Some(ListKind::Optimum) {
        return ::optimum::verify(result, meter).map(|()| None).map_err(converted);
    }
    ::optimum::verify_added(result, meter).map_err(converted)?;
    let mut rest = result.clone();
    (rest.lower_bound, rest.network, rest.dual) = (None, None, None);
    Ok(Some(rest))
}

fn converted(cause: ::optimum::Error) -> Error {
    match cause {
        ::optimum::Error::Problem(cause) => Error::Problem(cause),
        ::optimum::Error::Unproved(cause) => Error::Unproved(cause),
        ::optimum::Error::Cancelled => Error::Cancelled,
    }
}
