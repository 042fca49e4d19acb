//! The choices that a network's training makes, besides its width and λ.

use num_rational::BigRational;
use num_traits::Zero;
use serde::{Deserialize, Serialize};

/// The biases of a network, its activation and its loss. The default is the paper's.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Model {
    /// The constant that is added to the output.
    pub output_bias: OutputBias,
    /// Each unit's c.
    pub hidden_bias: HiddenBias,
    /// How the squared errors are put together.
    pub loss: Loss,
    /// Whether an unpenalised linear term w·x is added to the output.
    pub skip: bool,
    /// The slope α of the activation max(p, α p) below zero.
    pub leak: BigRational,
}

impl Model {
    /// Whether it is the paper's, with either fixed bias. The first format of results holds no other.
    pub fn is_the_papers(&self) -> bool {
        let has_papers_biases = !self.output_bias.is_trained() && self.hidden_bias == HiddenBias::Penalized;
        has_papers_biases && self.loss == Loss::Sum && !self.is_listed_by_fit()
    }

    /// Whether its minima are listed by fit at every λ.
    pub fn is_listed_by_fit(&self) -> bool {
        self.hidden_bias == HiddenBias::Free || self.skip || self.is_leaky()
    }

    /// Whether a unit has an output on its `-` rows.
    pub fn is_leaky(&self) -> bool {
        !self.leak.is_zero()
    }

    /// The output bias of a user who names none. A skip and a free hidden bias each bring a free one.
    pub fn usual_output_bias(hidden_bias: HiddenBias, skip: bool) -> OutputBias {
        if skip || hidden_bias == HiddenBias::Free { OutputBias::Free } else { OutputBias::Mean }
    }

    /// The sum of the units and the skip, as a formula in the input `x`.
    pub fn units_in_words(&self, x: &str) -> String {
        let skip = if self.skip { format!("w·{x} + ") } else { String::new() };
        let c = if self.hidden_bias == HiddenBias::None { "" } else { " + c" };
        match self.is_leaky() {
            true => format!("{skip}Σ a·leaky_relu(b·{x}{c}, {})", self.leak),
            false => format!("{skip}Σ a·relu(b·{x}{c})"),
        }
    }

    /// What becomes of the output bias.
    pub fn bias_in_words(&self) -> &'static str {
        match self.output_bias {
            OutputBias::Mean => "the output bias fixed at the mean of y",
            OutputBias::None => "no output bias",
            OutputBias::Free => "the output bias trained and not penalised",
            OutputBias::Penalized => "the output bias trained and penalised",
        }
    }

    /// What is minimised.
    pub fn loss_in_words(&self) -> String {
        let errors = if self.loss == Loss::Mean { "mean" } else { "sum" };
        let c = if self.hidden_bias == HiddenBias::Penalized { " + ‖c‖²" } else { "" };
        let bias = if self.output_bias == OutputBias::Penalized { " + bias²" } else { "" };
        format!("{errors} of squared errors + λ (‖a‖² + ‖B‖²{c}{bias})")
    }

    /// The command's flags that set it apart from the paper's. A run's fingerprint holds this text.
    pub fn flags(&self) -> String {
        let leak = format!("--leak {}", self.leak);
        let flags = [
            (self.output_bias == OutputBias::Free, "--output-bias free"),
            (self.output_bias == OutputBias::Penalized, "--output-bias penalized"),
            (self.hidden_bias == HiddenBias::None, "--no-hidden-bias"),
            (self.hidden_bias == HiddenBias::Free, "--hidden-bias free"),
            (self.loss == Loss::Mean, "--loss mean"),
            (self.skip, "--skip"),
            (self.is_leaky(), &leak),
        ];
        flags.into_iter().filter_map(|(is_set, flag)| is_set.then_some(flag)).collect::<Vec<_>>().join(" ")
    }
}

/// What becomes of the bias c of each hidden unit.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum HiddenBias {
    /// It is trained, and penalised like every other weight, as in the paper.
    #[default]
    Penalized,
    /// It is trained, and not penalised.
    Free,
    /// It is fixed at zero.
    None,
}

/// What becomes of the constant that is added to the network's output.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum OutputBias {
    /// It is fixed at the mean of y, as in the paper.
    #[default]
    Mean,
    /// It is fixed at zero.
    None,
    /// It is trained, and not penalised.
    Free,
    /// It is trained, and penalised like every other weight.
    Penalized,
}

impl OutputBias {
    /// Whether each minimum has its own.
    pub fn is_trained(self) -> bool {
        matches!(self, Self::Free | Self::Penalized)
    }
}

/// How the squared errors are put together, before the penalty is added.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Loss {
    /// Their sum, as in the paper.
    #[default]
    Sum,
    /// Their mean.
    Mean,
}
