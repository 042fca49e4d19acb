//! A problem as JSON. Result files hold these bytes, and a run's id is a hash of them.

use num_rational::BigRational;
use num_traits::Zero;
use serde::{Deserialize, Serialize};

use super::{Columns, HiddenBias, Listing, Loss, Model, OutputBias, Problem, ProblemError, Scaling, mean};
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
    #[serde(default, skip_serializing_if = "is_penalized", with = "hidden_bias")]
    hidden_bias: HiddenBias,
    #[serde(default, skip_serializing_if = "is_sum")]
    loss: Loss,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    standardized: Vec<Scaling>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    skip: bool,
    #[serde(default, skip_serializing_if = "Zero::is_zero", with = "text")]
    leak: BigRational,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    by_fit: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    every_width: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    best: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none", with = "text")]
    max_loss: Option<BigRational>,
}

/// A hidden bias is written as `true` if it is penalised, `false` if there is none, and otherwise by its name.
pub mod hidden_bias {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::HiddenBias;

    #[derive(Serialize, Deserialize)]
    #[serde(untagged, expecting = "hidden_bias must be true, false, \"penalized\", \"free\" or \"none\"")]
    enum Written {
        Flag(bool),
        Name(HiddenBias),
    }

    /// For `#[serde(with)]`.
    pub fn serialize<S: Serializer>(bias: &HiddenBias, serializer: S) -> Result<S::Ok, S::Error> {
        match bias {
            HiddenBias::Free => Written::Name(*bias),
            _ => Written::Flag(*bias == HiddenBias::Penalized),
        }
        .serialize(serializer)
    }

    /// For `#[serde(with)]`.
    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<HiddenBias, D::Error> {
        Ok(match Written::deserialize(deserializer)? {
            Written::Flag(true) => HiddenBias::Penalized,
            Written::Flag(false) => HiddenBias::None,
            Written::Name(bias) => bias,
        })
    }
}

fn is_penalized(bias: &HiddenBias) -> bool {
    *bias == HiddenBias::Penalized
}

fn is_sum(loss: &Loss) -> bool {
    *loss == Loss::Sum
}

impl From<Problem> for Encoded {
    fn from(problem: Problem) -> Self {
        let Problem { columns, x, y, mean, lambda, width, model, scalings, listing } = problem;
        let Listing { by_fit, every_width, best, max_loss } = listing;
        let Model { output_bias, hidden_bias, loss, skip, leak } = model;
        let output_bias = output_bias.is_trained().then_some(output_bias);
        Self {
            columns,
            x,
            y,
            mean,
            lambda,
            width,
            output_bias,
            hidden_bias,
            loss,
            standardized: scalings,
            skip,
            leak,
            by_fit,
            every_width,
            best,
            max_loss,
        }
    }
}

impl TryFrom<Encoded> for Problem {
    type Error = ProblemError;

    fn try_from(encoded: Encoded) -> Result<Self, ProblemError> {
        let Encoded { columns, x, y, mean: stated, lambda, width, hidden_bias, loss, skip, leak, .. } = encoded;
        let fixed = if stated.is_zero() { OutputBias::None } else { OutputBias::Mean };
        let is_stated_rightly = stated.is_zero() || stated == mean(&y);
        let output_bias = encoded.output_bias.unwrap_or(fixed);
        let model = Model { output_bias, hidden_bias, loss, skip, leak };
        let (scalings, listing) = (encoded.standardized, Listing::default());
        let problem = Self { columns, x, y, mean: stated, lambda, width, model, scalings, listing }.checked()?;
        let Encoded { by_fit, every_width, best, max_loss, .. } = encoded;
        let problem = problem.listed(Listing { by_fit, every_width, best, max_loss })?;
        if is_stated_rightly { Ok(problem.with_output_bias(output_bias)) } else { Err(ProblemError::Mean) }
    }
}
