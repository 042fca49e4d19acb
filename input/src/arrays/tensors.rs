//! The named arrays of an `.npz` or `.safetensors` file, as doubles.

use half::{bf16, f16};

use super::{
    Tensor,
    npy::{self, Npy, Value},
    npz, safetensors,
};
use crate::{
    error::{Fault, quoted},
    packing::ZIP_MAGIC,
};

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
    } else if safetensors::is_file(bytes) {
        safetensors::read(bytes).map(Some)
    } else {
        Ok(None)
    }
}

/// `torch.save` writes a zip archive around a pickle, or in its older format the pickle alone.
pub fn is_pickled(bytes: &[u8]) -> bool {
    const PROTOCOL: u8 = 0x80;
    let is_bare = matches!(bytes, [PROTOCOL, 2..=5, ..]) && !safetensors::is_file(bytes);
    is_bare || bytes.starts_with(ZIP_MAGIC) && npz::has_member(bytes, "data.pkl")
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
