//! The data, the width and λ.

pub mod limits;
mod objective;

use num_rational::BigRational;
use num_traits::{Signed, Zero};
pub use objective::Objective;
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
    #[error("lambda is {0}, but it must be positive")]
    Lambda(String),
    #[error("the width L is 0, but the network needs at least one unit")]
    Width,
    #[error("the stated mean is neither 0 nor the mean of y")]
    Mean,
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
        Fields { columns, mean: mean(&y), x, y, lambda, width }.try_into()
    }

    /// The same problem with `y` taken as given.
    pub fn uncentered(self) -> Self {
        Self(Fields { mean: BigRational::zero(), ..self.0 })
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

    /// What is subtracted from `y`: its mean, or 0. It is the network's output bias.
    pub fn mean(&self) -> &BigRational {
        &self.0.mean
    }

    /// The values that the units fit: `y` less [`mean`](Self::mean).
    pub fn targets(&self) -> Vec<BigRational> {
        self.y().iter().map(|y| y - self.mean()).collect()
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
        } else {
            return Ok(Self(fields));
        })
    }
}
