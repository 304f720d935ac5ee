//! Colorings, in the layout that suits their group, and their classes under a larger group.

use rustc_hash::FxHashMap;

use super::figure::{FAINT, Figure, flow};
use super::graph::Drawing;
use super::layout::{Layouts, Style};
use super::palette::{Paint, Palette};
use super::route::Edge;
use super::{beads, solid::Flat};
use crate::coloring::Coloring;
use crate::coloring::listing::{self, Word};
use crate::combinat::graph::{Graph, GraphKind};
use crate::error::{Error, Result};
use crate::group::named::solid::Platonic;
use crate::group::{Group, GroupKind, OfGraph};
use crate::job::Job;
use crate::listing::Request;

/// Beyond these, the colorings of a graph are rows of beads: its vertices and edges, and the bytes of all pictures.
const MAX_GRAPH: usize = 50_000;
const MAX_GRAPH_BYTES: usize = 100_000_000;
/// The edges of a larger hypercube would hide its vertices.
const MAX_HYPERCUBE: u64 = 6;
/// The width at which the planes of a box go on below.
const PLANES_WIDTH: f64 = 640.0;

/// Where a group's points go.
pub enum Layout {
    Ring,
    Row,
    /// The rows and the columns of each plane.
    Board([usize; 2]),
    Solid(Flat),
    Vertices(Drawing),
    Edges(Drawing),
}

impl Layout {
    /// For a sheet with so many pictures.
    pub fn of(group: &Group, pictures: usize, layouts: &Layouts) -> Result<Layout> {
        let on_graph = |graph: &Graph, has_colored_edges: bool| {
            if graph.vertices + graph.edges.len() > MAX_GRAPH {
                return Ok(Layout::Row);
            }
            let directed = graph.kind == GraphKind::Directed;
            let edge =
                |&[from, to]: &[u32; 2]| Edge { from: from as usize, to: to as usize, directed, color: 0 };
            let edges: Vec<Edge> = graph.edges.iter().map(edge).collect();
            let drawing = if has_colored_edges {
                Drawing::of_edges(graph.vertices, &edges, layouts)?
            } else {
                Drawing::new(&vec![0; graph.vertices], &edges, Style::Free, layouts)?
            };
            Ok(match has_colored_edges {
                _ if drawing.bytes().saturating_mul(pictures) > MAX_GRAPH_BYTES => Layout::Row,
                true => Layout::Edges(drawing),
                false => Layout::Vertices(drawing),
            })
        };
        Ok(match (group.kind(), group.graph(), group.board(), group.as_named()) {
            (_, Some(OfGraph::Vertices(graph)), ..) => on_graph(graph, false)?,
            (_, Some(OfGraph::Edges(graph)), ..) => on_graph(graph, true)?,
            (GroupKind::Hypercube(..=MAX_HYPERCUBE), ..) => {
                let pairs = group.neighbors().unwrap_or_default();
                let edges = pairs.iter().map(|pair| [pair[0], pair[1]]).filter(|[a, b]| a < b).collect();
                on_graph(&Graph { kind: GraphKind::Simple, vertices: group.degree() as usize, edges }, false)?
            }
            (GroupKind::Cyclic(_) | GroupKind::Dihedral(_), ..) => Layout::Ring,
            (.., Some(board), _) => {
                let side =
                    |back: usize| board.sides.iter().rev().nth(back).map_or(1, |&side| side.max(1) as usize);
                Layout::Board([side(1), side(0)])
            }
            (.., Some(&Platonic { solid, part, .. })) => Layout::Solid(Flat::new(solid, part)),
            _ => Layout::Row,
        })
    }

    pub fn draw(&self, points: &[Paint]) -> Figure {
        match self {
            Layout::Ring => beads::ring(points),
            Layout::Row => beads::row(points),
            &Layout::Board([rows, columns]) if points.len() <= rows.saturating_mul(columns) => {
                beads::board(points, columns)
            }
            &Layout::Board([rows, columns]) => {
                let planes: Vec<Figure> =
                    points.chunks(rows * columns).map(|plane| beads::board(plane, columns)).collect();
                flow(&planes, PLANES_WIDTH, 7.0, false)
            }
            Layout::Solid(flat) => flat.draw(points),
            Layout::Vertices(drawing) => drawing.with_beads(points, &[FAINT]),
            Layout::Edges(drawing) => drawing.with_colored_edges(points),
        }
    }
}

/// Some words of a coloring.
pub struct Words<'a> {
    pub coloring: &'a Coloring,
    pub words: Vec<&'a Word>,
}

impl Words<'_> {
    fn palette(&self) -> Palette {
        Palette::new(self.coloring.colors(), self.coloring.names())
    }

    /// A figure for each word, on a sheet that has room for so many.
    pub fn figures(&self, pictures: usize, layouts: &Layouts) -> Result<Vec<Figure>> {
        let (layout, palette) = (Layout::of(self.coloring.group(), pictures, layouts)?, self.palette());
        let paints = |word: &Word| word.iter().map(|&color| palette.paint(color.into())).collect::<Vec<_>>();
        self.words.iter().map(|word| layouts.job.check().map(|()| layout.draw(&paints(word)))).collect()
    }

    /// Each color with its name or number. Many numbered colors need no key, since they show their numbers.
    pub fn key(&self) -> Vec<(Paint, String)> {
        let palette = self.palette();
        match self.coloring.names() {
            Some(names) => {
                (0..).zip(names).map(|(color, name)| (palette.paint(color), name.clone())).collect()
            }
            None => {
                let paints =
                    (0..self.coloring.colors()).map(|color| (palette.paint(color), color.to_string()));
                paints.take_while(|(paint, _)| paint.label.is_empty()).collect()
            }
        }
    }

    /// The positions of the words in each class of `larger`, in order of first appearance. Unless the words
    /// are `labeled` they stand for classes, which `larger` must not split.
    pub fn classes(&self, larger: &Coloring, labeled: bool, job: &Job) -> Result<Vec<Vec<usize>>> {
        let shape =
            |coloring: &Coloring| format!("{} points and {} colors", coloring.degree(), coloring.colors());
        if shape(larger) != shape(self.coloring) {
            return Err(Error::input(format!(
                "it has {}, but the colorings have {}",
                shape(larger),
                shape(self.coloring)
            )));
        }
        if let (Some(theirs), Some(ours)) = (larger.names(), self.coloring.names())
            && theirs != ours
        {
            return Err(Error::input("its colors differ from those of the colorings")
                .help("give the same names in the same order, or only their number"));
        }
        if !labeled {
            let (group, subgroup) = (larger.acting_group()?, self.coloring.acting_group()?);
            let chain = group.chain(job)?;
            if !subgroup.generators(job)?.iter().all(|generator| chain.contains(generator)) {
                return Err(Error::input(
                    "its group lacks some symmetries of the colorings, so it would split their classes",
                )
                .help("give a larger group, or draw every coloring with --labeled"));
            }
        }
        let catalog =
            listing::catalog(larger, &Request { size: larger.degree(), ..Request::default() }, job)?;
        let (mut classes, mut numbers) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
        for (position, &word) in self.words.iter().enumerate() {
            let number = *numbers.entry(catalog.canon(word.clone(), job)?.object).or_insert(classes.len());
            classes.resize(classes.len().max(number + 1), Vec::new());
            classes[number].push(position);
        }
        Ok(classes)
    }
}
