//! Networks as `sample` writes them, in CSV or JSON. Other columns and keys are ignored.

use std::collections::HashMap;

use landscape::{Problem, numbers::float};
use serde_json::Value;

use super::LocateError;
use crate::{network::Weights, words::printable};

/// The networks in a file's text. A fixed output bias may be left out, and so may c if the model has none.
pub fn read_networks(text: &str, problem: &Problem) -> Result<Vec<Weights>, LocateError> {
    let defaults = Defaults {
        c: (!problem.has_hidden_bias()).then_some(0.0),
        bias: (!problem.output_bias().is_trained()).then(|| float(problem.mean())),
    };
    let is_json = text.trim_start().starts_with(['[', '{']);
    match if is_json { from_json(text, defaults) } else { from_csv(text, defaults) } {
        Ok(networks) if networks.is_empty() => Err(LocateError("it has no network".to_owned())),
        outcome => outcome.map_err(LocateError),
    }
}

#[derive(Clone, Copy)]
struct Defaults {
    c: Option<f64>,
    bias: Option<f64>,
}

fn not_a_number(text: &str) -> String {
    let text: String = printable(text).chars().take(40).collect();
    format!("\"{text}\" is not a finite number; leave out networks whose training diverged")
}

fn from_csv(text: &str, defaults: Defaults) -> Result<Vec<Weights>, String> {
    let first_line = text.trim_start().lines().next().unwrap_or_default();
    let delimiter = [b',', b';', b'\t'].into_iter().find(|&mark| first_line.as_bytes().contains(&mark));
    let mut reader = csv::ReaderBuilder::new();
    reader.delimiter(delimiter.unwrap_or(b' ')).trim(csv::Trim::All).flexible(true);
    // NumPy writes its header as a comment.
    let mut reader = reader.from_reader(text.trim_start_matches(['#', ' ', '\n']).as_bytes());
    let header = reader.headers().map_err(|error| error.to_string())?.clone();
    let columns: HashMap<&str, usize> = header.iter().zip(0..).collect();
    let count = |name: fn(usize) -> String| (1..).take_while(|&n| columns.contains_key(name(n).as_str())).count();
    let (width, features) = (count(|unit| format!("a{unit}")), count(|feature| format!("b1_{feature}")));
    if width == 0 || features == 0 {
        return Err(
            "its first line must name the columns a1…aL, b1_1…bL_d, c1…cL and bias, as `sample` does".to_owned()
        );
    }
    let network = |record: csv::Result<csv::StringRecord>| {
        let record = record.map_err(|error| error.to_string())?;
        let line = record.position().map_or(0, csv::Position::line);
        if record.len() != header.len() {
            return Err(format!("line {line} has {} fields where the header has {}", record.len(), header.len()));
        }
        let value = |name: String, default: Option<f64>| {
            let Some(&column) = columns.get(name.as_str()) else {
                return default.ok_or(format!("it has no column {name}"));
            };
            // Between semicolons a comma is the decimal mark.
            let text =
                if delimiter == Some(b';') { record[column].replace(',', ".") } else { record[column].to_owned() };
            let number = text.parse().ok().filter(|number: &f64| number.is_finite());
            number.ok_or_else(|| format!("line {line}, column {name}: {}", not_a_number(&text)))
        };
        let slopes = |unit| (1..=features).map(|feature| value(format!("b{unit}_{feature}"), None)).collect();
        Ok(Weights {
            a: (1..=width).map(|unit| value(format!("a{unit}"), None)).collect::<Result<_, _>>()?,
            b: (1..=width).map(slopes).collect::<Result<_, _>>()?,
            c: (1..=width).map(|unit| value(format!("c{unit}"), defaults.c)).collect::<Result<_, _>>()?,
            bias: value("bias".to_owned(), defaults.bias)?,
        })
    };
    reader
        .records()
        .filter(|record| !record.as_ref().is_ok_and(|fields| fields.as_slice().is_empty()))
        .map(network)
        .collect()
}

/// A list of objects, one object, or an object on each line.
fn from_json(text: &str, defaults: Defaults) -> Result<Vec<Weights>, String> {
    let mut objects = Vec::new();
    for value in serde_json::Deserializer::from_str(text).into_iter() {
        match value.map_err(|error| syntax_fault(text, &error))? {
            Value::Array(items) => objects.extend(items),
            object => objects.push(object),
        }
    }
    let network = |(object, number): (Value, usize)| {
        from_object(&object, defaults).map_err(|cause| format!("network {number}: {cause}"))
    };
    objects.into_iter().zip(1..).map(network).collect()
}

/// Python writes NaN and Infinity, which JSON does not have.
fn syntax_fault(text: &str, error: &serde_json::Error) -> String {
    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
    let there = line.get(error.column().saturating_sub(1)..).unwrap_or_default();
    match ["NaN", "Infinity"].into_iter().find(|word| there.starts_with(word)) {
        Some(word) => format!("line {}: {}", error.line(), not_a_number(word)),
        None => format!("it is not valid JSON: {error}"),
    }
}

fn from_object(object: &Value, defaults: Defaults) -> Result<Weights, String> {
    let missing = |key: &str| format!("it has no \"{key}\"; write it as `sample --json` does");
    let list = |key: &str| object.get(key).ok_or_else(|| missing(key)).and_then(|value| items(key, value));
    let a = numbers("a", list("a")?)?;
    let b = list("B")?.iter().map(|row| numbers("B", items("each row of B", row)?)).collect::<Result<_, _>>()?;
    let c = match defaults.c {
        Some(c) if object.get("c").is_none() => vec![c; a.len()],
        _ => numbers("c", list("c")?)?,
    };
    let bias = match object.get("bias") {
        Some(bias) => number("bias", bias)?,
        None => defaults.bias.ok_or_else(|| missing("bias"))?,
    };
    Ok(Weights { a, b, c, bias })
}

fn items<'a>(name: &str, value: &'a Value) -> Result<&'a [Value], String> {
    value.as_array().map(Vec::as_slice).ok_or_else(|| format!("{name} must be a list"))
}

fn numbers(name: &str, values: &[Value]) -> Result<Vec<f64>, String> {
    values.iter().map(|value| number(name, value)).collect()
}

fn number(name: &str, value: &Value) -> Result<f64, String> {
    match value {
        Value::Array(_) => Err(format!("{name} has a list where a number belongs")),
        _ => value.as_f64().ok_or_else(|| format!("in {name}, {}", not_a_number(value.to_string().trim_matches('"')))),
    }
}
