//! NumPy's `.npz` file: a zip archive of `.npy` files.

use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::npy::damaged;
use crate::{
    error::Fault,
    packing::{MAX_UNPACKED, unpacks_too_far},
};

/// Whether a zip archive has a member whose name ends so.
pub fn has_member(bytes: &[u8], ending: &str) -> bool {
    let Ok(mut archive) = ZipArchive::new(Cursor::new(bytes)) else { return false };
    (0..archive.len())
        .any(|index| archive.by_index_raw(index).is_ok_and(|file| file.name_raw().ends_with(ending.as_bytes())))
}

pub fn is_archive(bytes: &[u8]) -> bool {
    has_member(bytes, ".npy")
}

/// The name and the `.npy` file of each array, in the archive's order.
pub fn unpack(bytes: &[u8]) -> Result<Vec<(String, Vec<u8>)>, Fault> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (mut members, mut room) = (Vec::new(), MAX_UNPACKED);
    for index in 0..archive.len() {
        let (file, mut bytes) = (archive.by_index(index).map_err(damaged)?, Vec::new());
        let Some(name) = String::from_utf8_lossy(file.name_raw()).strip_suffix(".npy").map(str::to_owned) else {
            continue;
        };
        file.take(room as u64 + 1).read_to_end(&mut bytes).map_err(damaged)?;
        room = room.checked_sub(bytes.len()).ok_or_else(|| unpacks_too_far(MAX_UNPACKED))?;
        members.push((name, bytes));
    }
    Ok(members)
}
