//! Reading the problem that a gRPC client submits, which may be written as loosely as a data file.

use landscape::{HiddenBias, Landscape, Listing, Loss, Model, OutputBias, Problem, ProblemBuilder};
use num_rational::BigRational;
use proto::{Seeded, Shared, Spec};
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
    #[serde(default, with = "landscape::hidden_bias")]
    hidden_bias: HiddenBias,
    #[serde(default)]
    skip: bool,
    leak: Option<Value>,
    #[serde(default)]
    by_fit: bool,
    #[serde(default)]
    every_width: bool,
    best: Option<usize>,
    max_loss: Option<Value>,
    loss: Option<Loss>,
    /// Only the exact form has it.
    standardized: Option<Value>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Columns {
    x: Vec<String>,
    y: String,
}

/// It may enumerate the faces, which can take seconds.
pub fn search(spec: &Spec) -> Result<Shared, String> {
    let invalid = |cause: String| format!("invalid problem: {cause}");
    let Some(starts) = spec.starts else {
        let landscape = Landscape::new(problem(&spec.problem).map_err(invalid)?, spec.options());
        return landscape.map(proto::search_of_landscape).map_err(|error| error.to_string());
    };
    if spec.no_screen || spec.stationary {
        return Err("`starts` cannot go with `no_screen` or `stationary`".to_owned());
    }
    let misshapen = |_| invalid(r#"with `starts` it must be like {"explore": {...}, "seed": 0}"#.to_owned());
    let Seeded::<Value> { explore, seed } = serde_json::from_str(&spec.problem).map_err(misshapen)?;
    let problem = problem(&explore.to_string()).map_err(invalid)?;
    proto::search_of_starts(problem, starts, seed).map_err(|error| error.to_string())
}

fn problem(json: &str) -> Result<Problem, String> {
    serde_json::from_str(json).or_else(|as_exact| match serde_json::from_str(json) {
        Ok(Loose { standardized: Some(_), .. }) => Err(input::json_fault(&as_exact)),
        Ok(loose) => loose_problem(loose),
        Err(as_loose) => Err(input::json_fault(&as_loose)),
    })
}

fn loose_problem(loose: Loose) -> Result<Problem, String> {
    let Loose { columns, x, y, mean, lambda, width, output_bias, hidden_bias, skip, leak, loss, .. } = loose;
    let x =
        x.iter().enumerate().map(|(row, values)| numbers(&format!("x[{row}]"), values)).collect::<Result<_, _>>()?;
    let (y, lambda) = (numbers("y", &y)?, number("lambda", &lambda)?);
    let fixed = match mean.map(|mean| number("mean", &mean)).transpose()? {
        Some(mean) if mean == BigRational::default() => OutputBias::None,
        Some(mean) if &mean * BigRational::from_integer(y.len().into()) != y.iter().sum() => {
            return Err("mean is neither 0 nor the mean of y; leave it out".to_owned());
        }
        Some(_) => OutputBias::Mean,
        None => Model::usual_output_bias(hidden_bias, skip),
    };
    let model = Model {
        output_bias: output_bias.unwrap_or(fixed),
        hidden_bias,
        skip,
        leak: leak.map(|leak| number("leak", &leak)).transpose()?.unwrap_or_default(),
        loss: loss.unwrap_or_default(),
    };
    let names = columns.map(|Columns { x, y }| (x, y));
    let builder = ProblemBuilder { x, y, names, width, lambda, model, standardize: false };
    let max_loss = loose.max_loss.map(|loss| number("max_loss", &loss)).transpose()?;
    let listing = Listing { by_fit: loose.by_fit, every_width: loose.every_width, best: loose.best, max_loss };
    builder.build().and_then(|problem| problem.listed(listing)).map_err(|error| error.to_string())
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
