//! What every listing shares: the interface of the engines, the formats, and the driver that streams.
//!
//! An engine yields typed objects: words, tables or terms. Lines, trees of values and orbit sizes are made
//! from those.

pub mod background;
pub mod format;
pub mod scan;
pub mod share;
mod sink;
pub mod sources;
pub mod stream;
#[cfg(test)]
pub mod testing;
mod value;

use malachite::Natural;

pub use crate::arith::random::Random;
pub use format::Notation;
pub use sink::{Chunk, Sink};
pub use value::Value;

use crate::combinat::graph::{Graph, GraphKind};
use crate::error::Result;
use crate::job::Job;

/// Which structures of a family are wanted, and how they are written.
#[derive(Debug, Clone, Default)]
pub struct Request {
    pub size: u64,
    pub labeled: bool,
    /// The markers whose exponent is fixed: a position among the family's markers, and the exponent. No
    /// marker comes twice.
    pub fixed: Vec<(usize, u64)>,
    pub notation: Notation,
    /// Any order of the classes and any member of each will do, and any canonical form.
    pub quick: bool,
    /// Whether a crystal's configurations have energies, and how many of the lowest are kept, unless all are.
    pub energy: bool,
    pub lowest: Option<u64>,
    /// The size of a sample may differ from `size` by this much.
    pub spread: u64,
}

/// A part of a listing, named in the engine's own terms: usually a prefix of its search tree.
pub type Piece = Vec<u32>;

/// A structure, with the order of its stabilizer if the search that found it has seen that.
#[derive(Debug, Clone)]
pub struct Found<O> {
    pub object: O,
    pub stabilizer: Option<Natural>,
}

impl<O> From<O> for Found<O> {
    fn from(object: O) -> Found<O> {
        Found { object, stabilizer: None }
    }
}

/// The structures that one [`Request`] selects. Making a catalog is cheap: tables that only some verbs
/// need are built when those are called.
pub trait Catalog: Send + Sync {
    type Object: Clone + Send + Sync + 'static;

    /// Passes the listing's pieces to `emit`, lazily and in order. The cut follows from the request alone.
    ///
    /// Threads and shards take whole pieces, so a long listing should have thousands, at best of about a
    /// millisecond each. Empty ones do no harm, and there may be too many to finish. This is called once
    /// for a listing, before [`Catalog::list`], so it is the place to admit the work and build tables.
    fn pieces(&self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()>;

    /// The cut that shards are made by, which no release may change, where [`Catalog::pieces`] has a quicker one.
    fn stored_pieces(&self, job: &Job, emit: &mut dyn FnMut(Piece) -> Result<()>) -> Result<()> {
        self.pieces(job, emit)
    }

    /// Yields the structures of one piece. Several threads call this at once, and none of them is one of
    /// rayon's. An error from `out` must be passed on: it is how a listing is stopped.
    fn list(&self, piece: &[u32], job: &Job, out: &mut dyn Sink<Self::Object>) -> Result<()>;

    /// Prepares to sample. Fails if there is no structure.
    fn sampler(&self, job: &Job) -> Result<Box<Sampler<'_, Self::Object>>>;

    /// The structure on a user's line, which has no white space around it and may be anything. The error
    /// gives the reason, and the caller adds the line's number.
    fn read(&self, line: &str, job: &Job) -> Result<Self::Object>;

    /// The canonical member of the class of a structure that was read.
    fn canon(&self, object: Self::Object, job: &Job) -> Result<Found<Self::Object>>;

    /// The position in the listing, from 0, of the class of a structure that was read.
    fn rank(&self, object: Self::Object, job: &Job) -> Result<Natural>;

    fn unrank(&self, rank: &Natural, job: &Job) -> Result<Self::Object>;

    /// The order of the group whose orbits are the classes. It is not asked for if the request is labeled.
    fn group_order(&self, job: &Job) -> Result<Natural>;

    /// The size of a sample, if it is not the request's. The group is then the symmetric one.
    fn other_size(&self, _object: &Self::Object) -> Option<u64> {
        None
    }

    /// The order of a structure's stabilizer in that group.
    fn stabilizer(&self, object: &Self::Object, job: &Job) -> Result<Natural>;

    /// Appends a structure's own text: UTF-8 without a line end.
    fn write(&self, object: &Self::Object, out: &mut Vec<u8>);

    fn value(&self, object: &Self::Object) -> Value;

    /// Whether every structure is some operations and relations.
    fn has_tables(&self) -> bool {
        false
    }

    /// Appends those in another system's notation.
    fn write_tables(&self, _object: &Self::Object, _notation: Notation, _out: &mut Vec<u8>) {}

    /// A structure's energy, if the request asks for that.
    fn energy(&self, _object: &Self::Object) -> Option<f64> {
        None
    }

    /// What kind of graph every structure is, if any.
    fn graph_kind(&self) -> Option<GraphKind> {
        None
    }

    /// Appends a structure's edges, if it is a graph.
    fn edges(&self, _object: &Self::Object, _graph: &mut Graph) {}
}

/// Gives an exactly uniform class, which depends on the random numbers alone. Several threads share it.
pub type Sampler<'a, O> = dyn Fn(&mut Random, &Job) -> Result<O> + Send + Sync + 'a;
