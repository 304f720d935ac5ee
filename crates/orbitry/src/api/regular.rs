//! The `regular` verbs.
