//! Graphs on the page: beads and lines, or thick edges in colors.

use super::beads::BEAD_RADIUS;
use super::figure::{Anchor, FAINT, Figure, INK, Point, at, text_width};
use super::layout::{Layouts, Style};
use super::palette::Paint;
use super::route::{self, Edge, Route};
use crate::error::Result;

/// More copies of an edge, or of a loop, are drawn as one with their number.
const MAX_COPIES: usize = 5;
const MAX_LOOPS: usize = 3;
/// Thick edges and their labels need this much more room.
const THICK_ZOOM: f64 = 1.3;
/// The radius of a vertex where the edges have the colors, and that of an edge's label.
const JOINT_RADIUS: f64 = 3.5;
const LABEL_RADIUS: f64 = 6.5;

/// A graph whose vertices and edges have their places.
pub struct Drawing {
    places: Vec<Point>,
    radius: f64,
    edges: Vec<Edge>,
    /// How many copies each edge stands for.
    copies: Vec<usize>,
    routes: Vec<Route>,
    /// The box, without any shapes.
    blank: Figure,
}

impl Drawing {
    /// For [`Drawing::with_beads`]. Vertices of one color may be each other's mirror images, and equal edges must
    /// follow each other.
    pub fn new(colors: &[u32], edges: &[Edge], style: Style, layouts: &Layouts) -> Result<Drawing> {
        Drawing::at_radius(layouts.places(colors, edges, style)?, edges, BEAD_RADIUS, layouts)
    }

    /// For [`Drawing::with_colored_edges`]. The edges must differ.
    pub fn of_edges(vertices: usize, edges: &[Edge], layouts: &Layouts) -> Result<Drawing> {
        let places = layouts.places(&vec![0; vertices], edges, Style::Free)?;
        Drawing::at_radius(
            places.iter().map(|&place| place * THICK_ZOOM).collect(),
            edges,
            JOINT_RADIUS,
            layouts,
        )
    }

    fn at_radius(places: Vec<Point>, all: &[Edge], radius: f64, layouts: &Layouts) -> Result<Drawing> {
        let (mut edges, mut copies) = (Vec::new(), Vec::new());
        for equal in all.chunk_by(PartialEq::eq) {
            let most = if equal[0].from == equal[0].to { MAX_LOOPS } else { MAX_COPIES };
            let shown = if equal.len() > most { &equal[..1] } else { equal };
            edges.extend_from_slice(shown);
            copies.resize(edges.len(), equal.len() / shown.len());
        }
        let (routes, mut blank) = (route::routes(&places, &edges, radius, layouts.job)?, Figure::default());
        if !places.is_empty() {
            let (low, high) = route::bounds(&places, &edges, &route::bundles(&edges));
            [low, high].into_iter().for_each(|corner| blank.cover(corner, 0.0));
        }
        Ok(Drawing { places, radius, edges, copies, routes, blank })
    }

    /// `inks` has the color of each relation.
    pub fn with_beads(&self, beads: &[Paint], inks: &[&str]) -> Figure {
        let mut figure = self.blank.clone();
        for ((edge, route), &copies) in self.edges.iter().zip(&self.routes).zip(&self.copies) {
            figure.path(&route.path, &[("stroke", inks[edge.color]), ("stroke-width", "1.3")]);
            if edge.directed {
                figure.arrowhead(route.tip, route.heading, inks[edge.color]);
            }
            if copies > 1 {
                let (from, to, text) = (self.places[edge.from], self.places[edge.to], format!("×{copies}"));
                // Beyond a loop, or on the upper side of an edge.
                let (place, side) = match (to - from).unit().perpendicular() {
                    _ if edge.from == edge.to => (route.middle, (route.middle - from).unit()),
                    side => ((from + to) * 0.5, side * -side.y.signum()),
                };
                let offset = at(side.x * (text_width(&text, 9.0) / 2.0 + 3.0), side.y * 8.0);
                figure.text(place + offset, &text, 9.0, Anchor::Middle, FAINT);
            }
        }
        beads.iter().zip(&self.places).for_each(|(bead, &place)| bead.bead(&mut figure, place, self.radius));
        figure
    }

    /// Each edge has an outline, which shows a white one and tells the two of a crossing apart.
    pub fn with_colored_edges(&self, paints: &[Paint]) -> Figure {
        let mut figure = self.blank.clone();
        for ((edge, route), paint) in self.edges.iter().zip(&self.routes).zip(paints) {
            figure.path(&route.path, &[("stroke-width", "5")]);
            figure.path(&route.path, &[("stroke", &paint.fill), ("stroke-width", "3.6")]);
            if edge.directed && edge.from != edge.to {
                let heading = route.heading.unit();
                let (base, wing) = (route.tip - heading * 10.0, heading.perpendicular() * 5.5);
                figure.polygon(&[route.tip, base + wing, base - wing], &[("fill", &paint.fill)]);
            }
        }
        self.places.iter().for_each(|&place| figure.circle(place, self.radius + 0.5, &[("fill", INK)]));
        for (paint, route) in paints.iter().zip(&self.routes).filter(|(paint, _)| !paint.label.is_empty()) {
            paint.bead(&mut figure, route.middle, LABEL_RADIUS);
        }
        figure
    }

    /// About the bytes of SVG that one picture takes.
    pub fn bytes(&self) -> usize {
        100 * self.places.len() + self.routes.iter().map(|route| 100 + 2 * route.path.len()).sum::<usize>()
    }
}
