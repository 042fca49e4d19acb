//! The file formats, told apart by content so that standard input and misnamed files work.

mod delimited;
mod json;
mod lexer;
mod numpy;
mod xlsx;

use crate::{
    MAX_BYTES, Options,
    arrays::{npy, npz, tensors::is_pickled},
    decode::decode,
    error::Fault,
    grid::Table,
    header,
    packing::{ZIP_MAGIC, unzipped},
};

pub fn table(bytes: &[u8], options: &Options, notes: &mut Vec<String>) -> Result<Table, Fault> {
    let bytes = &unzipped(bytes, MAX_BYTES)?[..];
    let is_zip = bytes.starts_with(ZIP_MAGIC);
    if is_pickled(bytes) {
        return Err(Fault::new(
            "this is a PyTorch file or another pickle, which only Python can read. Load it there and call \
             relu_minima.solve, or save the arrays with numpy.savez",
        ));
    } else if is_zip && !npz::is_archive(bytes) {
        return header::split(xlsx::grid(bytes, options.sheet.as_deref(), notes)?, options.header, notes);
    } else if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(Fault::new("this is an xls workbook, or an encrypted one; save it as plain xlsx or as CSV"));
    } else if options.sheet.is_some() {
        return Err(Fault::new("--sheet was given, but the file is not an xlsx workbook"));
    } else if is_zip {
        return numpy::archive_table(bytes, options, notes);
    } else if bytes.starts_with(npy::MAGIC) {
        return numpy::table(bytes);
    }
    let text = decode(bytes, options.encoding.as_deref(), notes)?;
    if json::content(&text).is_none() {
        return header::split(delimited::grid(&text)?, options.header, notes);
    }
    let text = json::with_nan_quoted(&text);
    json::table(&text, json::content(&text).unwrap_or_default())
}
