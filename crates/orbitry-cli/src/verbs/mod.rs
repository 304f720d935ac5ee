//! The verbs, each with its arguments and its output.

mod count;
mod draw;
mod group;
mod help;
mod index;
mod listing;
mod lookup;
pub mod merge;
mod regular;
mod stats;

use clap::Subcommand;

use crate::context::Context;
use crate::failure::Outcome;

#[derive(Subcommand)]
pub enum Verb {
    /// Count structures or colorings
    Count(count::Count),
    /// The mean and variance of a marker
    Stats(stats::Stats),
    /// The cycle index of a group or a species
    Index(index::Index),
    #[command(flatten)]
    Group(group::Verb),
    #[command(flatten)]
    Listing(listing::Verb),
    #[command(flatten)]
    Draw(draw::Verb),
    #[command(flatten)]
    Regular(regular::Verb),
    /// Give the result of a job that was run with --shard
    Merge(merge::Merge),
    #[command(flatten)]
    Lookup(lookup::Verb),
    #[command(flatten)]
    Help(help::Verb),
}

impl Verb {
    pub fn run(self, context: &Context) -> Outcome {
        match self {
            Verb::Count(verb) => verb.run(context),
            Verb::Stats(verb) => verb.run(context),
            Verb::Index(verb) => verb.run(context),
            Verb::Group(verb) => verb.run(context),
            Verb::Listing(verb) => verb.run(context),
            Verb::Draw(verb) => verb.run(context),
            Verb::Regular(verb) => verb.run(context),
            Verb::Merge(verb) => verb.run(context),
            Verb::Lookup(verb) => verb.run(context),
            Verb::Help(verb) => verb.run(context),
        }
    }
}
