//! The problem that `solve` was called with.

use anyhow::Result;
use landscape::{Listing, Model, ProblemBuilder};
use relu_minima::{BigRational, HiddenBias, Loss, OutputBias, Problem, internal::bad_input};
use serde::Deserialize;

/// Each number is the text of its exact value.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Arguments {
    x: Vec<Vec<String>>,
    y: Vec<String>,
    names: (Vec<String>, String),
    width: usize,
    lam: String,
    output_bias: Option<OutputBias>,
    #[serde(with = "landscape::hidden_bias")]
    hidden_bias: HiddenBias,
    skip: bool,
    leak: String,
    loss: Loss,
    standardize: bool,
    by_fit: bool,
    every_width: bool,
    best: Option<usize>,
    max_loss: Option<String>,
}

pub fn parse(json: &str) -> Result<Problem> {
    let arguments: Arguments = serde_json::from_str(json).map_err(|error| bad_input(input::json_fault(&error)))?;
    let row = |(index, row): (usize, &Vec<String>)| numbers(row, |column| format!("X[{index}, {column}]"));
    let x = arguments.x.iter().enumerate().map(row).collect::<Result<_>>()?;
    let (y, lambda) = (numbers(&arguments.y, |index| format!("y[{index}]"))?, number(&arguments.lam, "lam")?);
    let Arguments { names, width, output_bias, hidden_bias, skip, leak, loss, standardize, .. } = arguments;
    let output_bias = output_bias.unwrap_or(Model::usual_output_bias(hidden_bias, skip));
    let model = Model { output_bias, hidden_bias, loss, skip, leak: number(&leak, "leak")? };
    let builder = ProblemBuilder { x, y, names: Some(names), width, lambda, model, standardize };
    let Arguments { by_fit, every_width, best, max_loss, .. } = arguments;
    let max_loss = max_loss.map(|loss| number(&loss, "max_loss")).transpose()?;
    let listing = Listing { by_fit, every_width, best, max_loss };
    builder.build().and_then(|problem| problem.listed(listing)).map_err(bad_input)
}

fn numbers(texts: &[String], place: impl Fn(usize) -> String) -> Result<Vec<BigRational>> {
    texts.iter().enumerate().map(|(index, text)| number(text, &place(index))).collect()
}

pub fn number(text: &str, place: &str) -> Result<BigRational> {
    let shown: String = text.chars().take(40).collect();
    input::number(text).map_err(|cause| bad_input(format!("{place} is {shown:?}, which {cause}")))
}
