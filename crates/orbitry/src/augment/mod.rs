//! Canonical augmentation, after McKay, *Isomorph-free exhaustive generation*, for any structure that is a
//! set of facts about points: relations of any arity, and matrices under row and column permutations.
//!
//! A structure grows by one point at a time, with one extension from each orbit of its automorphisms. A child
//! is kept if its new point is, up to automorphism, the one that a rule blind to labels would delete. So each
//! class comes up once. The rule looks at cheap invariants first, and seldom needs a canonical labeling.

mod lanes;
mod levels;
mod node;
mod scoring;
mod symmetries;
mod tree;

use std::ops::Range;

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
        for deleting in
            [Deleting::Busiest, Deleting::Idlest].into_iter().skip(usize::from(scheme.quotas.is_empty()))
        {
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

/// The depth of the pieces' roots. A few evenly spaced nodes of each level give its mean number of children.
fn piece_depth<const V: usize>(tables: &Tables<V>, job: &Job) -> Result<usize> {
    let (mut beam, mut growth) = (vec![Piece::new()], Vec::new());
    for depth in 0..tables.levels.len() {
        let mut children = Vec::new();
        for path in &beam {
            Tree::at(tables, path, job).cut(depth + 1, &mut |child| {
                children.push(child);
                Ok(())
            })?;
        }
        growth.push(children.len() as f64 / beam.len().max(1) as f64);
        let step = children.len().div_ceil(BEAM).max(1);
        beam = children.into_iter().skip(step / 2).step_by(step).collect();
    }
    let below =
        |depths: Range<usize>| growth[depths].iter().rev().fold(0.0, |nodes, growth| growth * (1.0 + nodes));
    Ok((0..growth.len()).find(|&depth| below(depth..growth.len()) <= PIECE_NODES).unwrap_or(growth.len() - 1))
}

impl<const V: usize> Augmentation for Tables<V> {
    /// A piece is the path to a node: the number of an extension for each level.
    fn pieces(&self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        Tree::at(self, &[], job).cut(piece_depth(self, job)?, emit)
    }

    fn list(&self, piece: &[u32], job: &Job, out: &mut dyn Sink<Vec<u32>>) -> Result<()> {
        Tree::at(self, piece, job).list(out)
    }
}
