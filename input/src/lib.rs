//! Reads data files as exact rationals for relu-minima.

mod number;

use num_rational::BigRational;
pub use number::{Decimal, NumberError, number};

/// Why a file cannot be read: the place, the cause and the way out.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// The points of a data file.
pub struct Data {
    pub x: Vec<Vec<BigRational>>,
    pub y: Vec<BigRational>,
    pub x_names: Vec<String>,
    pub y_name: String,
}

/// Reads comma-separated values under a header. The last column is y.
pub fn read(file: &str, bytes: &[u8]) -> Result<Data, Error> {
    let text = String::from_utf8_lossy(bytes);
    let mut lines = text.lines().zip(1..).filter(|(line, _)| !line.trim().is_empty());
    let (header, _) = lines.next().ok_or_else(|| Error(format!("{file}: the file is empty")))?;
    let mut names: Vec<String> = header.split(',').map(str::to_owned).collect();
    let (mut x, mut y) = (Vec::new(), Vec::new());
    for (line, at) in lines {
        let fields: Vec<&str> = line.split(',').collect();
        if fields.len() != names.len() {
            return Err(Error(format!("{file} line {at}: {} values where {} are needed", fields.len(), names.len())));
        }
        let value = |(field, name): (&&str, &String)| {
            number(field).map_err(|cause| Error(format!("{file} line {at}, column {name:?}: {field:?} {cause}")))
        };
        let mut row = fields.iter().zip(&names).map(value).collect::<Result<Vec<_>, _>>()?;
        y.extend(row.pop());
        x.push(row);
    }
    let y_name = names.pop().unwrap_or_default();
    Ok(Data { x, y, x_names: names, y_name })
}
