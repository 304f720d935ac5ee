//! A page of structures: its caption, its key, and sections of cards that may be boxed by class.

use super::figure::{Anchor, FAINT, Figure, INK, at, flow, paragraph, shortened, stack};
use super::palette::Paint;

/// Rows of cards are no wider than this, unless one card is.
const PAGE_WIDTH: f64 = 940.0;
const MIN_TEXT_WIDTH: f64 = 480.0;
const GAP: f64 = 6.0;
const CARD_PADDING: f64 = 6.0;
const CARD: &str = "#f5f5f2";
/// The colors of the boxes, by the number of the grouping.
const BOXES: [&str; 3] = ["#0072b2", "#882255", "#d55e00"];
const MAX_KEY_ENTRIES: usize = 60;
const MAX_NAME: usize = 40;

/// A figure, and the line that names it.
#[derive(Debug, Clone)]
pub struct Card {
    pub figure: Figure,
    pub line: String,
}

#[derive(Debug, Clone)]
pub struct Section {
    pub heading: String,
    pub cards: Vec<Card>,
    /// The number of the grouping, and the cards in each of its boxes.
    pub boxes: Option<(usize, Vec<Vec<usize>>)>,
}

impl Section {
    fn draw(&self) -> Figure {
        let largest =
            |of: fn(&Figure) -> f64| self.cards.iter().map(|card| of(&card.figure)).fold(0.0, f64::max);
        let (width, height) = (largest(Figure::width), largest(Figure::height));
        let area: f64 = self.cards.iter().map(|card| card.figure.width() * card.figure.height()).sum();
        // Cards are all alike, unless that would leave them mostly empty.
        let alike = area >= 0.45 * width * height * self.cards.len() as f64;
        let card = |Card { figure, line }: &Card| {
            let own = at(figure.width(), figure.height());
            let size = at(if alike { width } else { own.x }.max(16.0), height.max(16.0))
                + at(2.0, 2.0) * CARD_PADDING;
            let mut card = Figure::default();
            card.rectangle(at(0.0, 0.0), size, &[("fill", CARD), ("stroke", "none"), ("rx", "5")]);
            card.place(figure, (size - own) * 0.5);
            card.titled(line)
        };
        let cards: Vec<Figure> = self.cards.iter().map(card).collect();
        let body = match &self.boxes {
            None if alike && !cards.is_empty() => {
                // Rows of equal length leave no card alone in the last.
                let step = cards[0].width() + GAP;
                let rows = cards.len().div_ceil((((PAGE_WIDTH + GAP) / step) as usize).max(1));
                flow(&cards, cards.len().div_ceil(rows) as f64 * step, GAP, false)
            }
            None => flow(&cards, PAGE_WIDTH, GAP, false),
            Some((grouping, boxes)) => {
                let boxed = |members: &Vec<usize>| {
                    let members: Vec<Figure> = members.iter().map(|&member| cards[member].clone()).collect();
                    let inner = flow(&members, PAGE_WIDTH - 2.0 * GAP, GAP, false);
                    let style =
                        [("stroke", BOXES[grouping % BOXES.len()]), ("stroke-width", "2"), ("rx", "9")];
                    let mut frame = Figure::default();
                    frame.rectangle(
                        at(0.0, 0.0),
                        at(inner.width() + 2.0 * GAP, inner.height() + 2.0 * GAP),
                        &style,
                    );
                    frame.place(&inner, at(GAP, GAP));
                    frame
                };
                flow(&boxes.iter().map(boxed).collect::<Vec<_>>(), PAGE_WIDTH, 10.0, false)
            }
        };
        stack(&[paragraph(&self.heading, 12.0, PAGE_WIDTH, FAINT), body], 7.0)
    }
}

/// The SVG of a sheet. `note` states a convention, and `key` names the colors.
pub fn document(title: &str, note: Option<&str>, key: &[(Paint, String)], sections: &[Section]) -> String {
    let sections: Vec<Figure> = sections.iter().map(Section::draw).collect();
    let width = sections.iter().map(Figure::width).fold(MIN_TEXT_WIDTH, f64::max);
    let entry = |(paint, name): &(Paint, String)| {
        let mut entry = Figure::default();
        paint.bead(&mut entry, at(0.0, 0.0), 7.0);
        entry.text(at(12.0, 0.0), &shortened(name, MAX_NAME), 12.0, Anchor::Start, INK);
        entry
    };
    let mut entries: Vec<Figure> = key.iter().take(MAX_KEY_ENTRIES).map(entry).collect();
    entries.extend((key.len() > MAX_KEY_ENTRIES).then(|| paragraph("…", 12.0, width, INK)));
    let mut parts = vec![paragraph(&super::caption(title), 15.0, width, INK)];
    parts.extend(note.map(|note| paragraph(note, 12.0, width, INK)));
    parts.extend((!key.is_empty()).then(|| flow(&entries, width, 12.0, true)));
    parts.extend(sections);
    stack(&parts, 12.0).document(title)
}
