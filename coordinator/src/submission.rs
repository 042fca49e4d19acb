//! Reading the problem that a gRPC client submits, which may be written as loosely as a data file.

use landscape::{Landscape, Loss, OutputBias, Problem};
use num_rational::BigRational;
use proto::Spec;
use serde::Deserialize;
use serde_json::Value;

use crate::tamed;

/// A misspelt field would change the problem unnoticed, so none but these is allowed.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Loose {
    columns: Option<Columns>,
    x: Vec<Vec<Value>>,
    y: Vec<Value>,
    mean: Option<Value>,
    lambda: Value,
    width: usize,
    output_bias: Option<OutputBias>,
    hidden_bias: Option<bool>,
    loss: Option<Loss>,
}

#[derive(Deserialize)]
struct Columns {
    x: Vec<String>,
    y: String,
}

/// Enumerates the faces, which can take seconds.
pub fn landscape(spec: &Spec) -> Result<Landscape, String> {
    let problem = serde_json::from_str(&spec.problem).or_else(|_| loose_problem(&spec.problem));
    let problem = problem.map_err(|cause| format!("invalid problem: {cause}"))?;
    Landscape::new(problem, spec.options()).map_err(|error| error.to_string())
}

fn loose_problem(json: &str) -> Result<Problem, String> {
    let Loose { columns, x, y, mean, lambda, width, output_bias, hidden_bias, loss } =
        serde_json::from_str(json).map_err(|error| input::json_fault(&error))?;
    let x =
        x.iter().enumerate().map(|(row, values)| numbers(&format!("x[{row}]"), values)).collect::<Result<_, _>>()?;
    let mut problem = Problem::new(x, numbers("y", &y)?, width, number("lambda", &lambda)?);
    if let Some(Columns { x, y }) = columns {
        problem = problem.and_then(|problem| problem.named(x, y));
    }
    if hidden_bias == Some(false) {
        problem = problem.and_then(Problem::without_hidden_bias);
    }
    let problem = problem.map_err(|error| error.to_string())?.with_loss(loss.unwrap_or_default());
    let fixed = match mean.map(|mean| number("mean", &mean)).transpose()? {
        Some(mean) if mean == BigRational::default() => OutputBias::None,
        Some(mean) if mean != *problem.mean() => {
            return Err("mean is neither 0 nor the mean of y; leave it out".to_owned());
        }
        _ => OutputBias::Mean,
    };
    Ok(problem.with_output_bias(output_bias.unwrap_or(fixed)))
}

fn numbers(place: &str, values: &[Value]) -> Result<Vec<BigRational>, String> {
    values.iter().enumerate().map(|(index, value)| number(&format!("{place}[{index}]"), value)).collect()
}

fn number(place: &str, value: &Value) -> Result<BigRational, String> {
    let text = match value {
        Value::String(text) => text.clone(),
        Value::Number(number) if !number.is_f64() => number.to_string(),
        _ => return Err(format!("{place} must be an integer or a string, such as \"0.01\", which JSON cannot round")),
    };
    input::number(&text).map_err(|cause| format!("{place}: {:?} {cause}", tamed(&text, 40)))
}
