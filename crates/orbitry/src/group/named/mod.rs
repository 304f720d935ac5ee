//! Groups that are known by a name and a few numbers. A new one is a file here, and a row in the table of
//! built-in names.

mod field;
pub mod grid;
pub mod linear;
mod matrix_classes;
pub mod solid;
pub mod torus;

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use malachite::Natural;

use super::index::Term;
use super::{Group, GroupKind, Perm};
use crate::error::Result;
use crate::job::Job;

/// What a named group must tell. All but its degree and shape is asked for only if it has two points or more.
pub trait NamedGroup: Any + Debug + Send + Sync {
    /// The number of points, if it fits.
    fn degree(&self) -> Option<u64>;

    /// The number of different permutations.
    fn order(&self) -> Natural;

    fn generators(&self, job: &Job) -> Result<Vec<Perm>>;

    /// Cycle types with their numbers of elements, perhaps with repeats. Without a formula for them, they are
    /// found from the generators.
    fn cycle_types(&self, _job: &Job) -> Result<Option<Vec<Term>>> {
        Ok(None)
    }

    /// The board whose cells are its points, if there is one.
    fn board(&self) -> Option<Board> {
        None
    }

    /// The adjacent pairs of points, each once, if they are not those of a board.
    fn neighbors(&self) -> Option<Vec<[u32; 2]>> {
        None
    }
}

/// A box of cells, which are numbered in the lexicographic order of their coordinates.
#[derive(Debug, Clone)]
pub struct Board {
    pub sides: Vec<u64>,
    /// Whether opposite faces are glued together.
    pub wraps: bool,
}

impl Group {
    pub fn named(group: impl NamedGroup) -> Result<Arc<Group>> {
        Group::new(GroupKind::Named(Arc::new(group)))
    }

    /// The description of this group, if it is a named one of this type.
    pub fn as_named<T: NamedGroup>(&self) -> Option<&T> {
        let GroupKind::Named(named) = &self.kind else { return None };
        (&**named as &dyn Any).downcast_ref()
    }
}
