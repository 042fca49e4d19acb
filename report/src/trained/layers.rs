//! From named arrays to the weights of a network.

use input::{Tensor, quoted};
use landscape::{
    Problem,
    numbers::{counted, float},
};
use serde::Serialize;

use super::state_dict;
use crate::network::Weights;

/// Squares of weights must fit a float.
const LARGEST: f64 = 1e100;

/// The weights that were given. They are finite, and their shapes agree.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Layers {
    a: Vec<f64>,
    #[serde(rename = "B")]
    b: Vec<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    c: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bias: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    skip: Option<Vec<f64>>,
}

/// A cause, with the number of its network if there are several.
pub fn numbered(cause: String, index: usize, count: usize) -> String {
    if count > 1 { format!("network {}: {cause}", index + 1) } else { cause }
}

/// The network of a state dict, or those under our own names, beside which anything is ignored.
pub fn from_tensors(tensors: &[Tensor]) -> Result<Vec<Layers>, String> {
    let own = |name: &str| tensors.iter().find(|tensor| tensor.name == name);
    match (own("a"), own("B")) {
        (Some(a), Some(b)) if b.shape.len() == 3 => stacked(a, b, [own("c"), own("bias"), own("skip")]),
        (Some(a), Some(b)) => Ok(vec![Layers::new(a, b, own("c"), own("bias"))?.with_skip(own("skip"), None)?]),
        (Some(_), None) => Err("it has no \"B\", the matrix of hidden weights".to_owned()),
        (None, Some(_)) => Err("it has no \"a\", the output weights".to_owned()),
        (None, None) => {
            let ([hidden, output], skip) = state_dict::layers(tensors)?;
            let layers = Layers::new(output.weight, hidden.weight, hidden.bias, output.bias)?;
            Ok(vec![layers.with_skip(skip.map(|skip| skip.weight), skip.and_then(|skip| skip.bias))?])
        }
    }
}

/// Several networks, along the first axis of every array.
fn stacked(a: &Tensor, b: &Tensor, [c, bias, skip]: [Option<&Tensor>; 3]) -> Result<Vec<Layers>, String> {
    let count = b.shape[0];
    if let Some(other) =
        [Some(a), c, bias, skip].into_iter().flatten().find(|other| other.shape.first() != Some(&count))
    {
        let networks = counted(count, "network");
        return Err(format!(
            "{} holds {networks}, but {} does not; stack them all alike",
            b.described(),
            other.described()
        ));
    }
    let network = |index: usize| {
        let part = |tensor: &Tensor| {
            let slice = |all: &Vec<f64>| all[index * (all.len() / count)..][..all.len() / count].to_vec();
            let values = tensor.values.as_ref().map(slice).map_err(String::clone);
            Tensor { name: tensor.name.clone(), shape: tensor.shape[1..].to_vec(), values }
        };
        Layers::new(&part(a), &part(b), c.map(part).as_ref(), bias.map(part).as_ref())
            .and_then(|layers| layers.with_skip(skip.map(part).as_ref(), None))
            .map_err(|cause| numbered(cause, index, count))
    };
    (0..count).map(network).collect()
}

impl Layers {
    /// With one feature `b` may be a vector, and any vector may be a row or a column.
    pub(super) fn new(a: &Tensor, b: &Tensor, c: Option<&Tensor>, bias: Option<&Tensor>) -> Result<Self, String> {
        let slopes = finite(b)?;
        let (units, features) = match b.shape[..] {
            [units] if units > 0 => (units, 1),
            [units, features] if units > 0 && features > 0 => (units, features),
            _ => return Err(format!("{} must have a row for each unit and a column for each feature", b.described())),
        };
        let per_unit = |vector: &Tensor| match finite(vector)? {
            _ if vector.shape.iter().filter(|&&length| length > 1).count() > 1 => Err(format!(
                "{} must have one number for each unit, since the network has one output",
                vector.described()
            )),
            values if values.len() == units => Ok(values.to_vec()),
            values => Err(format!(
                "{} is for {}, but {} is for {units}; it needs a row for each unit{}",
                vector.described(),
                counted(values.len(), "unit"),
                b.described(),
                if values.len() == features { ", so transpose it" } else { "" }
            )),
        };
        Ok(Self {
            a: per_unit(a)?,
            b: slopes.chunks(features).map(<[f64]>::to_vec).collect(),
            c: c.map(per_unit).transpose()?,
            bias: bias.map(single).transpose()?,
            skip: None,
        })
    }

    /// The same with a skip connection, if `weights` are given. Its own bias joins the output bias.
    pub(super) fn with_skip(self, weights: Option<&Tensor>, bias: Option<&Tensor>) -> Result<Self, String> {
        let Some(weights) = weights else { return Ok(self) };
        let (skip, features) = (finite(weights)?.to_vec(), self.b[0].len());
        if skip.len() != features {
            let features = counted(features, "feature");
            return Err(format!("{} must have one number for each feature, and B has {features}", weights.described()));
        }
        let bias = [self.bias, bias.map(single).transpose()?].into_iter().flatten().reduce(|a, b| a + b);
        Ok(Self { skip: Some(skip), bias, ..self })
    }

    /// The network, if it has the data's features and the model's biases. What the model fixes may be left out.
    pub(super) fn fitted(self, problem: &Problem) -> Result<Weights, String> {
        let Self { a, b, c, bias, skip } = self;
        if b[0].len() != problem.features() {
            let (own, data) = (counted(b[0].len(), "feature"), problem.features());
            return Err(format!("it takes {own}, but the data has {data}; use the columns that it was trained on"));
        }
        let c = match (c, problem.has_hidden_bias()) {
            (None, true) => {
                return Err("it has no hidden biases c; for such a network give --no-hidden-bias".to_owned());
            }
            (Some(c), false) if c.iter().any(|&c| c != 0.0) => {
                return Err("it has hidden biases, but the model has none; leave out --no-hidden-bias".to_owned());
            }
            (c, _) => c.unwrap_or_else(|| vec![0.0; a.len()]),
        };
        let fixed = (!problem.output_bias().is_trained()).then(|| float(problem.mean()));
        let bias = bias.or(fixed).ok_or("it has no output bias; for such a network give --output-bias none")?;
        let skip = match (skip, problem.has_skip()) {
            (None, true) => return Err("it has no skip weights; for such a network leave out --skip".to_owned()),
            (Some(skip), false) if skip.iter().any(|&weight| weight != 0.0) => {
                return Err("it has skip weights, but the model has none; give --skip".to_owned());
            }
            (skip, has_skip) => skip.filter(|_| has_skip).unwrap_or_default(),
        };
        Ok(Weights { a, b, c, bias, skip })
    }
}

fn single(bias: &Tensor) -> Result<f64, String> {
    match finite(bias)? {
        &[value] => Ok(value),
        _ => Err(format!("{} must be one number, since the network has one output", bias.described())),
    }
}

/// The values, unless one is NaN, infinite or huge.
fn finite(tensor: &Tensor) -> Result<&[f64], String> {
    let name = quoted(&tensor.name);
    let values = tensor.values.as_ref().map_err(|what| format!("{name} holds {what}; save it as floats"))?;
    let Some(position) = values.iter().position(|value| value.is_nan() || value.abs() > LARGEST) else {
        return Ok(values);
    };
    let (mut indices, mut rest) = (Vec::new(), position);
    for length in tensor.shape.iter().rev() {
        indices.insert(0, rest % length);
        rest /= length;
    }
    let place = if indices.is_empty() { name } else { format!("{name}{indices:?}") };
    let value = match values[position] {
        value if value.is_finite() => format!("{value:e}"),
        _ => "NaN or infinite".to_owned(),
    };
    Err(format!("{place} is {value}, so the training has diverged; leave this network out"))
}
