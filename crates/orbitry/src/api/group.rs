//! The `group` verb.
