//! The choices that a network's training makes, besides its width and λ.

use serde::{Deserialize, Serialize};

/// The biases of a network, and its loss. The default is the paper's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Model {
    /// The constant that is added to the output.
    pub output_bias: OutputBias,
    /// Whether each unit has its c.
    pub hidden_bias: bool,
    /// How the squared errors are put together.
    pub loss: Loss,
}

impl Default for Model {
    fn default() -> Self {
        Self { output_bias: OutputBias::Mean, hidden_bias: true, loss: Loss::Sum }
    }
}

impl Model {
    /// Whether it is the paper's, with either fixed bias. The first format of results holds no other.
    pub fn is_the_papers(self) -> bool {
        !self.output_bias.is_trained() && self.hidden_bias && self.loss == Loss::Sum
    }

    /// The sum of the units, as a formula in the input `x`.
    pub fn units_in_words(self, x: &str) -> String {
        format!("Σ a·relu(b·{x}{})", if self.hidden_bias { " + c" } else { "" })
    }

    /// What becomes of the output bias.
    pub fn bias_in_words(self) -> &'static str {
        match self.output_bias {
            OutputBias::Mean => "the output bias fixed at the mean of y",
            OutputBias::None => "no output bias",
            OutputBias::Free => "the output bias trained and not penalised",
            OutputBias::Penalized => "the output bias trained and penalised",
        }
    }

    /// What is minimised.
    pub fn loss_in_words(self) -> String {
        let errors = if self.loss == Loss::Mean { "mean" } else { "sum" };
        let c = if self.hidden_bias { " + ‖c‖²" } else { "" };
        let bias = if self.output_bias == OutputBias::Penalized { " + bias²" } else { "" };
        format!("{errors} of squared errors + λ (‖a‖² + ‖B‖²{c}{bias})")
    }

    /// The command's flags that set it apart from the paper's. A run's fingerprint holds this text.
    pub fn flags(self) -> String {
        let flags = [
            (self.output_bias == OutputBias::Free, "--output-bias free"),
            (self.output_bias == OutputBias::Penalized, "--output-bias penalized"),
            (!self.hidden_bias, "--no-hidden-bias"),
            (self.loss == Loss::Mean, "--loss mean"),
        ];
        flags.into_iter().filter_map(|(is_set, flag)| is_set.then_some(flag)).collect::<Vec<_>>().join(" ")
    }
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
