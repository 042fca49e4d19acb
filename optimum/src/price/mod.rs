//! Finds the atoms that gain most. Nothing here is proved.

mod climb;
mod line;
mod starts;

pub use line::peaks_on_a_line;
pub use starts::Climbers;

use crate::fit::Atom;

/// An atom with its gain.
#[derive(Clone)]
pub struct Peak {
    pub gain: f64,
    pub atom: Atom,
}

/// The highest first. Equal ones keep their order.
pub fn sort(peaks: &mut [Peak]) {
    peaks.sort_by(|a, b| b.gain.total_cmp(&a.gain));
}
