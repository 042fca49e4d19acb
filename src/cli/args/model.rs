//! The arguments that choose the model.

use anyhow::Result;
use landscape::{HiddenBias, Loss, Model, OutputBias};
use num_rational::BigRational;

use crate::session::bad_input;

const HEADING: &str = "The model";

/// For the help of each command that takes the model's arguments.
pub const LOSS: &str =
    "The network is f(x) = bias + Σ a·relu(b·x + c), with the bias fixed at the mean of y by default.
Its loss is Σ (f(x) − y)² + λ (‖a‖² + ‖B‖² + ‖c‖²), where the sum is over the points.
PyTorch's MSELoss() with weight_decay=w is --loss mean --output-bias penalized, with λ = w/2.
scikit-learn's MLPRegressor is --loss mean --hidden-bias free, with λ = alpha / batch size.
With --lambda 0, --hidden-bias free, --skip or --leak, the list has one entry for each fit.";

#[derive(clap::Args)]
pub struct ModelArgs {
    /// The constant that is added to the output [default: mean, or free with --skip or --hidden-bias free]
    #[arg(long, value_name = "KIND", help_heading = HEADING)]
    output_bias: Option<BiasArg>,
    /// The same as --output-bias none
    #[arg(long, help_heading = HEADING)]
    no_center: bool,
    /// The bias c of each hidden unit [default: penalized]
    #[arg(long, value_name = "KIND", help_heading = HEADING)]
    hidden_bias: Option<HiddenBiasArg>,
    /// The same as --hidden-bias none
    #[arg(long, help_heading = HEADING)]
    no_hidden_bias: bool,
    /// Add a linear term w·x to the output, with no penalty on w
    #[arg(long, help_heading = HEADING)]
    skip: bool,
    /// Use the leaky activation max(p, α p), with α at least 0 and below 1 [default: 0]
    #[arg(long, value_name = "α", value_parser = parse_leak, allow_hyphen_values = true, help_heading = HEADING)]
    leak: Option<BigRational>,
    /// Whether the squared errors are summed or averaged before the penalty is added
    #[arg(long, value_name = "KIND", default_value = "sum", help_heading = HEADING)]
    loss: LossArg,
    /// Centre and scale each column, y too, by short exact numbers. This changes the problem and its minima
    #[arg(long, help_heading = HEADING)]
    pub standardize: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum BiasArg {
    /// Fixed at the mean of y, as in the paper
    Mean,
    /// Fixed at zero
    None,
    /// Trained, and not penalised
    Free,
    /// Trained, and penalised like the other weights
    #[value(alias = "penalised")]
    Penalized,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum HiddenBiasArg {
    /// Trained, and penalised like the other weights, as in the paper and PyTorch's weight_decay
    #[value(alias = "penalised")]
    Penalized,
    /// Trained, and not penalised, as in scikit-learn and with Keras's kernel regularizers
    Free,
    /// Fixed at zero, so that a unit is a·relu(b·x)
    None,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum LossArg {
    Sum,
    Mean,
}

impl ModelArgs {
    pub fn model(&self) -> Result<Model> {
        let hidden_bias = self.hidden_bias()?;
        let output_bias = match (self.output_bias, self.no_center) {
            (None | Some(BiasArg::None), true) | (Some(BiasArg::None), _) => OutputBias::None,
            (_, true) => return Err(bad_input("--no-center means --output-bias none; give only one of them")),
            (None, _) => Model::usual_output_bias(hidden_bias, self.skip),
            (Some(BiasArg::Mean), _) => OutputBias::Mean,
            (Some(BiasArg::Free), _) => OutputBias::Free,
            (Some(BiasArg::Penalized), _) => OutputBias::Penalized,
        };
        let loss = match self.loss {
            LossArg::Sum => Loss::Sum,
            LossArg::Mean => Loss::Mean,
        };
        Ok(Model { output_bias, hidden_bias, loss, skip: self.skip, leak: self.leak.clone().unwrap_or_default() })
    }

    fn hidden_bias(&self) -> Result<HiddenBias> {
        match (self.hidden_bias, self.no_hidden_bias) {
            (None, true) | (Some(HiddenBiasArg::None), _) => Ok(HiddenBias::None),
            (_, true) => Err(bad_input("--no-hidden-bias means --hidden-bias none; give only one of them")),
            (None | Some(HiddenBiasArg::Penalized), _) => Ok(HiddenBias::Penalized),
            (Some(HiddenBiasArg::Free), _) => Ok(HiddenBias::Free),
        }
    }
}

/// Whether it is in range is for the problem to say.
fn parse_leak(text: &str) -> Result<BigRational, String> {
    input::number(text).map_err(|cause| format!("it {cause}; write it like 1/100 or 0.01"))
}
