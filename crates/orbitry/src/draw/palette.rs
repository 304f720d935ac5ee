//! Colors: a palette that color-blind readers can tell apart, and the user's own.

use super::figure::{Anchor, Figure, INK, PAPER, Point};

/// Okabe and Ito's palette, each color with the ink that shows on it.
const SAFE: [(&str, &str); 8] = [
    ("#0072b2", PAPER),
    ("#e69f00", INK),
    ("#009e73", PAPER),
    ("#f0e442", INK),
    ("#cc79a7", INK),
    ("#56b4e9", INK),
    ("#d55e00", PAPER),
    ("#000000", PAPER),
];

const CSS_NAMES: &str = "\
    aliceblue antiquewhite aqua aquamarine azure beige bisque black blanchedalmond blue blueviolet brown \
    burlywood cadetblue chartreuse chocolate coral cornflowerblue cornsilk crimson cyan darkblue \
    darkcyan darkgoldenrod darkgray darkgreen darkgrey darkkhaki darkmagenta darkolivegreen darkorange \
    darkorchid darkred darksalmon darkseagreen darkslateblue darkslategray darkslategrey darkturquoise \
    darkviolet deeppink deepskyblue dimgray dimgrey dodgerblue firebrick floralwhite forestgreen fuchsia \
    gainsboro ghostwhite gold goldenrod gray green greenyellow grey honeydew hotpink indianred indigo \
    ivory khaki lavender lavenderblush lawngreen lemonchiffon lightblue lightcoral lightcyan \
    lightgoldenrodyellow lightgray lightgreen lightgrey lightpink lightsalmon lightseagreen lightskyblue \
    lightslategray lightslategrey lightsteelblue lightyellow lime limegreen linen magenta maroon \
    mediumaquamarine mediumblue mediumorchid mediumpurple mediumseagreen mediumslateblue \
    mediumspringgreen mediumturquoise mediumvioletred midnightblue mintcream mistyrose moccasin \
    navajowhite navy oldlace olive olivedrab orange orangered orchid palegoldenrod palegreen \
    paleturquoise palevioletred papayawhip peachpuff peru pink plum powderblue purple rebeccapurple red \
    rosybrown royalblue saddlebrown salmon sandybrown seagreen seashell sienna silver skyblue slateblue \
    slategray slategrey snow springgreen steelblue tan teal thistle tomato turquoise violet wheat white \
    whitesmoke yellow yellowgreen";

/// The look of a bead, a cell or a face.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Paint {
    pub fill: String,
    pub ink: &'static str,
    /// What is written on it, if anything.
    pub label: String,
}

impl Paint {
    pub fn plain(label: impl Into<String>) -> Paint {
        Paint { fill: PAPER.into(), ink: INK, label: label.into() }
    }

    /// The palette's color number `index`. Past the eighth they are light tints, which need a label.
    pub fn numbered(index: u64, label: impl Into<String>) -> Paint {
        let (fill, ink) = match usize::try_from(index).ok().and_then(|index| SAFE.get(index)) {
            Some(&(fill, ink)) => (fill.to_string(), ink),
            None => {
                // Steps of the golden angle keep neighboring hues apart.
                let channel =
                    |shift: f64| (205.0 + 45.0 * ((index % 1000) as f64 * 2.399_963 + shift).cos()) as u8;
                (format!("#{:02x}{:02x}{:02x}", channel(0.0), channel(2.094), channel(4.189)), INK)
            }
        };
        Paint { fill, ink, label: label.into() }
    }

    /// Writes the label at `center`, within a width of `room`.
    pub fn write(&self, figure: &mut Figure, center: Point, room: f64) {
        if !self.label.is_empty() {
            let size = (0.85 * room / super::figure::text_width(&self.label, 1.0)).min(0.66 * room).min(12.0);
            figure.text(center, &self.label, size, Anchor::Middle, self.ink);
        }
    }

    pub fn bead(&self, figure: &mut Figure, center: Point, radius: f64) {
        figure.circle(center, radius, &[("fill", &self.fill)]);
        self.write(figure, center, 2.0 * radius);
    }
}

/// The colors of a coloring.
pub struct Palette {
    /// The CSS color that each name spells.
    own: Vec<Option<String>>,
    /// Whether the palette's colors also carry their numbers, because hue alone may not tell them apart.
    numbered: bool,
}

impl Palette {
    pub fn new(colors: u64, names: Option<&[String]>) -> Palette {
        let own: Vec<_> = names.unwrap_or_default().iter().map(|name| css_color(name)).collect();
        Palette { numbered: colors > SAFE.len() as u64 || own.iter().any(Option::is_some), own }
    }

    pub fn paint(&self, color: u64) -> Paint {
        match usize::try_from(color).ok().and_then(|color| self.own.get(color)?.clone()) {
            Some(fill) => Paint { fill, ink: INK, label: String::new() },
            None => Paint::numbered(color, if self.numbered { color.to_string() } else { String::new() }),
        }
    }
}

/// Only a known name or a hexadecimal color ever reaches an attribute.
fn css_color(name: &str) -> Option<String> {
    let name = name.to_ascii_lowercase().replace([' ', '_'], "");
    let is_hex =
        |digits: &str| matches!(digits.len(), 3 | 6) && digits.bytes().all(|b| b.is_ascii_hexdigit());
    (name.strip_prefix('#').is_some_and(is_hex) || CSS_NAMES.split(' ').any(|known| known == name))
        .then_some(name)
}
