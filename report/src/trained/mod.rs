//! Reading trained networks of any width, from CSV, JSON, `.npz` and `.safetensors`.
//!
//! Every format gives the named arrays of each network. From there one path finds the layers and checks them.

mod csv;
mod json;
mod layers;
mod state_dict;

use landscape::Problem;
pub use layers::Layers;
use layers::numbered;

use crate::network::Weights;

/// A file of networks cannot be read, or they do not fit the data and the model.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct NetworkError(String);

/// The networks in a file, each with finite weights and with the features of `problem`, whose width plays no part.
///
/// The format is told from the bytes; `file` only names it in errors. A fixed output bias may be left out, and so may
/// c if the model has none.
pub fn read_networks(file: &str, bytes: &[u8], problem: &Problem) -> Result<Vec<Weights>, NetworkError> {
    let networks = read_layers(file, bytes)?;
    let count = networks.len();
    let fitted =
        |(index, layers): (usize, Layers)| layers.fitted(problem).map_err(|cause| numbered(cause, index, count));
    networks.into_iter().enumerate().map(fitted).collect::<Result<_, _>>().map_err(|cause| in_file(file, &cause))
}

/// The networks in a file as they are given, before they are compared with any data or model. There is at least one.
pub fn read_layers(file: &str, bytes: &[u8]) -> Result<Vec<Layers>, NetworkError> {
    let networks = match input::tensors(file, bytes).map_err(|error| NetworkError(error.to_string()))? {
        Some(tensors) => layers::from_tensors(&tensors),
        None => match input::text(bytes) {
            Some(text) if text.trim_start().starts_with(['[', '{']) => json::networks(&text),
            Some(text) => csv::networks(&text),
            None => Err("it is not CSV, JSON, .npz or .safetensors; save the weights as one of those".to_owned()),
        },
    };
    match networks {
        Ok(networks) if networks.is_empty() => Err(in_file(file, "it has no network")),
        outcome => outcome.map_err(|cause| in_file(file, &cause)),
    }
}

/// Networks that were in no file have an empty name.
fn in_file(file: &str, cause: &str) -> NetworkError {
    NetworkError(if file.is_empty() { cause.to_owned() } else { format!("{file}: {cause}") })
}
