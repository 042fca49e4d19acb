//! The named arrays of an `.npz` or `.safetensors` file, as doubles.

use half::{bf16, f16};
use safetensors::{Dtype, SafeTensors};

use super::{
    npy::{self, Npy, Value},
    npz, shape_text,
};
use crate::{
    error::{Fault, quoted},
    packing::ZIP_MAGIC,
};

/// An array of any shape.
#[derive(Debug, Clone, PartialEq)]
pub struct Tensor {
    pub name: String,
    pub shape: Vec<usize>,
    /// Its values, unrounded and with the last index changing fastest. Or else what it holds, such as "text".
    pub values: Result<Vec<f64>, String>,
}

impl Tensor {
    /// How messages name it: `"0.weight" (3, 1)`.
    pub fn described(&self) -> String {
        format!("{} {}", quoted(&self.name), shape_text(&self.shape))
    }
}

/// The arrays of a file, unless it is in neither format.
pub fn read(bytes: &[u8]) -> Result<Option<Vec<Tensor>>, Fault> {
    if is_pickled(bytes) {
        Err(Fault::new(
            "this is a PyTorch file or another pickle, which only Python can read. Load it there and hand it to the \
             package relu_minima, or save it with safetensors.torch.save_file(model.state_dict(), \
             \"model.safetensors\")",
        ))
    } else if bytes.starts_with(npy::MAGIC) {
        Err(Fault::new("an .npy file has one array with no name; save the named arrays with numpy.savez"))
    } else if npz::is_archive(bytes) {
        let member = |(name, bytes): (String, Vec<u8>)| {
            from_npy(&name, &bytes).map_err(|fault| fault.within(format!("array {}", quoted(&name))))
        };
        npz::unpack(bytes)?.into_iter().map(member).collect::<Result<_, _>>().map(Some)
    } else if is_safetensors(bytes) {
        from_safetensors(bytes).map(Some)
    } else {
        Ok(None)
    }
}

/// `torch.save` writes a zip archive around a pickle, or in its older format the pickle alone.
pub fn is_pickled(bytes: &[u8]) -> bool {
    const PROTOCOL: u8 = 0x80;
    let is_bare = matches!(bytes, [PROTOCOL, 2..=5, ..]) && !is_safetensors(bytes);
    is_bare || bytes.starts_with(ZIP_MAGIC) && npz::has_member(bytes, "data.pkl")
}

/// The format opens with the length of its header in eight bytes, and the header is a JSON object.
fn is_safetensors(bytes: &[u8]) -> bool {
    matches!(bytes, [_, _, _, _, 0, 0, 0, 0, b'{', ..])
}

fn from_npy(name: &str, bytes: &[u8]) -> Result<Tensor, Fault> {
    let array = Npy::parse(bytes)?;
    let double = |value| match value {
        Value::Integer(value) => Ok(value as f64),
        Value::Half(value) => Ok(f16::to_f64(value)),
        Value::Brain(value) => Ok(bf16::to_f64(value)),
        Value::Single(value) => Ok(f64::from(value)),
        Value::Double(value) => Ok(value),
        Value::Other(what) => Err(what.to_owned()),
    };
    let values = match &array.parts[..] {
        [part] if part.field.is_none() => array.values(part)?.map(double).collect(),
        _ => Err("Python objects or records".to_owned()),
    };
    Ok(Tensor { name: name.to_owned(), shape: array.shape.clone(), values })
}

fn from_safetensors(bytes: &[u8]) -> Result<Vec<Tensor>, Fault> {
    let file = SafeTensors::deserialize(bytes).map_err(|cause| {
        Fault::new(format!("the safetensors file is damaged or cut short ({cause}); save it again"))
    })?;
    let mut tensors = Vec::new();
    for (name, view) in file.iter() {
        let values = match view.dtype() {
            Dtype::F16 => Ok(doubles(view.data(), |bytes| f16::from_le_bytes(bytes).to_f64())),
            Dtype::BF16 => Ok(doubles(view.data(), |bytes| bf16::from_le_bytes(bytes).to_f64())),
            Dtype::F32 => Ok(doubles(view.data(), |bytes| f32::from_le_bytes(bytes).into())),
            Dtype::F64 => Ok(doubles(view.data(), f64::from_le_bytes)),
            other => Err(format!("values of type {other:?}")),
        };
        tensors.push(Tensor { name: name.to_owned(), shape: view.shape().to_vec(), values });
    }
    // The file's own order is not kept, and messages should not vary.
    tensors.sort_by(|first, second| first.name.cmp(&second.name));
    Ok(tensors)
}

fn doubles<const N: usize>(bytes: &[u8], value: impl Fn([u8; N]) -> f64) -> Vec<f64> {
    bytes.as_chunks().0.iter().copied().map(value).collect()
}
