//! The verbs, each with its arguments and its output.

mod asymptotics;
mod count;
mod crystal;
mod draw;
mod group;
pub mod help;
mod index;
mod listing;
mod lookup;
mod merge;
mod regular;
mod stats;

use std::path::Path;

use clap::Subcommand;
use orbitry::{Answer, Question};

use crate::context::Context;
use crate::failure::Outcome;

#[derive(Subcommand)]
pub enum Verb {
    /// Count structures or colorings
    Count(count::Count),
    /// The mean and variance of a marker
    Stats(stats::Stats),
    /// How the counts of a species grow, and the mean and variance of a marker for large sizes
    Asymptotics(asymptotics::Asymptotics),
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

/// Prints what a question that counts came to, as its verb does.
pub fn print_answer(question: &Question, answer: Answer, plot: Option<&Path>, context: &Context) -> Outcome {
    match answer {
        Answer::Counts(counts) => count::print(question, &counts, plot, context),
        Answer::BySymmetry(rows) => count::print_by_symmetry(question, &rows, context),
        Answer::Stats(rows) => stats::print(question, &rows, plot, context),
        answer => regular::print(question, answer, context),
    }
}

impl Verb {
    pub fn run(self, context: &Context) -> Outcome {
        match self {
            Verb::Count(verb) => verb.run(context),
            Verb::Stats(verb) => verb.run(context),
            Verb::Asymptotics(verb) => verb.run(context),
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
