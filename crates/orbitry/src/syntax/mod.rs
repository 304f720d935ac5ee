//! Text to expressions.

pub mod ast;
