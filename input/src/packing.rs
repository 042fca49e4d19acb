//! Compressed files, and the limits on what they unpack to.

use std::{borrow::Cow, io::Read};

use flate2::read::MultiGzDecoder;

use crate::{MAX_BYTES, error::Fault};

pub const ZIP_MAGIC: &[u8] = b"PK\x03\x04";

/// The most that a workbook or an `.npz` file may unpack to.
pub const MAX_UNPACKED: usize = 4 * MAX_BYTES;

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

pub fn unpacks_too_far(limit: usize) -> Fault {
    Fault::new(format!("the file unpacks to over {} MiB, which is the limit", limit >> 20))
}
