//! The `listing` verb.

use clap::Subcommand;

use crate::context::Context;
use crate::failure::Outcome;

#[derive(Subcommand)]
pub enum Verb {}

impl Verb {
    pub fn run(self, _context: &Context) -> Outcome {
        match self {}
    }
}
