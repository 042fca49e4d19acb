//! Tables, figures and sampled networks from relu-minima results.
//!
//! Everything here is rendered from one [`landscape::Enumeration`]. A result that came from a file should pass
//! [`check_shape`] first.

#[cfg(test)]
extern crate self as relu_minima_report;
#[cfg(test)]
#[path = "../tests/rendering.rs"]
mod rendering;

mod certified;
mod explored;
mod figure;
mod json;
mod locate;
mod network;
mod optimum;
mod page;
mod sample;
mod segments;
mod shape;
mod spare;
mod table;
mod tidy;
mod trained;
mod words;

pub use certified::bias_warning;
pub use figure::{Figure, figures, overviews};
pub use json::{JsonPieces, json};
pub use locate::{Arrival, LocateError, Location, Locator, TOLERANCE, locations_table};
pub use network::{Weights, parts};
pub use page::html;
pub use sample::{Network, sample, write_csv, write_json};
pub use segments::Segments;
pub use shape::{ShapeError, check_shape};
pub use spare::resting_unit;
pub use table::{table, wrapped};
pub use tidy::csv;
pub use trained::{Layers, NetworkError, read_layers, read_networks};
pub use words::{incomplete, scalings};
