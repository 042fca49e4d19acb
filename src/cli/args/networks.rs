//! The argument that names a file of trained networks.

use std::path::Path;

use anyhow::Result;
use landscape::Problem;
use report::Weights;

use crate::session::{
    bad_input,
    files::{display_name, read_bytes},
};

const MAX_BYTES: usize = 2 << 30;

/// The networks in a file, gzipped or not, or on standard input for `-`. They may have any width.
pub fn read_networks(path: &Path, problem: &Problem) -> Result<Vec<Weights>> {
    let (name, bytes) = (display_name(path), read_bytes(path, MAX_BYTES)?);
    let bytes = input::unzipped(&name, &bytes, MAX_BYTES).map_err(bad_input)?;
    report::read_networks(&name, &bytes, problem).map_err(bad_input)
}
