//! The file formats, told apart by content so that standard input and misnamed files work.

mod delimited;
mod json;
mod lexer;
mod xlsx;

use crate::{Options, decode::decode, error::Fault, grid::Table, header};

pub fn table(bytes: &[u8], options: &Options, notes: &mut Vec<String>) -> Result<Table, Fault> {
    if bytes.starts_with(b"PK\x03\x04") {
        return header::split(xlsx::grid(bytes, options.sheet.as_deref(), notes)?, options.header, notes);
    } else if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(Fault::new("this is an xls workbook, or an encrypted one; save it as plain xlsx or as CSV"));
    } else if options.sheet.is_some() {
        return Err(Fault::new("--sheet was given, but the file is not an xlsx workbook"));
    }
    let text = decode(bytes, options.encoding.as_deref(), notes)?;
    match json::content(&text) {
        Some(content) => json::table(&text, content),
        None => header::split(delimited::grid(&text)?, options.header, notes),
    }
}
