//! Groups that are known by a name and a few numbers. A new one is a file here, and a row in the table of
//! built-in names.

pub mod solid;

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use malachite::Natural;

use super::{Group, GroupKind, Perm};
use crate::error::Result;
use crate::job::Job;

/// What a named group must tell. All but its degree is asked for only if it has two points or more.
pub trait NamedGroup: Any + Debug + Send + Sync {
    /// The number of points, if it fits.
    fn degree(&self) -> Option<u64>;

    /// The number of different permutations.
    fn order(&self) -> Natural;

    fn generators(&self, job: &Job) -> Result<Vec<Perm>>;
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
