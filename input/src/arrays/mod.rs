//! Files of arrays, before anything is made of their values.

pub mod npy;
pub mod npz;
pub mod tensors;

/// A shape as NumPy prints it: `(5,)` or `(1, 5)`.
pub fn shape_text(shape: &[usize]) -> String {
    let lengths: Vec<String> = shape.iter().map(usize::to_string).collect();
    format!("({}{})", lengths.join(", "), if shape.len() == 1 { "," } else { "" })
}
