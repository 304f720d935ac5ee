//! Permutation groups.

#[derive(Debug)]
pub struct Group;
