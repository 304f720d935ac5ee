//! The verbs `list`, `sample`, `canon`, `rank` and `unrank`.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, Resettable};
use clap::{Args, Subcommand};
use orbitry::{Folder, ListingShard, Notation, Printing, Question, Structures};

use super::crystal;
use crate::context::Context;
use crate::failure::{Failure, Outcome, note};
use crate::input::{Answers, answer_each};
use crate::long::{ShardArgs, Wanted};
use crate::options::{MethodArgs, SelectArgs, Sizes, has_own_size, unless_text};

const OUTPUT: &str =
    "The shard's file; or with --format cif, poscar or extxyz, the folder that gets a file for each";

#[derive(Subcommand)]
pub enum Verb {
    /// Print one structure of each class
    #[command(mut_arg("output", |output| output.requires(Resettable::Reset).value_name("PATH").help(OUTPUT)))]
    List {
        #[command(flatten)]
        select: SelectArgs,
        /// Stop after this many lines
        #[arg(long, value_name = "K")]
        limit: Option<u64>,
        /// Keep the K configurations of least Coulomb energy, in that order
        #[arg(long, value_name = "K", conflicts_with = "shard", help_heading = "Crystals")]
        lowest: Option<u64>,
        /// Let -o replace files in its folder
        #[arg(long, requires = "output", conflicts_with = "shard", help_heading = "Crystals")]
        overwrite: bool,
        #[command(flatten)]
        print: PrintArgs,
        #[command(flatten)]
        method: MethodArgs,
        #[command(flatten)]
        shard: ShardArgs,
    },
    /// Draw classes exactly uniformly
    Sample {
        #[command(flatten)]
        select: SelectArgs,
        /// The number of draws
        #[arg(long, value_name = "K", default_value_t = 1)]
        count: u64,
        /// Gives the same lines on every run [default: a new one]
        #[arg(long, value_name = "S")]
        seed: Option<u64>,
        /// Let the size differ from -n by this share, such as 10%; implies --quick
        #[arg(long, value_name = "SHARE", value_parser = parse_share)]
        within: Option<f64>,
        /// The folder that gets a file for each draw, with --format cif, poscar or extxyz
        #[arg(short, long, value_name = "DIR", help_heading = "Crystals")]
        output: Option<PathBuf>,
        /// Let -o replace files in its folder
        #[arg(long, requires = "output", help_heading = "Crystals")]
        overwrite: bool,
        #[command(flatten)]
        print: PrintArgs,
        #[command(flatten)]
        method: MethodArgs,
    },
    /// For each structure on standard input, print the line that `list` has for its class
    Canon {
        #[command(flatten)]
        select: SelectArgs,
        #[command(flatten)]
        print: PrintArgs,
        #[command(flatten)]
        method: MethodArgs,
    },
    /// For each structure on standard input, print its position in `list`, from 0
    Rank {
        #[command(flatten)]
        select: SelectArgs,
    },
    /// For each position on standard input, print the structure that `list` has there
    Unrank {
        #[command(flatten)]
        select: SelectArgs,
        #[command(flatten)]
        print: PrintArgs,
    },
}

/// `10%` or `0.1`.
fn parse_share(text: &str) -> Result<f64, String> {
    let (number, whole) = text.trim().strip_suffix('%').map_or((text, 1.0), |number| (number, 100.0));
    let share = number.trim().parse::<f64>().map(|number| number / whole).ok();
    share.filter(|share| (0.0..=1.0).contains(share)).ok_or_else(|| "write a share from 0% to 100%".into())
}

/// The structures of each size that a question asks for.
pub fn listings(
    question: &Question,
    context: &Context,
) -> Outcome<impl Iterator<Item = orbitry::Result<Structures>>> {
    let family = question.family()?;
    Ok(question.selections().map(move |selection| family.structures(&selection, &context.job)))
}

/// Calls `verb` for each size in turn, while it returns true.
fn for_each_size(
    question: &Question,
    context: &Context,
    mut verb: impl FnMut(Structures) -> Outcome<bool>,
) -> Outcome {
    for structures in listings(question, context)? {
        let structures = structures?;
        has_own_size(question, [structures.size()].into_iter());
        if !verb(structures)? {
            break;
        }
    }
    Ok(())
}

/// Prints an answer for each line of standard input.
fn answer_lines(
    select: &SelectArgs,
    question: impl FnOnce() -> Outcome<Question>,
    context: &Context,
    answer: impl Fn(&Structures, &[&str], &Printing) -> orbitry::Result<Answers>,
) -> Outcome {
    if matches!(select.sizes.sizes, Some(Sizes::Range(first, last)) if first < last) {
        return Err(Failure::Usage("this verb takes one size, not a range".into()));
    }
    if select.program.takes_standard_input() {
        return Err(Failure::Usage("this verb reads structures from standard input, so -f cannot".into()));
    }
    let question = question()?;
    let printing = question.printing();
    let is_crystal = question.family()?.is_crystal();
    for_each_size(&question, context, |all| {
        let (may_be_empty, answer) = (all.size() == 0, |lines: &[&str]| answer(&all, lines, &printing));
        if is_crystal {
            crystal::answer_each(may_be_empty, answer)
        } else {
            answer_each(may_be_empty, answer)
        }
        .map(|()| true)
    })
}

/// The library's notations, and JSON.
fn formats() -> PossibleValuesParser {
    let notations = Notation::ALL.iter().map(|&notation| {
        let alias = (notation == Notation::Graph6).then_some("digraph6");
        PossibleValue::new(notation.name()).help(notation.description()).aliases(alias)
    });
    PossibleValuesParser::new(notations.chain([PossibleValue::new("json").help("JSON Lines")]))
}

#[derive(Args)]
pub struct PrintArgs {
    /// Add the size of each class, after a space
    #[arg(long)]
    orbit_size: bool,
    /// Add each configuration's Coulomb energy in eV, by Ewald's method
    #[arg(short = 'q', long, alias = "coulomb-energy", help_heading = "Crystals")]
    energy: bool,
    /// The form of the output
    #[arg(long, default_value = "text", value_parser = formats())]
    format: String,
}

impl PrintArgs {
    fn question(&self, select: &SelectArgs, quick: bool, context: &Context) -> Outcome<Question> {
        let mut question = select.question(context)?;
        question.quick = quick;
        question.energy = self.energy;
        question.orbit_size = self.orbit_size;
        question.format = unless_text(&self.format);
        Ok(question)
    }
}

/// Standard output, which keeps its failure: a closed pipe is no error.
#[derive(Default)]
pub struct Output {
    failure: Option<io::Error>,
    /// The lines that may still be written, if there is a limit.
    room: Option<u64>,
}

impl Output {
    pub fn outcome(&mut self, written: orbitry::Result<()>) -> Outcome {
        self.failure.take().map_or_else(|| Ok(written?), |error| Err(error.into()))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some(room) = &mut self.room {
            *room -= bytes.iter().filter(|&&byte| byte == b'\n').count() as u64;
        }
        let mut out = io::stdout().lock();
        let written = out.write_all(bytes).and_then(|()| out.flush());
        written.map(|()| bytes.len()).map_err(|error| self.failure.insert(error).kind().into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A seed for one run. At a terminal it is shown, so that the run can be repeated.
pub fn new_seed() -> u64 {
    let seed = RandomState::new().hash_one(());
    if io::stderr().is_terminal() {
        note(format_args!("note: --seed {seed} repeats this run"));
    }
    seed
}

impl Verb {
    pub fn run(self, context: &Context) -> Outcome {
        let job = &context.job;
        match self {
            Verb::List { select, limit, lowest, overwrite, print, method, shard } => {
                let mut question = print.question(&select, method.quick, context)?;
                question.lowest = lowest;
                let printing = question.printing();
                if let Some(Wanted { id, path, .. }) = shard.wanted(&question)? {
                    if limit.is_some() {
                        return Err(Failure::Usage("--limit does not go with shards or checkpoints".into()));
                    }
                    return Ok(ListingShard::write(path, id, listings(&question, context)?, &printing, job)?);
                }
                if let Some(path) = &shard.output {
                    let folder = Folder::new(path).overwrite(overwrite).limit(limit.unwrap_or(u64::MAX));
                    return crystal::write_folder(folder, path, &question, context);
                } else if let (Some(limit), true) = (limit, crystal::writes_files(&question)) {
                    return crystal::print_first(limit, &question, context);
                }
                let mut out = Output { room: limit, failure: None };
                for_each_size(&question, context, |structures| {
                    let limited = out.room.map(|room| printing.clone().limit(room));
                    let written = structures.write_list(limited.as_ref().unwrap_or(&printing), &mut out, job);
                    out.outcome(written).map(|()| out.room != Some(0))
                })
            }
            Verb::Sample { select, count, mut seed, within, output, overwrite, print, method } => {
                let mut question = print.question(&select, method.quick, context)?;
                question.within = within;
                if let Some(path) = &output {
                    let folder =
                        Folder::new(path).overwrite(overwrite).sample(count, seed.unwrap_or_else(new_seed));
                    return crystal::write_folder(folder, path, &question, context);
                }
                let printing = question.printing();
                for_each_size(&question, context, |structures| {
                    let (seed, mut out) = (*seed.get_or_insert_with(new_seed), Output::default());
                    let written = structures.write_samples(count, seed, &printing, &mut out, job);
                    out.outcome(written).map(|()| true)
                })
            }
            Verb::Canon { select, print, method } => {
                let question = || print.question(&select, method.quick, context);
                answer_lines(&select, question, context, |all, lines, printing| {
                    all.canon_lines(lines, printing, job)
                })
            }
            Verb::Rank { select } => answer_lines(
                &select,
                || select.question(context),
                context,
                |all, lines, _| Ok(lines.iter().map(|line| Ok(all.rank(line, job)?.to_string())).collect()),
            ),
            Verb::Unrank { select, print } => answer_lines(
                &select,
                || print.question(&select, false, context),
                context,
                |all, lines, printing| {
                    Ok(lines
                        .iter()
                        .map(|line| all.unrank(&line.parse()?, job)?.printed(printing, job))
                        .collect())
                },
            ),
        }
    }
}
