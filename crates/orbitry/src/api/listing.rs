//! The verbs `list`, `sample`, `canon`, `rank` and `unrank`.

pub use crate::listing::Value;
