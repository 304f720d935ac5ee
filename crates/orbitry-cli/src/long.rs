//! The options of long jobs: `--shard` and `--checkpoint`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use orbitry::{Job, Question, Shard, ShardId};

use crate::context::Context;
use crate::failure::{Failure, Outcome, note};
use crate::options::parse_size;
use crate::verbs::print_answer;

/// A shard that has done the whole job in more time than this says so.
const NOTABLE: Duration = Duration::from_secs(5);

#[derive(Args)]
pub struct ShardArgs {
    /// Do part I of M, from 0, for `orbitry merge`
    #[arg(long, value_name = "I/M", value_parser = parse_shard, requires = "output", help_heading = "Long work")]
    shard: Option<(u64, u64)>,
    /// The shard's file
    #[arg(short, long, value_name = "FILE", requires = "shard", help_heading = "Long work")]
    pub output: Option<PathBuf>,
}

fn parse_shard(text: &str) -> Result<(u64, u64), String> {
    let (index, count) =
        text.split_once('/').ok_or("write the shard and the number of shards, as in 0/16")?;
    Ok((parse_size(index)?, parse_size(count)?))
}

/// A shard that was asked for.
pub struct Wanted<'a> {
    pub id: ShardId,
    pub path: &'a Path,
    checkpoint_name: String,
}

fn no_file_of_its_own() -> Failure {
    Failure::Usage("a shard needs a file of its own".into())
}

impl ShardArgs {
    pub fn wanted(&self, question: &Question) -> Outcome<Option<Wanted<'_>>> {
        let (Some((index, count)), Some(path)) = (self.shard, &self.output) else { return Ok(None) };
        if path.as_os_str() == "-" {
            return Err(no_file_of_its_own());
        }
        let checkpoint_name = format!("shard {index}/{count} of {}", question.checkpoint_name());
        Ok(Some(Wanted { id: ShardId::new(question.name(), index, count)?, path, checkpoint_name }))
    }
}

#[derive(Args)]
pub struct LongArgs {
    #[command(flatten)]
    shard: ShardArgs,
    /// Save progress in this file, and resume from it
    #[arg(long, value_name = "FILE", help_heading = "Long work")]
    checkpoint: Option<PathBuf>,
}

impl LongArgs {
    /// Prints the answer to a question that counts, or writes one shard of it.
    pub fn run(&self, question: &Question, plot: Option<&Path>, context: &Context) -> Outcome {
        let checkpoint = self.checkpoint.as_deref();
        let Some(Wanted { id, path, checkpoint_name }) = self.shard.wanted(question)? else {
            let name = || question.checkpoint_name();
            let answer = with_checkpoint(&context.job, checkpoint, name, |job| question.answer(job))?;
            return print_answer(question, answer, plot, context);
        };
        if plot.is_some() {
            return Err(Failure::Usage("--plot does not go with --shard".into()));
        } else if checkpoint == Some(path) {
            return Err(no_file_of_its_own());
        }
        let started = Instant::now();
        let work = |job: &Job| {
            question.answer(job)?;
            if started.elapsed() > NOTABLE {
                note("note: shards cannot share this job's work, so the merge will do it again");
            }
            Ok(())
        };
        let shard = |job: &Job| Shard::compute_to(path, id, job, work);
        Ok(with_checkpoint(&context.job, checkpoint, || checkpoint_name, shard)?)
    }
}

pub fn with_checkpoint<T>(
    job: &Job,
    path: Option<&Path>,
    name: impl FnOnce() -> String,
    verb: impl FnOnce(&Job) -> orbitry::Result<T>,
) -> orbitry::Result<T> {
    match path {
        Some(path) => {
            crate::context::save_on_termination();
            job.with_checkpoint(path, &name(), verb)
        }
        None => verb(job),
    }
}
