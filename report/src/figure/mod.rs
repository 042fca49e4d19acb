//! The SVG figures of a result.

mod axes;
mod curves;
mod discovery;
mod frame;
mod gallery;
mod groups;
mod heat;
mod losses;
mod marks;
mod observed;
mod panels;
mod plane;
mod sizes;
mod starts;
mod svg;
mod widths;

pub use frame::Setting;
pub use gallery::Gallery;
use landscape::{Enumeration, ListKind};

/// The names of the figures that show many minima together.
const OVERVIEWS: [&str; 7] = ["widths", "starts", "discovery", "fits", "losses", "plane", "units"];

/// One SVG file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Figure {
    /// A file name, such as `plane.svg`.
    pub name: String,
    /// What it shows and how to read it.
    pub caption: String,
    pub svg: String,
}

impl Figure {
    /// Whether [`figures`] gives this name to a figure of some result.
    pub fn is_name(name: &str) -> bool {
        let is_single =
            |stem: &str| stem.strip_prefix("minimum-").is_some_and(|number| number.parse::<usize>().is_ok());
        name.strip_suffix(".svg").is_some_and(|stem| OVERVIEWS.contains(&stem) || is_single(stem))
    }

    /// Whether `content` is a figure that [`figures`] drew.
    pub fn is_ours(content: &str) -> bool {
        content.starts_with("<svg") && content.contains(svg::GENERATOR)
    }
}

/// Every figure of a result: those of all minima, then one for each minimum. Each states its problem and has a key.
pub fn figures(result: &Enumeration) -> impl Iterator<Item = Figure> {
    let gallery = Gallery::of(result);
    let singles = if result.kind == Some(ListKind::Optimum) { 0 } else { result.minima.len() };
    let overviews = gallery.overviews(Setting::Alone);
    overviews.into_iter().chain((0..singles).map(move |index| gallery.single(index, Setting::Alone)))
}

/// The figures that show all the minima together.
pub fn overviews(result: &Enumeration) -> Vec<Figure> {
    Gallery::of(result).overviews(Setting::Alone)
}
