//! Finding counts in the OEIS. Files and the online search both only propose entries: `align` decides.

mod align;
pub(crate) mod database;
pub(crate) mod online;
#[cfg(test)]
mod tests;

pub(crate) use align::{Alignment, Query};

/// An entry that holds the counts.
#[derive(Debug, Clone)]
pub(crate) struct Hit {
    /// The digits of its A-number.
    pub number: u64,
    pub name: Option<String>,
    /// The index of its first term, which the files do not give.
    pub offset: Option<i64>,
    pub alignment: Alignment,
}

/// A name on one line, without anything that a terminal would act on.
fn printable(name: &str) -> String {
    name.trim().chars().map(|c| if c.is_control() { ' ' } else { c }).collect()
}
