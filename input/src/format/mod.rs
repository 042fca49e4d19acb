//! The file formats, told apart by content so that standard input and misnamed files work.

mod delimited;
mod json;
mod lexer;
mod numpy;
mod xlsx;

use std::{borrow::Cow, io::Read};

use flate2::read::MultiGzDecoder;

use crate::{MAX_BYTES, Options, decode::decode, error::Fault, grid::Table, header};

/// The most that a workbook or an `.npz` file may unpack to.
const MAX_UNPACKED: usize = 4 * MAX_BYTES;

pub fn table(bytes: &[u8], options: &Options, notes: &mut Vec<String>) -> Result<Table, Fault> {
    let bytes = &unzipped(bytes, MAX_BYTES)?[..];
    let is_zip = bytes.starts_with(b"PK\x03\x04");
    if is_zip && !numpy::is_archive(bytes) {
        return header::split(xlsx::grid(bytes, options.sheet.as_deref(), notes)?, options.header, notes);
    } else if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(Fault::new("this is an xls workbook, or an encrypted one; save it as plain xlsx or as CSV"));
    } else if options.sheet.is_some() {
        return Err(Fault::new("--sheet was given, but the file is not an xlsx workbook"));
    } else if is_zip {
        return numpy::archive_table(bytes, options, notes);
    } else if bytes.starts_with(numpy::MAGIC) {
        return numpy::table(bytes);
    }
    let text = decode(bytes, options.encoding.as_deref(), notes)?;
    if json::content(&text).is_none() {
        return header::split(delimited::grid(&text)?, options.header, notes);
    }
    let text = json::with_nan_quoted(&text);
    json::table(&text, json::content(&text).unwrap_or_default())
}

/// The content of a gzip file, of at most `limit` bytes, or any other file as it is.
pub fn unzipped(bytes: &[u8], limit: usize) -> Result<Cow<'_, [u8]>, Fault> {
    if !bytes.starts_with(b"\x1f\x8b") {
        return Ok(bytes.into());
    }
    let mut content = Vec::new();
    let read = MultiGzDecoder::new(bytes).take(limit as u64 + 1).read_to_end(&mut content);
    read.map_err(|_| Fault::new("the gzip file is damaged or cut short"))?;
    if content.len() > limit { Err(unpacks_too_far(limit)) } else { Ok(content.into()) }
}

fn unpacks_too_far(limit: usize) -> Fault {
    Fault::new(format!("the file unpacks to over {} MiB, which is the limit", limit >> 20))
}
