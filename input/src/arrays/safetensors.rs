//! A `.safetensors` file: the length of a JSON header in eight bytes, that header, and the arrays that it describes.

use std::collections::BTreeMap;

use half::{bf16, f16};
use serde::Deserialize;
use serde_json::Value;

use super::Tensor;
use crate::error::{Fault, quoted};

#[derive(Deserialize)]
struct Entry {
    dtype: String,
    shape: Vec<usize>,
    /// Where its bytes start and end, counted from the end of the header.
    data_offsets: (usize, usize),
}

pub fn is_file(bytes: &[u8]) -> bool {
    matches!(bytes, [_, _, _, _, 0, 0, 0, 0, b'{', ..])
}

/// The arrays, in the order of their names.
pub fn read(bytes: &[u8]) -> Result<Vec<Tensor>, Fault> {
    tensors(bytes).ok_or_else(|| Fault::new("the safetensors file is damaged or cut short; save it again"))
}

fn tensors(bytes: &[u8]) -> Option<Vec<Tensor>> {
    let (length, rest) = bytes.split_first_chunk()?;
    let (header, body) = rest.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)?;
    let mut entries: BTreeMap<String, Value> = serde_json::from_slice(header).ok()?;
    entries.remove("__metadata__");
    // Arrays may not overlap, so a small file cannot stand for a huge amount of memory.
    let (mut tensors, mut room) = (Vec::new(), body.len());
    for (name, entry) in entries {
        let Entry { dtype, shape, data_offsets: (start, end) } = serde_json::from_value(entry).ok()?;
        let (data, size) = (body.get(start..end)?, shape.iter().copied().try_fold(1, usize::checked_mul)?);
        room = room.checked_sub(data.len())?;
        let values = match &dtype[..] {
            "F16" => Ok(doubles(data, size, |bytes| f16::from_le_bytes(bytes).to_f64())?),
            "BF16" => Ok(doubles(data, size, |bytes| bf16::from_le_bytes(bytes).to_f64())?),
            "F32" => Ok(doubles(data, size, |bytes| f32::from_le_bytes(bytes).into())?),
            "F64" => Ok(doubles(data, size, f64::from_le_bytes)?),
            other => Err(format!("values of type {}", quoted(other))),
        };
        tensors.push(Tensor { name, shape, values });
    }
    Some(tensors)
}

/// The values, if the bytes hold exactly `size` of them.
fn doubles<const N: usize>(bytes: &[u8], size: usize, value: impl Fn([u8; N]) -> f64) -> Option<Vec<f64>> {
    let (items, rest) = bytes.as_chunks();
    (items.len() == size && rest.is_empty()).then(|| items.iter().copied().map(value).collect())
}
