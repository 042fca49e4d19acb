//! The problem, in integers for the proofs and in floats for the search.
//!
//! Rows with one x are joined into a **point**. The mean loss is the summed loss with n λ, over n.

mod floats;
mod points;

pub use floats::{Floats, shifted_float};
use landscape::{
    HiddenBias, Loss, Model, OutputBias, Problem, ProblemError,
    alone::{at_most, check_digits},
};
use num_rational::BigRational;
use num_traits::{One, Zero};
pub use points::Points;

/// The bounds on compensated sums in `cones` rest on this limit.
const ROWS: u64 = 1_000_000;
/// A cone's test costs the cube of the features.
const FEATURES: u64 = 200;
/// Each is held as a fraction, an integer and a few floats.
const NUMBERS: u64 = 5_000_000;

pub struct Data {
    pub model: Model,
    /// The ridge weight of the summed loss.
    pub lambda: BigRational,
    /// The factor that turns the summed loss into the problem's.
    pub weight: BigRational,
    pub points: Points,
    pub floats: Floats,
}

impl Data {
    /// Refuses a problem that has no optimum, or is past the limits.
    pub fn new(problem: &Problem) -> Result<Self, ProblemError> {
        if problem.lambda().is_zero() {
            return Err(ProblemError::NotForModel(
                "the optimum over all widths needs a lambda above 0, since with no weight decay a wide enough network \
                 just interpolates the data",
            ));
        }
        problem.check_model()?;
        at_most("rows", problem.rows(), ROWS, "use fewer rows")?;
        at_most("features", problem.features(), FEATURES, "choose fewer x columns")?;
        at_most("rows times features", problem.rows() * problem.features(), NUMBERS, "use fewer rows or x columns")?;
        check_digits(problem)?;

        let rows = BigRational::from_integer(problem.rows().into());
        let weight = if problem.loss() == Loss::Mean { rows.recip() } else { BigRational::one() };
        let (lambda, model, points) = (problem.lambda() / &weight, problem.model().clone(), Points::new(problem));
        Ok(Self { floats: Floats::new(&points, &model, &lambda), model, lambda, weight, points })
    }

    /// Whether every admissible θ has Xᵀθ = 0, so that v and −v have one gain.
    pub fn is_even(&self) -> bool {
        self.model.skip && (self.model.output_bias == OutputBias::Free || self.model.hidden_bias == HiddenBias::None)
    }
}
