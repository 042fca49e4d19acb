//! The arguments that choose the model.

use anyhow::Result;
use landscape::{HiddenBias, Loss, Model, OutputBias};

use crate::session::bad_input;

const HEADING: &str = "The model";

/// For the help of each command that takes the model's arguments.
pub const LOSS: &str =
    "The network is f(x) = bias + Σ a·relu(b·x + c), with the bias fixed at the mean of y by default.
Its loss is Σ (f(x) − y)² + λ (‖a‖² + ‖B‖² + ‖c‖²), where the sum is over the points.
PyTorch's MSELoss() with weight_decay=w is --loss mean --output-bias penalized, with λ = w/2.";

#[derive(clap::Args)]
pub struct ModelArgs {
    /// The constant that is added to the output [default: mean]
    #[arg(long, value_name = "KIND", help_heading = HEADING)]
    output_bias: Option<BiasArg>,
    /// The same as --output-bias none
    #[arg(long, help_heading = HEADING)]
    no_center: bool,
    /// Use the units a·relu(b·x), with no c
    #[arg(long, help_heading = HEADING)]
    no_hidden_bias: bool,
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
enum LossArg {
    Sum,
    Mean,
}

impl ModelArgs {
    pub fn model(&self) -> Result<Model> {
        let output_bias = match (self.output_bias, self.no_center) {
            (None | Some(BiasArg::None), true) | (Some(BiasArg::None), _) => OutputBias::None,
            (_, true) => return Err(bad_input("--no-center means --output-bias none; give only one of them")),
            (None | Some(BiasArg::Mean), _) => OutputBias::Mean,
            (Some(BiasArg::Free), _) => OutputBias::Free,
            (Some(BiasArg::Penalized), _) => OutputBias::Penalized,
        };
        let loss = match self.loss {
            LossArg::Sum => Loss::Sum,
            LossArg::Mean => Loss::Mean,
        };
        let hidden_bias = if self.no_hidden_bias { HiddenBias::None } else { HiddenBias::Penalized };
        Ok(Model { output_bias, hidden_bias, loss, ..Model::default() })
    }
}
