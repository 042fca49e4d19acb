//! The arguments that name a data file, and reading data and result files.

use std::path::{Path, PathBuf};

use num_rational::BigRational;

#[derive(clap::Args)]
pub struct DataArgs {
    /// The data file, or - for standard input
    data: PathBuf,
    /// Take y as given, without subtracting its mean
    #[arg(long)]
    no_center: bool,
}

impl DataArgs {
    /// Reads the data and says on stderr which columns and rows it used.
    pub fn problem(&self, _width: usize, _lambda: BigRational) -> anyhow::Result<landscape::Problem> {
        unimplemented!()
    }
}

/// The clap value parser for `--lambda`.
pub fn parse_lambda(_text: &str) -> Result<BigRational, String> {
    unimplemented!()
}

/// Reads a result file, or standard input for `-`.
pub fn read_result(_path: &Path) -> anyhow::Result<landscape::Enumeration> {
    unimplemented!()
}
