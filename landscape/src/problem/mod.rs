//! The data, the model, the width and λ.

mod builder;
mod ceiling;
mod encoding;
mod error;
pub mod limits;
mod listing;
mod model;
mod objective;
mod scaling;

pub use builder::ProblemBuilder;
pub use ceiling::Ceiling;
use encoding::Encoded;
pub use encoding::hidden_bias;
pub use error::ProblemError;
pub use listing::Listing;
pub use model::{HiddenBias, Loss, Model, OutputBias};
use num_rational::BigRational;
use num_traits::{One, Signed, Zero};
pub use objective::Objective;
pub use scaling::Scaling;
use serde::{Deserialize, Serialize};

/// The names of the columns that the data came from. They label tables and figures and nothing else.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Columns {
    x: Vec<String>,
    y: String,
}

/// Exact data with a width and a ridge weight. Equal problems serialise to equal bytes.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Encoded", into = "Encoded")]
pub struct Problem {
    columns: Columns,
    x: Vec<Vec<BigRational>>,
    y: Vec<BigRational>,
    mean: BigRational,
    lambda: BigRational,
    width: usize,
    model: Model,
    scalings: Vec<Scaling>,
    listing: Listing,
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
        let (model, listing) = Default::default();
        Self { columns, x, mean: mean(&y), y, lambda, width, model, scalings: Vec::new(), listing }.checked()
    }

    /// The same problem with `y` taken as given.
    pub fn uncentered(self) -> Self {
        self.with_output_bias(OutputBias::None)
    }

    /// The same problem with another kind of output bias.
    pub fn with_output_bias(self, bias: OutputBias) -> Self {
        let of_y = mean(&self.y);
        // Both fixed biases pose one problem if the mean is zero, and so must give one value.
        let output_bias = if bias == OutputBias::None && of_y.is_zero() { OutputBias::Mean } else { bias };
        let mean = if output_bias == OutputBias::Mean { of_y } else { BigRational::zero() };
        Self { mean, model: Model { output_bias, ..self.model }, ..self }
    }

    /// The same problem for the units a · relu(b·x).
    pub fn without_hidden_bias(self) -> Result<Self, ProblemError> {
        self.with_hidden_bias(HiddenBias::None)
    }

    /// The same problem with another kind of hidden bias. A free one makes the output bias free too.
    pub fn with_hidden_bias(self, hidden_bias: HiddenBias) -> Result<Self, ProblemError> {
        let output_bias = if hidden_bias == HiddenBias::Free { OutputBias::Free } else { self.output_bias() };
        let model = Model { hidden_bias, output_bias, ..self.model.clone() };
        self.with_model(model)
    }

    /// The same problem with an unpenalised w·x + β added to the output. β is the output bias, which becomes free.
    pub fn with_skip(self) -> Self {
        Self { model: Model { skip: true, ..self.model }, ..self }.with_output_bias(OutputBias::Free)
    }

    /// The same problem for the activation max(p, α p), with α in [0, 1).
    pub fn with_leak(self, leak: BigRational) -> Result<Self, ProblemError> {
        Self { model: Model { leak, ..self.model }, ..self }.checked()
    }

    /// The same problem with its squared errors summed or averaged. λ stays as it is.
    pub fn with_loss(self, loss: Loss) -> Self {
        Self { model: Model { loss, ..self.model }, ..self }
    }

    fn with_model(self, model: Model) -> Result<Self, ProblemError> {
        let output_bias = model.output_bias;
        Self { model, ..self }.with_output_bias(output_bias).checked()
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
        Ok(Self { x, y, scalings: [of_x, vec![of_y]].concat(), ..self }.with_output_bias(bias))
    }

    /// The same problem with its columns named.
    pub fn named(self, x: Vec<String>, y: String) -> Result<Self, ProblemError> {
        Self { columns: Columns { x, y }, ..self }.checked()
    }

    /// The features, a row for each point.
    pub fn x(&self) -> &[Vec<BigRational>] {
        &self.x
    }

    /// The responses as given, before the mean is subtracted.
    pub fn y(&self) -> &[BigRational] {
        &self.y
    }

    /// What is subtracted from `y`: its mean, or 0. It is the network's output bias, unless that is trained.
    pub fn mean(&self) -> &BigRational {
        &self.mean
    }

    /// The values that the units fit: `y` less [`mean`](Self::mean).
    pub fn targets(&self) -> Vec<BigRational> {
        self.y().iter().map(|y| y - self.mean()).collect()
    }

    /// A bias that is fixed at zero counts as [`OutputBias::Mean`] if zero is the mean of y.
    pub fn output_bias(&self) -> OutputBias {
        self.model.output_bias
    }

    /// Whether each unit has its c.
    pub fn has_hidden_bias(&self) -> bool {
        self.model.hidden_bias != HiddenBias::None
    }

    /// What becomes of each unit's c.
    pub fn hidden_bias(&self) -> HiddenBias {
        self.model.hidden_bias
    }

    /// Whether an unpenalised w·x is added to the output.
    pub fn has_skip(&self) -> bool {
        self.model.skip
    }

    /// The slope α of the activation below zero.
    pub fn leak(&self) -> &BigRational {
        &self.model.leak
    }

    /// Refuses a model that has no minima. [`with_output_bias`](Self::with_output_bias) can make one, and cannot fail.
    #[doc(hidden)]
    pub fn check_model(&self) -> Result<(), ProblemError> {
        let Model { hidden_bias, output_bias, leak, .. } = &self.model;
        if leak.is_negative() || leak >= &BigRational::one() {
            Err(ProblemError::Leak(leak.to_string()))
        } else if *hidden_bias == HiddenBias::Free && *output_bias != OutputBias::Free && !self.lambda.is_zero() {
            Err(ProblemError::NoMinimum)
        } else {
            Ok(())
        }
    }

    /// Whether the squared errors are summed or averaged.
    pub fn loss(&self) -> Loss {
        self.model.loss
    }

    /// How each feature and then y was standardised, or nothing. [`x`](Self::x) and [`y`](Self::y) are the new values.
    pub fn scalings(&self) -> &[Scaling] {
        &self.scalings
    }

    /// Its biases and its loss, as one value.
    #[doc(hidden)]
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The ridge weight λ.
    pub fn lambda(&self) -> &BigRational {
        &self.lambda
    }

    /// The number of hidden units, L.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of points, n.
    pub fn rows(&self) -> usize {
        self.y.len()
    }

    /// The number of features, d.
    pub fn features(&self) -> usize {
        self.x[0].len()
    }

    /// The names of the feature columns.
    pub fn x_names(&self) -> &[String] {
        &self.columns.x
    }

    /// The name of the response column.
    pub fn y_name(&self) -> &str {
        &self.columns.y
    }

    fn checked(self) -> Result<Self, ProblemError> {
        let expected = self.x.first().ok_or(ProblemError::NoRows)?.len();
        let ragged = self.x.iter().position(|row| row.len() != expected);
        Err(if let Some(row) = ragged {
            ProblemError::Ragged { row: row + 1, found: self.x[row].len(), expected }
        } else if expected == 0 {
            ProblemError::NoFeatures
        } else if self.x.len() != self.y.len() {
            ProblemError::Lengths { x: self.x.len(), y: self.y.len() }
        } else if self.columns.x.len() != expected {
            ProblemError::Names { found: self.columns.x.len(), expected }
        } else if self.lambda.is_negative() {
            ProblemError::Lambda(self.lambda.to_string())
        } else if self.width == 0 {
            ProblemError::Width
        } else if !self.has_hidden_bias() && self.x.iter().flatten().all(Zero::is_zero) {
            ProblemError::NoInput
        } else if ![0, expected + 1].contains(&self.scalings.len()) {
            ProblemError::Scalings
        } else {
            return self.check_model().map(|()| self);
        })
    }
}

fn mean(values: &[BigRational]) -> BigRational {
    values.iter().sum::<BigRational>() / BigRational::from_integer(values.len().max(1).into())
}
