//! The `lookup` verb.
