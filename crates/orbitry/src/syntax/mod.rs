//! From text to a family: tokens, expressions, and their meaning.

pub mod ast;
pub mod combstruct;
mod cursor;
mod lexer;
pub mod lower;
pub mod parser;
mod prelude;
