//! Tables, figures and sampled networks from relu-minima results.

mod json;
mod numbers;
mod table;
mod words;

pub use json::json;
pub use table::table;
