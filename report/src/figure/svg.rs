//! A small SVG writer. It uses attributes only, with no style sheets, ids or clipping, so that a figure looks the same
//! inside a page, in a drawing program and converted to PDF.

use std::f64::consts::TAU;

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

/// The text, cut short if it is wider than `room`.
pub fn shortened(text: &str, room: f64) -> String {
    let too_wide = text.char_indices().map(|(end, _)| &text[..end]).find(|start| text_width(start) > room);
    too_wide.map_or_else(|| text.to_owned(), |start| format!("{start}…"))
}

/// The text in lines that are no wider than `room`.
pub fn wrapped(text: &str, room: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if text_width(&format!("{line} {word}")) <= room => *line += &format!(" {word}"),
            _ => lines.push(shortened(word, room)),
        }
    }
    lines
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
    pub const fn new(color: &'static str, width: f64) -> Self {
        Self { color, width, dashed: false }
    }

    pub const fn dashed(self, dashed: bool) -> Self {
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

    /// A line with short ticks towards `side`, which has length 1.
    pub fn ticked_line(&mut self, [from, to]: [Point; 2], side: Point, pen: Pen) {
        const TICK: f64 = 5.0;
        self.line(&[from, to], pen);
        let count = ((to.0 - from.0).hypot(to.1 - from.1) / 22.0).clamp(2.0, 40.0).round();
        let feet = (0..count as u32).map(|tick| (f64::from(tick) + 0.5) / count);
        let feet = feet.map(|part| (from.0 + part * (to.0 - from.0), from.1 + part * (to.1 - from.1)));
        let way = format!("l{:.1} {:.1}", TICK * side.0, TICK * side.1);
        let path: String = feet.filter(is_finite).map(|(x, y)| format!("M{x:.1} {y:.1}{way}")).collect();
        if is_finite(&side) {
            self.body += &format!(r#"<path d="{path}" fill="none" {}/>"#, pen.dashed(false).attributes());
        }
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

    /// A disc with an equal sector for each fill, clockwise from the top.
    pub fn pie(&mut self, center @ (x, y): Point, radius: f64, fills: &[&str], pen: Pen) {
        /// With more sectors, lines between them would hide their colours.
        const MOST_OUTLINED: usize = 8;
        let rim = |sector: usize| {
            let (sine, cosine) = (TAU * sector as f64 / fills.len() as f64).sin_cos();
            format!("{:.1} {:.1}", x + radius * sine, y - radius * cosine)
        };
        let is_outlined = fills.len() <= MOST_OUTLINED;
        let sectors = Vec::from_iter(fills.chunk_by(|a, b| a == b && !is_outlined));
        if sectors.len() == 1 || !is_finite(&center) {
            return self.circle(center, radius, fills[0], pen);
        }
        let mut start = 0;
        for sector in sectors {
            let (end, is_long) = (start + sector.len(), u8::from(2 * sector.len() > fills.len()));
            let path = format!("M{x:.1} {y:.1}L{}A{radius:.1} {radius:.1} 0 {is_long} 1 {}Z", rim(start), rim(end));
            self.body += &format!(r#"<path d="{path}" fill="{}" {}/>"#, sector[0], pen.attributes());
            start = end;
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

    /// Large bold text that starts at the point.
    pub fn heading(&mut self, point: Point, text: &str) {
        self.body += r#"<g font-size="14" font-weight="bold">"#;
        self.text(point, Anchor::Start, INK, text);
        self.body += "</g>";
    }

    /// Another drawing, with its origin at the point.
    pub fn place(&mut self, (x, y): Point, other: &Self) {
        self.body += &format!(r#"<g transform="translate({x:.1} {y:.1})">{}</g>"#, other.body);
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
