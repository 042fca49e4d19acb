//! A problem as JSON. Result files hold these bytes, and a run's id is a hash of them.

use num_rational::BigRational;
use num_traits::Zero;
use serde::{Deserialize, Serialize};

use super::{Columns, Loss, Model, OutputBias, Problem, ProblemError, Scaling, mean};
use crate::text;

/// A field that is misspelt, or is from a later release, would change the problem unnoticed. So it is refused.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Encoded {
    columns: Columns,
    #[serde(with = "text")]
    x: Vec<Vec<BigRational>>,
    #[serde(with = "text")]
    y: Vec<BigRational>,
    /// It also tells the two fixed biases apart.
    #[serde(with = "text")]
    mean: BigRational,
    #[serde(with = "text")]
    lambda: BigRational,
    width: usize,
    /// The rest are left out for the paper's model, which so keeps its bytes and the id of its run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    output_bias: Option<OutputBias>,
    #[serde(default = "yes", skip_serializing_if = "Clone::clone")]
    hidden_bias: bool,
    #[serde(default, skip_serializing_if = "is_sum")]
    loss: Loss,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    standardized: Vec<Scaling>,
}

fn yes() -> bool {
    true
}

fn is_sum(loss: &Loss) -> bool {
    *loss == Loss::Sum
}

impl From<Problem> for Encoded {
    fn from(problem: Problem) -> Self {
        let Problem { columns, x, y, mean, lambda, width, model, scalings } = problem;
        let Model { output_bias, hidden_bias, loss } = model;
        let output_bias = output_bias.is_trained().then_some(output_bias);
        Self { columns, x, y, mean, lambda, width, output_bias, hidden_bias, loss, standardized: scalings }
    }
}

impl TryFrom<Encoded> for Problem {
    type Error = ProblemError;

    fn try_from(encoded: Encoded) -> Result<Self, ProblemError> {
        let Encoded { columns, x, y, mean: stated, lambda, width, output_bias, hidden_bias, loss, standardized } =
            encoded;
        let fixed = if stated.is_zero() { OutputBias::None } else { OutputBias::Mean };
        let is_stated_rightly = stated.is_zero() || stated == mean(&y);
        let model = Model { output_bias: output_bias.unwrap_or(fixed), hidden_bias, loss };
        let problem = Self { columns, x, y, mean: stated, lambda, width, model, scalings: standardized }.checked()?;
        if is_stated_rightly { Ok(problem.with_output_bias(model.output_bias)) } else { Err(ProblemError::Mean) }
    }
}
