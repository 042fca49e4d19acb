//! The one way in which the command, Python and a gRPC submission pose a problem.

use num_rational::BigRational;

use super::{Model, Problem, ProblemError};

/// All that a user says of a problem.
#[derive(Debug, Clone)]
pub struct ProblemBuilder {
    /// The features, a row for each point.
    pub x: Vec<Vec<BigRational>>,
    /// The responses.
    pub y: Vec<BigRational>,
    /// The names of the features and of the response, if they have any.
    pub names: Option<(Vec<String>, String)>,
    /// The number of hidden units.
    pub width: usize,
    /// The ridge weight.
    pub lambda: BigRational,
    /// The biases and the loss.
    pub model: Model,
    /// Whether to centre and scale the columns.
    pub standardize: bool,
}

impl ProblemBuilder {
    /// The columns are standardised first, so that a fixed bias is the mean of the new y.
    pub fn build(self) -> Result<Problem, ProblemError> {
        let mut problem = Problem::new(self.x, self.y, self.width, self.lambda)?;
        if let Some((x, y)) = self.names {
            problem = problem.named(x, y)?;
        }
        if self.standardize {
            problem = problem.standardized()?;
        }
        problem.with_model(self.model)
    }
}
