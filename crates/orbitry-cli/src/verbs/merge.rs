//! The `merge` verb.

use std::path::PathBuf;

use clap::Args;
use orbitry::{Job, ListingShard, Question, Shard};

use super::listing::Output;
use super::print_answer;
use crate::context::Context;
use crate::failure::{Failure, Outcome};
use crate::long::with_checkpoint;
use crate::options::format_names;

#[derive(Args)]
pub struct Merge {
    /// Every shard of one job, in any order
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The form of a count's output [default: what the shards asked for]
    #[arg(long, value_name = "FORMAT", value_parser = format_names())]
    format: Option<String>,
    /// Save the progress of any work that is left in this file, and resume from it
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
}

impl Merge {
    pub fn run(self, context: &Context) -> Outcome {
        if 2 * self.files.iter().filter(|path| ListingShard::recognizes(path)).count() >= self.files.len() {
            if self.format.is_some() || self.checkpoint.is_some() {
                return Err(Failure::Usage(
                    "the merge of a listing takes no --format or --checkpoint".into(),
                ));
            }
            let shards = self.files.iter().map(ListingShard::read).collect::<orbitry::Result<Vec<_>>>()?;
            let mut out = Output::default();
            let written = ListingShard::merge(&shards, &mut out, &context.job);
            return out.outcome(written);
        }
        let shards = self.files.iter().map(Shard::read).collect::<orbitry::Result<Vec<_>>>()?;
        let name = shards[0].id().name().to_string();
        // The shards are compared with each other before their name is trusted.
        let (mut question, answer) = Shard::merge(shards, &context.job, |job| {
            let question = Question::named(&name)?;
            let answer = |job: &Job| question.answer(job);
            let answer =
                with_checkpoint(job, self.checkpoint.as_deref(), || format!("merge of {name}"), answer)?;
            Ok::<_, Failure>((question, answer))
        })?;
        question.format = self.format.or(question.format);
        print_answer(&question, answer, None, context)
    }
}
