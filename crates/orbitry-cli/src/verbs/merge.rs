//! The `merge` verb, and the options `--shard` and `--checkpoint` of the others.

mod question;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::{Arg, ArgMatches, Args, FromArgMatches, value_parser};
use orbitry::{Job, ListingShard, Shard, ShardId};

use self::question::{Question, Role, VERBS, innermost};
use super::Verb;
use super::listing::Output;
use crate::context::Context;
use crate::failure::{Failure, Outcome, note};
use crate::options::parse_size;

/// A shard that has done the whole job in more time than this says so.
const NOTABLE: Duration = Duration::from_secs(5);

#[derive(Args)]
pub struct Merge {
    /// Every shard of one job, in any order
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The form of a count's output [default: what the shards asked for]
    #[arg(long, value_name = "FORMAT")]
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
        Shard::merge(shards, &context.job, |job| {
            let command = Question::named(&name, self.format.as_ref())?.command()?;
            let verb = |job: &Job| command.verb.run(&context.with_job(job));
            with_checkpoint(job, self.checkpoint.as_ref(), &format!("merge of {name}"), verb)
        })
    }
}

/// All the arguments as they were given. It must be read before the verb, which takes its own away.
pub struct Given(ArgMatches);

impl FromArgMatches for Given {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Given, clap::Error> {
        Ok(Given(matches.clone()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.clone_from(matches);
        Ok(())
    }
}

impl Args for Given {
    fn augment_args(command: clap::Command) -> clap::Command {
        command
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        command
    }
}

/// Adds the options of long jobs to a verb that has shards.
pub fn add_options(verb: clap::Command) -> clap::Command {
    fn add(verb: clap::Command, prefix: &str) -> clap::Command {
        let name = format!("{prefix}{}", verb.get_name());
        if !VERBS.contains(&name.as_str()) {
            return verb.mut_subcommands(|inner| add(inner, &format!("{name} ")));
        }
        let option = |id: &'static str| Arg::new(id).long(id).help_heading("Long work");
        let file = |id: &'static str| option(id).value_name("FILE").value_parser(value_parser!(PathBuf));
        let shard = option("shard").value_name("I/M").value_parser(parse_shard).requires("output");
        let checkpoint = file("checkpoint").help("Save progress in this file, and resume from it");
        verb.arg(shard.help("Do part I of M, from 0, for `orbitry merge`"))
            .arg(file("output").short('o').requires("shard").help("The shard's file"))
            .args((name != "list").then_some(checkpoint))
    }
    add(verb, "")
}

fn parse_shard(text: &str) -> Result<(u64, u64), String> {
    let (index, count) =
        text.split_once('/').ok_or("write the shard and the number of shards, as in 0/16")?;
    Ok((parse_size(index)?, parse_size(count)?))
}

impl Given {
    /// Runs the verb: as a shard, or with a checkpoint, if the arguments say so.
    pub fn run(self, verb: Verb, context: &Context) -> Outcome {
        let (name, matches) = innermost(&self.0);
        if !VERBS.contains(&name.as_str()) {
            return verb.run(context);
        }
        let checkpoint = matches.try_get_one::<PathBuf>("checkpoint").ok().flatten();
        let shard = matches.get_one::<(u64, u64)>("shard").zip(matches.get_one::<PathBuf>("output"));
        if shard.is_none() && checkpoint.is_none() {
            return verb.run(context);
        }
        let question = Question::new(&self.0)?;
        let Some((&(index, count), path)) = shard else {
            let verb = |job: &Job| question.command()?.verb.run(&context.with_job(job));
            return with_checkpoint(&context.job, checkpoint, &question.name(Role::Work), verb);
        };
        if question.names_output() {
            return Err(Failure::Usage("--plot does not go with --shard".into()));
        } else if path.as_os_str() == "-" || checkpoint == Some(path) {
            return Err(Failure::Usage("a shard needs a file of its own".into()));
        }
        let id = ShardId::new(question.name(Role::Printing), index, count)?;
        if let (Verb::Listing(listing), Some(family)) = (verb, &question.family) {
            return listing.write_shard(family, path, id, context);
        }
        let (name, started) =
            (format!("shard {index}/{count} of {}", question.name(Role::Work)), Instant::now());
        with_checkpoint(&context.job, checkpoint, &name, |job| {
            Shard::compute_to(path, id, job, |job| {
                question.compute(job)?;
                if started.elapsed() > NOTABLE {
                    note("note: shards cannot share this job's work, so the merge will do it again");
                }
                Ok(())
            })
        })
    }
}

fn with_checkpoint(
    job: &Job,
    path: Option<&PathBuf>,
    name: &str,
    verb: impl FnOnce(&Job) -> Outcome,
) -> Outcome {
    match path {
        Some(path) => job.with_checkpoint(path, name, verb),
        None => verb(job),
    }
}
