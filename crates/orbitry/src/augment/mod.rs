//! Canonical augmentation, after McKay, *Isomorph-free exhaustive generation*, for any structure that is a
//! set of facts about points: relations of any arity, and matrices under row and column permutations.
//!
//! A structure grows by one point at a time, with one extension from each orbit of its automorphisms. A child
//! is kept if its new point is, up to automorphism, the one that a rule blind to labels would delete. So each
//! class comes up once. The rule looks at cheap invariants first, and seldom needs a canonical labeling.
//!
//! Nogoods and bounds on degrees restrict the structures to a hereditary class. Each node then solves for its own
//! extensions, in place of reading them from a table.

mod lanes;
mod levels;
mod node;
mod nogoods;
mod scoring;
mod solve;
mod symmetries;
mod tree;
mod ways;

use smallvec::SmallVec;

use self::levels::Tables;
use self::scoring::Deleting;
use self::tree::Tree;
use crate::error::Result;
use crate::job::Job;
use crate::listing::{Piece, Sink};

/// Points, each with the label of its role, as [`crate::canon::sparse::LinkGraph::add_fact`] takes them.
pub type Roles = SmallVec<[(u32, u32); 3]>;

/// Something that a structure may hold: a value in one cell of its word.
#[derive(Debug, Clone)]
pub struct Fact {
    pub roles: Roles,
    pub cell: usize,
    pub value: u32,
    /// The quota that it counts towards.
    pub quota: Option<usize>,
}

/// Facts on the same points, of which a structure holds at most one.
#[derive(Debug, Clone)]
pub struct Slot {
    pub facts: Vec<Fact>,
    pub may_be_empty: bool,
}

/// That the fact in a cell is held, or is not.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Literal {
    pub cell: usize,
    pub held: bool,
}

/// Bounds on the number of facts at each point, of those that join two points in the same role.
#[derive(Debug, Clone, Copy)]
pub struct Degrees {
    pub label: u32,
    pub least: u32,
    pub most: u32,
}

/// The structures to list. Permuting the points within their sort must permute the slots.
#[derive(Debug, Clone, Default)]
pub struct Scheme {
    pub points: usize,
    /// The first so many points are a sort of their own, which is there from the start.
    pub given: usize,
    pub slots: Vec<Slot>,
    /// The word of a structure without facts.
    pub blank: Vec<u32>,
    /// Exactly how many facts of each quota a structure holds.
    pub quotas: Vec<u64>,
    /// Whether the facts must join all the points.
    pub connected: bool,
    /// Literals that are never all true. Permuting the points must permute them. With these or with `degrees`, no
    /// points are given, and each fact has a cell of its own.
    pub nogoods: Vec<Vec<Literal>>,
    pub degrees: Vec<Degrees>,
}

impl Scheme {
    fn is_restricted(&self) -> bool {
        !self.nogoods.is_empty() || !self.degrees.is_empty()
    }
}

/// The most points, and the most slots that are worth setting up a scheme for.
pub const MAX_POINTS: usize = 64;
pub const MAX_SLOTS: usize = 1 << 14;

/// Appends a word's line, in a notation in which each fact adds its own amounts to some of the bytes.
pub type LinearWriter<'a> = dyn Fn(&[u32], &mut Vec<u8>) + 'a;

/// A listing of a scheme's words.
pub trait Augmentation: Send + Sync {
    fn pieces(&self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()>;
    fn list(&self, piece: &[u32], job: &Job, out: &mut dyn Sink<Vec<u32>>) -> Result<()>;
    /// The number of words in a piece.
    fn count(&self, piece: &[u32], job: &Job) -> Result<u64>;
    /// An estimate of the nodes of the whole tree, which stops once it is over `most`.
    fn nodes(&self, most: f64, job: &Job) -> Result<f64>;
}

/// Prepares the listing, unless a point can be added in too many ways to hold them all.
pub fn augmentation(
    scheme: Scheme,
    writer: Option<&LinearWriter<'_>>,
    job: &Job,
) -> Result<Option<Box<dyn Augmentation>>> {
    fn prepare<const V: usize>(
        scheme: &Scheme,
        writer: Option<&LinearWriter<'_>>,
        job: &Job,
    ) -> Result<Option<Box<dyn Augmentation>>> {
        let is_idlest = scheme.quotas.is_empty() || scheme.is_restricted();
        for deleting in [Deleting::Busiest, Deleting::Idlest].into_iter().skip(is_idlest.into()) {
            if let Some(tables) = Tables::<V>::new(scheme, deleting, writer, job)? {
                return Ok(Some(Box::new(tables)));
            }
        }
        Ok(None)
    }
    match scheme.points {
        points if points == scheme.given => Ok(None),
        ..=16 => prepare::<1>(&scheme, writer, job),
        17..=MAX_POINTS => prepare::<{ MAX_POINTS / 16 }>(&scheme, writer, job),
        _ => Ok(None),
    }
}

/// A piece has about this many nodes, or fewer.
const PIECE_NODES: f64 = 2048.0;
/// The nodes of each level from which the tree's growth is estimated.
const BEAM: usize = 24;

/// Each level's mean number of children, from a few evenly spaced nodes, until the tree seems to have over `most`.
fn growth<const V: usize>(tables: &Tables<V>, most: f64, job: &Job) -> Result<Vec<f64>> {
    let (mut beam, mut growth) = (vec![Piece::new()], Vec::new());
    for depth in 0..tables.levels.len() {
        if nodes_below(&growth) > most {
            break;
        }
        let mut children = Vec::new();
        for path in &beam {
            Tree::at(tables, path, job)?.cut(depth + 1, &mut |child| {
                children.push(child);
                Ok(())
            })?;
        }
        growth.push(children.len() as f64 / beam.len().max(1) as f64);
        let step = children.len().div_ceil(BEAM).max(1);
        beam = children.into_iter().skip(step / 2).step_by(step).collect();
    }
    Ok(growth)
}

fn nodes_below(growth: &[f64]) -> f64 {
    growth.iter().rev().fold(0.0, |nodes, growth| growth * (1.0 + nodes))
}

impl<const V: usize> Augmentation for Tables<V> {
    /// A piece is the path to a node: the number of an extension for each level.
    fn pieces(&self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        let growth = growth(self, f64::INFINITY, job)?;
        let depth = (0..growth.len()).find(|&depth| nodes_below(&growth[depth..]) <= PIECE_NODES);
        Tree::at(self, &[], job)?.cut(depth.unwrap_or(growth.len() - 1), emit)
    }

    fn count(&self, piece: &[u32], job: &Job) -> Result<u64> {
        Tree::at(self, piece, job)?.count()
    }

    fn nodes(&self, most: f64, job: &Job) -> Result<f64> {
        growth(self, most, job).map(|growth| nodes_below(&growth))
    }

    fn list(&self, piece: &[u32], job: &Job, out: &mut dyn Sink<Vec<u32>>) -> Result<()> {
        Tree::at(self, piece, job)?.list(out)
    }
}
