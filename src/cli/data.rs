//! The arguments that name a data file, and reading data and result files.

use std::{
    fs::File,
    io::{self, Read},
    path::{Path, PathBuf},
};

use landscape::{Enumeration, Problem};
use num_rational::BigRational;

use super::bad_input;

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
    pub fn problem(&self, width: usize, lambda: BigRational) -> anyhow::Result<Problem> {
        let name = display_name(&self.data);
        let data = input::read(&name, &read_bytes(&self.data)?).map_err(bad_input)?;
        eprintln!("{name}: {} rows; x is {:?}, y is {:?}", data.y.len(), data.x_names, data.y_name);
        let problem = Problem::new(data.x, data.y, width, lambda)
            .and_then(|problem| problem.named(data.x_names, data.y_name))
            .map_err(bad_input)?;
        Ok(if self.no_center { problem.uncentered() } else { problem })
    }
}

/// The clap value parser for `--lambda`. The argument needs `allow_hyphen_values`, so that a negative value gets here.
pub fn parse_lambda(text: &str) -> Result<BigRational, String> {
    match input::number(text) {
        Ok(lambda) if lambda > BigRational::default() => Ok(lambda),
        Ok(_) => Err("lambda must be positive, such as 1/100 or 0.01".to_owned()),
        Err(cause) => Err(format!("it {cause}; write it like 1/100, 0.01 or 1e-2")),
    }
}

/// Reads a result file, or standard input for `-`.
pub fn read_result(path: &Path) -> anyhow::Result<Enumeration> {
    serde_json::from_slice(&read_bytes(path)?)
        .map_err(|cause| bad_input(format!("{} is not a result file: {cause}", display_name(path))))
}

fn display_name(path: &Path) -> String {
    if path == Path::new("-") { "standard input".to_owned() } else { path.display().to_string() }
}

fn read_bytes(path: &Path) -> anyhow::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = if path == Path::new("-") {
        io::stdin().read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|mut file| file.read_to_end(&mut bytes))
    };
    read.map_err(|cause| bad_input(format!("cannot read {}: {cause}", display_name(path))))?;
    Ok(bytes)
}
