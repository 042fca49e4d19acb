//! The SVG figures of a result.

mod axes;
mod fits;
mod losses;
mod plane;
mod svg;

pub use fits::singles;
use landscape::Enumeration;
use svg::{Anchor, GREY, Point, Svg};

/// Six of Okabe and Ito's colours and six of Paul Tol's. Both sets suit readers with any colour vision.
const COLORS: [&str; 12] = [
    "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#882255", "#999933", "#332288", "#ee3377",
    "#225522", "#44aa99",
];

/// The colour of a minimum in every figure. Only the lowest few have their own.
pub fn color(index: usize) -> &'static str {
    COLORS.get(index).copied().unwrap_or(GREY)
}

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
        name.strip_suffix(".svg").is_some_and(|stem| ["fits", "plane", "losses"].contains(&stem) || is_single(stem))
    }

    /// Whether `content` is a figure that [`figures`] drew.
    pub fn is_ours(content: &str) -> bool {
        content.starts_with("<svg") && content.contains(svg::GENERATOR)
    }

    /// A figure travels without its page, so it says itself if the result is incomplete.
    fn new(result: &Enumeration, name: &str, caption: String, mut svg: Svg, (width, mut height): Point) -> Self {
        if !result.complete {
            svg.text((width / 2.0, height + 8.0), Anchor::Middle, "#b00020", "INCOMPLETE: minima may be missing");
            height += 22.0;
        }
        Self { name: format!("{name}.svg"), svg: svg.finish((width, height), &caption), caption }
    }
}

/// Every figure of a result: those of all minima, then one for each minimum if d is 1 or 2.
pub fn figures(result: &Enumeration) -> impl Iterator<Item = Figure> {
    overviews(result).into_iter().chain(singles(result))
}

/// The figures that show all the minima together.
pub fn overviews(result: &Enumeration) -> Vec<Figure> {
    if result.minima.is_empty() {
        return Vec::new();
    }
    [fits::lowest(result), plane::figure(result), Some(losses::figure(result))].into_iter().flatten().collect()
}
