//! The SVG figures of a result.

mod axes;
mod curves;
mod groups;
mod heat;
mod losses;
mod panels;
mod plane;
mod svg;

use groups::Groups;
use landscape::{
    Enumeration, ListKind,
    numbers::{grouped, label},
};
use panels::Panel;
use svg::{Anchor, Point, Svg};

use crate::network::Scorer;

/// Six of Okabe and Ito's colours and ten of Paul Tol's. Both sets suit readers with any colour vision.
const COLORS: [&str; 16] = [
    "#d55e00", "#0072b2", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#882255", "#999933", "#332288", "#ee3377",
    "#225522", "#44aa99", "#aa4499", "#663333", "#0099bb", "#997700",
];

/// How much to shrink the markers of so many points, so that they do not merge.
fn marker_scale(points: usize) -> f64 {
    (20.0 / points as f64).powf(0.35).min(1.0)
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
    fn new(result: &Enumeration, name: &str, caption: String, (mut svg, (width, mut height)): (Svg, Point)) -> Self {
        if !result.complete {
            let (color, text) = match result.kind {
                Some(ListKind::Optimum) => ("#555555", "The best network found, at any width"),
                Some(_) => ("#555555", "Only minima that networks reached"),
                None => ("#b00020", "INCOMPLETE: minima may be missing"),
            };
            svg.text((width / 2.0, height + 8.0), Anchor::Middle, color, text);
            height += 22.0;
        }
        Self { name: format!("{name}.svg"), svg: svg.finish((width, height), &caption), caption }
    }
}

/// Every figure of a result: those of all minima, then one for each minimum if d is 1 or 2.
pub fn figures(result: &Enumeration) -> impl Iterator<Item = Figure> {
    let gallery = Gallery::of(result);
    let singles = if result.kind == Some(ListKind::Optimum) { 0 } else { result.minima.len() };
    gallery.overviews().into_iter().chain((0..singles).map_while(move |index| gallery.single(index)))
}

/// The figures that show all the minima together.
pub fn overviews(result: &Enumeration) -> Vec<Figure> {
    Gallery::of(result).overviews()
}

/// What the figures of one result share.
pub struct Gallery<'a> {
    result: &'a Enumeration,
    data: Scorer,
    groups: Groups,
    /// The colour of each minimum.
    pub colors: Vec<&'static str>,
}

impl<'a> Gallery<'a> {
    pub fn of(result: &'a Enumeration) -> Self {
        let groups = Groups::of(result);
        Self { result, data: Scorer::new(&result.problem), colors: groups.colors(), groups }
    }

    pub fn overviews(&self) -> Vec<Figure> {
        let Self { result, data, groups, .. } = self;
        if result.kind == Some(ListKind::Optimum) {
            let (shown, panel) = (crate::optimum::with_stand_in(result), Panel { members: &[0], color: COLORS[0] });
            return Vec::from_iter(Gallery::of(&shown).fits("fits", "the best network.", &[panel]));
        } else if result.minima.is_empty() {
            return Vec::new();
        }
        let panels: Vec<Panel> =
            groups.members.iter().zip(COLORS).map(|(members, color)| Panel { members, color }).collect();
        let which = self.grouping();
        let plane = (result.problem.features() == 1).then(|| {
            let caption = format!("The hidden weights of {which} {}", plane::LEGEND);
            Figure::new(result, "plane", caption, plane::draw(result, data, &panels))
        });
        [self.fits("fits", &which, &panels), Some(losses::figure(result, groups)), plane]
            .into_iter()
            .flatten()
            .collect()
    }

    /// The figure of one minimum, unless d is over 2.
    pub fn single(&self, index: usize) -> Option<Figure> {
        let (name, which) = (format!("minimum-{}", index + 1), format!("minimum {}.", index + 1));
        self.fits(&name, &which, &[Panel { members: &[index], color: self.colors[index] }])
    }

    /// What the panels of an overview show, as the end of a sentence.
    fn grouping(&self) -> String {
        let Some(tolerance) = self.groups.tolerance else { return "each minimum.".to_owned() };
        let others =
            if self.result.problem.features() == 1 { " in colour, and some of the others in grey" } else { "" };
        format!(
            "all {} minima, in groups whose fits are within {} of the lowest one's (root mean square). A panel has the \
             lowest of its group{others}.",
            grouped(self.result.minima.len()),
            label(tolerance, 2)
        )
    }

    fn fits(&self, name: &str, which: &str, panels: &[Panel]) -> Option<Figure> {
        let Self { result, data, .. } = self;
        let (drawing, legend) = match result.problem.features() {
            1 => (curves::draw(result, data, panels), curves::LEGEND),
            2 => (heat::draw(result, data, panels), heat::LEGEND),
            _ => return None,
        };
        Some(Figure::new(result, name, format!("The data, and the function fitted by {which} {legend}"), drawing))
    }
}
