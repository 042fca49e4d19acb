//! Reads data files as exact rationals for relu-minima.
//!
//! Delimited text, JSON, xlsx and NumPy files each become a grid of fields. From there one path finds the header, chooses the
//! columns and reads the numbers. Whatever is skipped or assumed on the way is told in [`Data::notes`], and what is
//! ambiguous is an [`Error`] that names the option which settles it.
//!
//! ```
//! # use relu_minima_input::{Options, number, read};
//! let data = read("data.csv", b"x;y\n0,17;1/3\n", &Options::default()).unwrap();
//! assert_eq!(data.x[0][0], number("17/100").unwrap());
//! ```

#[cfg(test)]
extern crate self as relu_minima_input;
#[cfg(test)]
#[path = "../tests/reading/mod.rs"]
mod reading;

mod arrays;
mod columns;
mod decode;
mod error;
mod format;
mod grid;
mod header;
mod missing;
mod number;
mod packing;
mod rounding;
mod suspects;
mod values;

use std::borrow::Cow;

pub use arrays::Tensor;
use error::Fault;
pub use error::{Error, json_fault, listed, quoted};
use num_rational::BigRational;
pub use number::{Decimal, NumberError, number};

/// The size of the largest file that is read.
pub const MAX_BYTES: usize = 16 << 20;

/// What a file alone may not settle. Each field is named after its command-line option.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The feature columns, by name or by number from 1. By default, all but y and the row names.
    pub x: Vec<String>,
    /// The response column. By default, the last.
    pub y: Option<String>,
    /// Round every value to this many decimal places.
    pub round: Option<u16>,
    /// Leave out the rows that lack a value in a chosen column.
    pub drop_missing: bool,
    pub header: Header,
    pub decimal: Option<Decimal>,
    /// The name of a workbook's sheet.
    pub sheet: Option<String>,
    /// The encoding of text with no byte-order mark, such as `shift_jis`.
    pub encoding: Option<String>,
}

/// Where the column names are.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Header {
    /// On the last line of text above the numbers, if there is one.
    #[default]
    Detect,
    /// On this line, or row of a sheet, counted from 1.
    Line(usize),
    /// Nowhere.
    None,
}

/// The points of a data file. There is at least one, with at least one feature.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Data {
    pub x: Vec<Vec<BigRational>>,
    pub y: Vec<BigRational>,
    /// The names of the x columns and of the y column, if the file names them all.
    pub names: Option<(Vec<String>, String)>,
    /// Which columns and how many rows were used.
    pub summary: String,
    /// What was skipped, assumed or changed.
    pub notes: Vec<String>,
    /// What is probably not as the user meant it.
    pub warnings: Vec<String>,
}

/// Reads the content of a data file. Its format is told from the bytes; `file` only names it in errors.
pub fn read(file: &str, bytes: &[u8], options: &Options) -> Result<Data, Error> {
    points(bytes, options).map_err(|fault| fault.in_file(file))
}

/// The named arrays of an `.npz` or `.safetensors` file, or nothing if it is neither.
pub fn tensors(file: &str, bytes: &[u8]) -> Result<Option<Vec<Tensor>>, Error> {
    arrays::tensors::read(bytes).map_err(|fault| fault.in_file(file))
}

/// The text of a file in any encoding that [`read`] detects, without its byte-order mark, unless it is binary.
pub fn text(bytes: &[u8]) -> Option<String> {
    decode::decode(bytes, None, &mut Vec::new()).ok()
}

/// The content of a gzip file, of at most `limit` bytes, or any other file as it is.
pub fn unzipped<'a>(file: &str, bytes: &'a [u8], limit: usize) -> Result<Cow<'a, [u8]>, Error> {
    packing::unzipped(bytes, limit).map_err(|fault| fault.in_file(file))
}

fn points(bytes: &[u8], options: &Options) -> Result<Data, Fault> {
    if bytes.len() > MAX_BYTES {
        return Err(Fault::new(format!("the file is over {} MiB, which is the limit", MAX_BYTES >> 20)));
    }
    let mut notes = Vec::new();
    let table = format::table(bytes, options, &mut notes)?;
    let choice = columns::choose(&table, options, &mut notes)?;
    let complete = missing::complete_rows(&table, &choice.all(), options.drop_missing, &mut notes)?;
    let mut warnings = if options.x.is_empty() { suspects::warnings(&table, &choice.x, choice.y) } else { Vec::new() };
    let mut x = values::read(&complete, &choice.all(), options, &mut notes)?;
    if let Some(places) = options.round {
        rounding::round(&mut x, places, &mut notes, &mut warnings);
    }
    let y = x.iter_mut().filter_map(Vec::pop).collect();
    Ok(Data { x, y, names: choice.names(), summary: choice.summary(&complete), notes, warnings })
}
