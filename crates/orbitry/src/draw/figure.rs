//! A piece of a picture with a known size, and the shapes that it is made of.

use svg::Node;
use svg::node::element::{Element, Text};

pub use super::point::{Point, at};

pub const INK: &str = "#222222";
pub const FAINT: &str = "#666666";
pub const PAPER: &str = "#ffffff";

/// A coordinate to a tenth of a pixel. The nudge keeps ties from depending on a machine's sines.
fn number(value: f64) -> String {
    ((value * 10.0 + 1e-4).round() / 10.0 + 0.0).to_string()
}

pub fn coordinates(point: Point) -> String {
    format!("{} {}", number(point.x), number(point.y))
}

/// The path through `points`.
pub fn polyline(points: impl IntoIterator<Item = Point>) -> String {
    format!("M{}", points.into_iter().map(coordinates).collect::<Vec<_>>().join(" "))
}

/// A generous guess at the width of text, since the reader's font is unknown.
pub fn text_width(text: &str, size: f64) -> f64 {
    let width = |c: char| match c {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | ' ' | '.' | ',' | ':' | ';' | '(' | ')' | '[' | ']' => 0.4,
        'm' | 'w' | 'M' | 'W' | '@' | '\u{2E80}'.. => 1.0,
        'A'..='Z' | '<' | '>' | '=' | '+' => 0.8,
        _ => 0.64,
    };
    text.chars().map(width).sum::<f64>() * size
}

/// Users' text without the characters that XML forbids, and cut to `most` characters.
pub fn shortened(text: &str, most: usize) -> String {
    let allowed = |c: char| if c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}') { ' ' } else { c };
    let mut short: String = text.chars().take(most).map(allowed).collect();
    if text.chars().nth(most).is_some() {
        short.pop();
        short.push('…');
    }
    short
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// Shapes, and the box around them. Unless a shape says otherwise, it is outlined in ink.
#[derive(Debug, Clone, Default)]
pub struct Figure {
    shapes: String,
    bounds: Option<(Point, Point)>,
}

impl Figure {
    pub fn width(&self) -> f64 {
        self.bounds.map_or(0.0, |(low, high)| high.x - low.x)
    }

    pub fn height(&self) -> f64 {
        self.bounds.map_or(0.0, |(low, high)| high.y - low.y)
    }

    /// The shapes as SVG.
    pub fn shapes(&self) -> &str {
        &self.shapes
    }

    /// Grows the box to hold all within `reach` of `point`.
    pub fn cover(&mut self, point: Point, reach: f64) {
        let (low, high) = self.bounds.unwrap_or((point, point));
        self.bounds = Some((
            at(low.x.min(point.x - reach), low.y.min(point.y - reach)),
            at(high.x.max(point.x + reach), high.y.max(point.y + reach)),
        ));
    }

    fn push(&mut self, mut element: impl Node, attributes: &[(&str, &str)]) {
        attributes.iter().for_each(|&(name, value)| element.assign(name, value));
        self.shapes.push_str(&element.to_string());
        self.shapes.push('\n');
    }

    pub fn circle(&mut self, center: Point, radius: f64, style: &[(&str, &str)]) {
        self.cover(center, radius);
        let (x, y, radius) = (number(center.x), number(center.y), number(radius));
        self.push(Element::new("circle"), &[&[("cx", &*x), ("cy", &y), ("r", &radius)], style].concat());
    }

    pub fn rectangle(&mut self, corner: Point, size: Point, style: &[(&str, &str)]) {
        self.cover(corner, 0.0);
        self.cover(corner + size, 0.0);
        let [x, y, width, height] = [corner.x, corner.y, size.x, size.y].map(number);
        self.push(
            Element::new("rect"),
            &[&[("x", &*x), ("y", &y), ("width", &width), ("height", &height)], style].concat(),
        );
    }

    /// A path in SVG's notation, which the caller sees to lie within the box.
    pub fn path(&mut self, path: &str, style: &[(&str, &str)]) {
        if !path.is_empty() {
            self.push(Element::new("path"), &[&[("d", path)], style].concat());
        }
    }

    pub fn polygon(&mut self, corners: &[Point], style: &[(&str, &str)]) {
        corners.iter().for_each(|&corner| self.cover(corner, 0.0));
        self.path(&(polyline(corners.iter().copied()) + "Z"), style);
    }

    /// An arrowhead with its tip at `tip`.
    pub fn arrowhead(&mut self, tip: Point, direction: Point, color: &str) {
        let back = direction.unit() * -6.5;
        self.polygon(
            &[tip, tip + back.turned(0.4), tip + back.turned(-0.4)],
            &[("fill", color), ("stroke", "none")],
        );
    }

    /// One line of text, with `place` halfway up its letters.
    pub fn text(&mut self, place: Point, text: &str, size: f64, anchor: Anchor, color: &str) {
        let (width, text) = (text_width(text, size), shortened(text, usize::MAX));
        let (share, name) = match anchor {
            Anchor::Start => (0.0, "start"),
            Anchor::Middle => (0.5, "middle"),
            Anchor::End => (1.0, "end"),
        };
        self.cover(place - at(width * share, size * 0.6), 0.0);
        self.cover(place + at(width * (1.0 - share), size * 0.6), 0.0);
        let [x, y, size] = [place.x, place.y + 0.36 * size, size].map(number);
        let style = [
            ("x", &*x),
            ("y", &y),
            ("font-size", &size),
            ("fill", color),
            ("stroke", "none"),
            ("text-anchor", name),
        ];
        self.push(Text::new(text), &style[..style.len() - usize::from(anchor == Anchor::Middle)]);
    }

    /// Adds `part`, with the top left of its box at `corner`.
    pub fn place(&mut self, part: &Figure, corner: Point) {
        let Some((low, high)) = part.bounds else { return };
        self.cover(corner, 0.0);
        self.cover(corner + (high - low), 0.0);
        self.shapes +=
            &format!("<g transform=\"translate({})\">\n{}</g>\n", coordinates(corner - low), part.shapes);
    }

    /// Gives the figure the text that a viewer shows when the pointer rests on it.
    pub fn titled(mut self, title: &str) -> Figure {
        let shapes = std::mem::take(&mut self.shapes);
        self.push(svg::node::element::Title::new(shortened(title, MAX_TITLE)), &[]);
        self.shapes += &shapes;
        self
    }

    /// A whole SVG document on white paper.
    pub fn document(&self, title: &str) -> String {
        let size = at((self.width() + 2.0 * MARGIN).ceil(), (self.height() + 2.0 * MARGIN).ceil());
        let mut page = Figure::default();
        page.rectangle(Point::default(), size, &[("fill", PAPER), ("stroke", "none")]);
        page.place(self, at(MARGIN, MARGIN));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{}\" height=\"{}\" viewBox=\"0 0 {}\" role=\"img\" \
             font-family=\"sans-serif\" text-anchor=\"middle\" fill=\"none\" stroke=\"{INK}\" \
             stroke-linejoin=\"round\">\n{}</svg>\n",
            size.x,
            size.y,
            coordinates(size),
            page.titled(title).shapes
        )
    }
}

const MARGIN: f64 = 16.0;
const MAX_TITLE: usize = 400;

/// `parts` from left to right, in rows no wider than `width` where possible. Each stands in the middle of
/// its row's height, or at its top.
pub fn flow(parts: &[Figure], width: f64, gap: f64, centered: bool) -> Figure {
    let mut whole = Figure::default();
    let (mut rest, mut top) = (parts, 0.0);
    while !rest.is_empty() {
        let mut used = -gap;
        let fits = |part: &&Figure| {
            used += gap + part.width();
            used <= width + 0.01
        };
        let row;
        (row, rest) = rest.split_at(rest.iter().take_while(fits).count().max(1));
        let height = row.iter().map(Figure::height).fold(0.0, f64::max);
        let mut left = 0.0;
        for part in row {
            whole.place(part, at(left, top + if centered { (height - part.height()) / 2.0 } else { 0.0 }));
            left += part.width() + gap;
        }
        top += height + gap;
    }
    whole
}

/// `parts` one below another.
pub fn stack(parts: &[Figure], gap: f64) -> Figure {
    flow(parts, f64::NEG_INFINITY, gap, false)
}

/// `text` in lines no wider than `width`, broken at spaces.
pub fn paragraph(text: &str, size: f64, width: f64, color: &str) -> Figure {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if text_width(&format!("{line} {word}"), size) <= width => {
                *line += &format!(" {word}")
            }
            _ => lines.push(shortened(word, (width / size * 1.6) as usize)),
        }
    }
    let mut figure = Figure::default();
    for (i, line) in lines.iter().enumerate() {
        figure.text(at(0.0, 1.35 * size * i as f64), line, size, Anchor::Start, color);
    }
    figure
}
