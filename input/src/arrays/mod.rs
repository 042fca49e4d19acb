//! Files of arrays, before anything is made of their values.

pub mod npy;
pub mod npz;
mod safetensors;
pub mod tensors;

use crate::error::quoted;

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

/// A shape as NumPy prints it: `(5,)` or `(1, 5)`.
pub fn shape_text(shape: &[usize]) -> String {
    let lengths: Vec<String> = shape.iter().map(usize::to_string).collect();
    format!("({}{})", lengths.join(", "), if shape.len() == 1 { "," } else { "" })
}
