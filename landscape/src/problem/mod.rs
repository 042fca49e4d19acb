//! The data, the model, the width and λ.

pub mod limits;
mod model;
mod objective;
mod scaling;

pub use model::{Loss, OutputBias};
use num_rational::BigRational;
use num_traits::{Signed, Zero};
pub use objective::Objective;
pub use scaling::Scaling;
use serde::{Deserialize, Serialize};

use crate::text;

/// Why a problem cannot be posed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ProblemError {
    #[error("the data has no rows")]
    NoRows,
    #[error("the data has no feature column; give at least one x column and a y column")]
    NoFeatures,
    #[error("row {row} has {found} features where the first has {expected}")]
    Ragged { row: usize, found: usize, expected: usize },
    #[error("x has {x} rows but y has {y}")]
    Lengths { x: usize, y: usize },
    #[error("{found} feature names were given for {expected} features")]
    Names { found: usize, expected: usize },
    #[error("lambda is {0}, but it must be positive; to come near no penalty, try a tiny one such as 1e-9")]
    Lambda(String),
    #[error("the width L is 0, but the network needs at least one unit")]
    Width,
    #[error("the stated mean is neither 0 nor the mean of y")]
    Mean,
    #[error("every x is zero, so units with no hidden bias have no output")]
    NoInput,
    #[error("the record of how the columns were standardized does not fit them")]
    Scalings,
    #[error("the problem is too large: it has {size} {what} and the limit is {limit}; {advice}")]
    TooLarge { what: &'static str, size: String, limit: String, advice: &'static str },
}

/// The names of the columns that the data came from. They label tables and figures and nothing else.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
struct Columns {
    x: Vec<String>,
    y: String,
}

/// Exact data with a width and a ridge weight. Equal problems serialise to equal bytes.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Fields", into = "Fields")]
pub struct Problem(Fields);

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
struct Fields {
    columns: Columns,
    #[serde(with = "text")]
    x: Vec<Vec<BigRational>>,
    #[serde(with = "text")]
    y: Vec<BigRational>,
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

impl Problem {
    /// The problem of fitting `y`, less its mean, from the rows `x` with `width` hidden units.
    pub fn new(
        x: Vec<Vec<BigRational>>,
        y: Vec<BigRational>,
        width: usize,
        lambda: BigRational,
    ) -> Result<Self, ProblemError> {
        let names = match x.first().map_or(0, Vec::len) {
            1 => vec!["x".to_owned()],
            d => (1..=d).map(|j| format!("x{j}")).collect(),
        };
        let columns = Columns { x: names, y: "y".to_owned() };
        let (mean, loss, standardized) = (mean(&y), Loss::Sum, Vec::new());
        Fields { columns, x, y, mean, lambda, width, output_bias: None, hidden_bias: true, loss, standardized }
            .try_into()
    }

    /// The same problem with `y` taken as given.
    pub fn uncentered(self) -> Self {
        self.with_output_bias(OutputBias::None)
    }

    /// The same problem with another kind of output bias.
    pub fn with_output_bias(self, bias: OutputBias) -> Self {
        let mean = if bias == OutputBias::Mean { mean(self.y()) } else { BigRational::zero() };
        Self(Fields { mean, output_bias: bias.is_trained().then_some(bias), ..self.0 })
    }

    /// The same problem for the units a · relu(b·x).
    pub fn without_hidden_bias(self) -> Result<Self, ProblemError> {
        Fields { hidden_bias: false, ..self.0 }.try_into()
    }

    /// The same problem with its squared errors summed or averaged. λ stays as it is.
    pub fn with_loss(self, loss: Loss) -> Self {
        Self(Fields { loss, ..self.0 })
    }

    /// The problem whose columns, y too, are centred and scaled by short exact numbers. It has other minima.
    pub fn standardized(self) -> Result<Self, ProblemError> {
        if !self.scalings().is_empty() {
            return Ok(self);
        }
        let column = |j: usize| self.x().iter().map(|row| row[j].clone()).collect::<Vec<_>>();
        let (of_x, of_y) =
            (Vec::from_iter((0..self.features()).map(|j| Scaling::of(&column(j)))), Scaling::of(self.y()));
        let x =
            self.x().iter().map(|row| of_x.iter().zip(row).map(|(scaling, x)| scaling.apply(x)).collect()).collect();
        let (y, bias) = (self.y().iter().map(|y| of_y.apply(y)).collect(), self.output_bias());
        let standardized = [of_x, vec![of_y]].concat();
        Self(Fields { x, y, standardized, ..self.0 }).with_output_bias(bias).0.try_into()
    }

    /// The same problem with its columns named.
    pub fn named(self, x: Vec<String>, y: String) -> Result<Self, ProblemError> {
        Fields { columns: Columns { x, y }, ..self.0 }.try_into()
    }

    /// The features, a row for each point.
    pub fn x(&self) -> &[Vec<BigRational>] {
        &self.0.x
    }

    /// The responses as given, before the mean is subtracted.
    pub fn y(&self) -> &[BigRational] {
        &self.0.y
    }

    /// What is subtracted from `y`: its mean, or 0. It is the network's output bias, unless that is trained.
    pub fn mean(&self) -> &BigRational {
        &self.0.mean
    }

    /// The values that the units fit: `y` less [`mean`](Self::mean).
    pub fn targets(&self) -> Vec<BigRational> {
        self.y().iter().map(|y| y - self.mean()).collect()
    }

    /// A bias that is fixed at zero counts as [`OutputBias::Mean`] if zero is the mean of y.
    pub fn output_bias(&self) -> OutputBias {
        let is_none = self.mean().is_zero() && !mean(self.y()).is_zero();
        self.0.output_bias.unwrap_or(if is_none { OutputBias::None } else { OutputBias::Mean })
    }

    /// Whether each unit has its c.
    pub fn has_hidden_bias(&self) -> bool {
        self.0.hidden_bias
    }

    /// Whether the squared errors are summed or averaged.
    pub fn loss(&self) -> Loss {
        self.0.loss
    }

    /// How each feature and then y was standardised, or nothing. [`x`](Self::x) and [`y`](Self::y) are the new values.
    pub fn scalings(&self) -> &[Scaling] {
        &self.0.standardized
    }

    /// The flags that set its model apart from the paper's, other than a fixed bias.
    #[doc(hidden)]
    pub fn model_flags(&self) -> String {
        let flags = [
            (self.0.output_bias == Some(OutputBias::Free), "--output-bias free"),
            (self.0.output_bias == Some(OutputBias::Penalized), "--output-bias penalized"),
            (!self.has_hidden_bias(), "--no-hidden-bias"),
            (self.loss() == Loss::Mean, "--loss mean"),
        ];
        flags.into_iter().filter_map(|(is_set, flag)| is_set.then_some(flag)).collect::<Vec<_>>().join(" ")
    }

    /// The ridge weight λ.
    pub fn lambda(&self) -> &BigRational {
        &self.0.lambda
    }

    /// The number of hidden units, L.
    pub fn width(&self) -> usize {
        self.0.width
    }

    /// The number of points, n.
    pub fn rows(&self) -> usize {
        self.0.y.len()
    }

    /// The number of features, d.
    pub fn features(&self) -> usize {
        self.0.x[0].len()
    }

    /// The names of the feature columns.
    pub fn x_names(&self) -> &[String] {
        &self.0.columns.x
    }

    /// The name of the response column.
    pub fn y_name(&self) -> &str {
        &self.0.columns.y
    }
}

fn mean(values: &[BigRational]) -> BigRational {
    values.iter().sum::<BigRational>() / BigRational::from_integer(values.len().max(1).into())
}

impl From<Problem> for Fields {
    fn from(problem: Problem) -> Self {
        problem.0
    }
}

impl TryFrom<Fields> for Problem {
    type Error = ProblemError;

    fn try_from(fields: Fields) -> Result<Self, ProblemError> {
        let expected = fields.x.first().ok_or(ProblemError::NoRows)?.len();
        let ragged = fields.x.iter().position(|row| row.len() != expected);
        Err(if let Some(row) = ragged {
            ProblemError::Ragged { row: row + 1, found: fields.x[row].len(), expected }
        } else if expected == 0 {
            ProblemError::NoFeatures
        } else if fields.x.len() != fields.y.len() {
            ProblemError::Lengths { x: fields.x.len(), y: fields.y.len() }
        } else if fields.columns.x.len() != expected {
            ProblemError::Names { found: fields.columns.x.len(), expected }
        } else if !fields.lambda.is_positive() {
            ProblemError::Lambda(fields.lambda.to_string())
        } else if fields.width == 0 {
            ProblemError::Width
        } else if !fields.mean.is_zero() && fields.mean != mean(&fields.y) {
            ProblemError::Mean
        } else if !fields.hidden_bias && fields.x.iter().flatten().all(Zero::is_zero) {
            ProblemError::NoInput
        } else if ![0, expected + 1].contains(&fields.standardized.len()) {
            ProblemError::Scalings
        } else {
            return Ok(match fields.output_bias {
                Some(bias) => Self(fields).with_output_bias(bias),
                None => Self(fields),
            });
        })
    }
}
