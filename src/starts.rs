//! Where training from seeded random starts ends.

use crate::{Control, Enumeration, Error, Problem, of_certify};

/// Trains networks of the problem's width from so many random starts, and lists the minima on which they end, each proved.
///
/// Each entry's `reached` counts its starts. The result's `exploration` counts the saddles and the undecided ends, and
/// estimates the chance that one more start finds a new entry. The list is never known to be complete. One seed gives the
/// same result on any processor and any number of threads.
///
/// ```
/// use relu_minima::{Problem, explore, verify};
///
/// let exact = |text: &str| text.parse().expect("a fraction");
/// let x = vec![vec![exact("-17/100")], vec![exact("11/25")]];
/// let result = explore(Problem::new(x, vec![exact("-11/25"), exact("19/20")], 2, exact("1/10"))?, 50, 0)?;
/// verify(&result)?;
///
/// let best = &result.minima[0];
/// assert!(!result.complete && (best.loss - 0.420360821).abs() < 1e-8);
/// assert!(best.reached.as_ref().is_some_and(|reached| reached.starts > 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn explore(problem: Problem, starts: u64, seed: u64) -> Result<Enumeration, Error> {
    explore_with(problem, starts, seed, &Control::new())
}

/// [`explore`] with a choice of threads, progress and cancelling.
pub fn explore_with(problem: Problem, starts: u64, seed: u64, control: &Control) -> Result<Enumeration, Error> {
    control.run(|meter| ::explore::explore(problem, starts, seed, meter).map_err(of_certify))
}
