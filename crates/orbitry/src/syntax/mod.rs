//! From text to a family: tokens, expressions, and their meaning.

pub mod ast;
pub mod combstruct;
mod cursor;
pub mod laws;
mod lexer;
pub mod lower;
pub mod parser;
mod prelude;
