//! The colours and the marks that the figures share.

use super::svg::{Pen, Point, Svg};

/// Six of Okabe and Ito's colours and ten of Paul Tol's. Both sets suit readers with any colour vision.
pub const COLORS: [&str; 16] = [
    "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#882255", "#999933", "#332288", "#ee3377",
    "#225522", "#44aa99", "#aa4499", "#663333", "#0099bb", "#997700",
];

/// The colour of minima that have no panel of their own.
pub const OTHERS: &str = "#b8b8b8";
/// The colour of lesser text, and in a key of marks that have their minimum's colour.
pub const FAINT: &str = "#555555";

/// How much to shrink the markers of so many points, so that they do not merge.
pub fn marker_scale(points: usize) -> f64 {
    (20.0 / points as f64).powf(0.35).min(1.0)
}

/// Something that is drawn about one point, in a plot or in its key.
#[derive(Clone, Copy)]
pub enum Mark {
    Line(Pen),
    /// A line with ticks on one side.
    Kink(Pen),
    /// A colour and a radius.
    Disc(&'static str, f64),
    Ring(&'static str, f64),
    /// A disc in sectors of these colours.
    Pie(&'static [&'static str]),
    /// A triangle that points up if a is positive, and down if not.
    Unit {
        a: f64,
        size: f64,
        color: &'static str,
        hollow: bool,
    },
}

impl Mark {
    /// The room for any of them in a key.
    pub const WIDTH: f64 = 22.0;

    pub fn unit(a: f64, size: f64, color: &'static str) -> Self {
        Self::Unit { a, size, color, hollow: false }
    }

    pub fn draw(self, svg: &mut Svg, center @ (x, y): Point) {
        let ends = [(x - Self::WIDTH / 2.0, y), (x + Self::WIDTH / 2.0, y)];
        match self {
            Self::Line(pen) => svg.line(&ends, pen),
            Self::Kink(pen) => svg.ticked_line(ends, (0.0, -1.0), pen),
            Self::Disc(color, radius) => svg.circle(center, radius, color, Pen::new(color, 0.0)),
            Self::Ring(color, radius) => {
                svg.circle(center, 0.83 * radius, "white", Pen::new(color, (0.34 * radius).max(1.1)))
            }
            Self::Pie(colors) => svg.pie(center, 6.5, colors, Pen::new(FAINT, 0.9)),
            Self::Unit { a, size, color, hollow } => {
                let up = size * a.signum();
                let corners = [(x, y - up), (x + 0.9 * size, y + 0.6 * up), (x - 0.9 * size, y + 0.6 * up)];
                if hollow {
                    svg.shape(&corners, "white", Pen::new(color, 1.3));
                } else {
                    svg.shape(&corners, color, Pen::new("white", 0.6));
                }
            }
        }
    }
}
