//! A small SVG writer. It uses attributes only, with no style sheets, ids or clipping, so that a figure looks the same
//! inside a page, in a drawing program and converted to PDF.

use crate::words::escaped;

pub type Point = (f64, f64);

/// Marks a file as one of ours.
pub const GENERATOR: &str = "<desc>Drawn by relu-minima</desc>";
pub const INK: &str = "#1a1a1a";
pub const FONT_SIZE: f64 = 12.0;

/// Roughly how wide text is set.
pub fn text_width(text: &str) -> f64 {
    text.chars().map(|c| if c < '\u{2e80}' { 0.56 } else { 1.0 }).sum::<f64>() * FONT_SIZE
}

#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Clone, Copy)]
pub struct Pen {
    color: &'static str,
    width: f64,
    dashed: bool,
}

impl Pen {
    pub fn new(color: &'static str, width: f64) -> Self {
        Self { color, width, dashed: false }
    }

    pub fn dashed(self, dashed: bool) -> Self {
        Self { dashed, ..self }
    }

    fn attributes(self) -> String {
        let dashes = if self.dashed { r#" stroke-dasharray="5 4""# } else { "" };
        format!(r#"stroke="{}" stroke-width="{:.2}"{dashes}"#, self.color, self.width)
    }
}

#[derive(Default)]
pub struct Svg {
    body: String,
}

fn is_finite((x, y): &Point) -> bool {
    x.is_finite() && y.is_finite()
}

fn coordinates(points: &[Point]) -> String {
    points.iter().filter(|point| is_finite(point)).map(|(x, y)| format!("{x:.1},{y:.1} ")).collect()
}

impl Svg {
    pub fn line(&mut self, points: &[Point], pen: Pen) {
        self.body += &format!(r#"<polyline points="{}" fill="none" {}/>"#, coordinates(points), pen.attributes());
    }

    pub fn shape(&mut self, points: &[Point], fill: &str, pen: Pen) {
        self.body += &format!(r#"<polygon points="{}" fill="{fill}" {}/>"#, coordinates(points), pen.attributes());
    }

    pub fn circle(&mut self, center @ (x, y): Point, radius: f64, fill: &str, pen: Pen) {
        if is_finite(&center) {
            let outline = pen.attributes();
            self.body += &format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="{fill}" {outline}/>"#);
        }
    }

    /// Many dots of the pen's width, as one short element.
    pub fn dots(&mut self, centers: impl Iterator<Item = Point>, pen: Pen) {
        let path: String = centers.filter(is_finite).map(|(x, y)| format!("M{x:.1} {y:.1}h.01")).collect();
        self.body += &format!(r#"<path d="{path}" fill="none" stroke-linecap="round" {}/>"#, pen.attributes());
    }

    /// Text whose height is centred on the point.
    pub fn text(&mut self, (x, y): Point, anchor: Anchor, color: &str, text: &str) {
        let anchor = match anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        let (y, text) = (y + 0.35 * FONT_SIZE, escaped(text));
        self.body += &format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" fill="{color}">{text}</text>"#);
    }

    /// Text that reads upwards, centred on the point.
    pub fn upright_text(&mut self, (x, y): Point, text: &str) {
        self.body += &format!(r#"<g transform="translate({x:.1} {y:.1}) rotate(-90)">"#);
        self.text((0.0, 0.0), Anchor::Middle, INK, text);
        self.body += "</g>";
    }

    pub fn finish(self, (width, height): Point, title: &str) -> String {
        format!(
            concat!(
                r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" "#,
                r#"viewBox="0 0 {width:.0} {height:.0}" role="img" font-family="Helvetica, Arial, sans-serif" "#,
                r#"font-size="{size}" stroke-linejoin="round"><title>{title}</title>{generator}"#,
                r#"<rect width="100%" height="100%" fill="white"/>{body}</svg>"#,
                "\n"
            ),
            width = width,
            height = height,
            size = FONT_SIZE,
            title = escaped(title),
            generator = GENERATOR,
            body = self.body,
        )
    }
}
