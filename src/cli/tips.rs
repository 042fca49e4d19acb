//! Tips for the flags that people bring from their training code, where the flag that is spelt most alike misleads.

use clap::{
    Command, Error,
    error::{ContextKind, ContextValue, ErrorKind},
};

/// The names that people try, the argument that a command must have for the tip to help, and the tip.
const TIPS: [(&[&str], &str, &str); 5] = [
    (
        &["weight-decay", "weightdecay", "wd", "decay"],
        "lambda",
        "the penalty is --lambda, which is half of PyTorch's weight_decay. To match MSELoss() with\n       \
         weight_decay=0.02, give --lambda 0.01 --loss mean --output-bias penalized",
    ),
    (
        &["alpha", "l2", "penalty", "reg", "regularization", "ridge"],
        "lambda",
        "the penalty is --lambda, the factor on the sum of the squared weights; --help has the loss",
    ),
    (
        &["hidden", "hidden-dim", "hidden-size", "hidden-units", "neurons", "units"],
        "width",
        "the number of hidden units is -L, or --width",
    ),
    (
        &["activation", "leaky", "leaky-relu", "negative-slope"],
        "leak",
        "the activation is ReLU, or with --leak 0.01 the leaky ReLU of that slope",
    ),
    (&["linear", "residual", "shortcut"], "skip", "--skip adds a linear term w·x to the output"),
];

/// The error of a command, with our tip in place of clap's if we have one.
pub fn with_tip(mut error: Error, command: Option<&Command>) -> Error {
    let (ErrorKind::UnknownArgument, Some(flag), Some(command)) =
        (error.kind(), error.get(ContextKind::InvalidArg), command)
    else {
        return error;
    };
    let name = flag.to_string().trim_start_matches('-').replace('_', "-").to_lowercase();
    let has = |id: &str| command.get_arguments().any(|argument| argument.get_id() == id);
    if let Some(&(.., tip)) = TIPS.iter().find(|(names, needed, _)| names.contains(&name.as_str()) && has(needed)) {
        error.remove(ContextKind::SuggestedArg);
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}
