//! The verbs `list`, `sample`, `canon`, `rank` and `unrank`.

use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader, BufWriter, Cursor, IsTerminal, Read, Write};
use std::path::Path;

use clap::{Args, Subcommand, ValueEnum};
use orbitry::{ErrorKind, Family, ListingShard, Printing, Selection, ShardId, Structures};

use crate::context::Context;
use crate::failure::{BAD_INPUT, Failure, Outcome, note};
use crate::options::{LabelArgs, ProgramArgs, Sizes, parse_condition};

#[derive(Subcommand)]
pub enum Verb {
    /// Print one structure of each class
    List {
        #[command(flatten)]
        select: SelectArgs,
        /// Stop after this many lines
        #[arg(long, value_name = "K")]
        limit: Option<u64>,
        #[command(flatten)]
        print: PrintArgs,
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
        #[command(flatten)]
        print: PrintArgs,
    },
    /// For each structure on standard input, print the line that `list` has for its class
    Canon {
        #[command(flatten)]
        select: SelectArgs,
        #[command(flatten)]
        print: PrintArgs,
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

/// The arguments that pick structures.
#[derive(Args)]
pub struct SelectArgs {
    #[command(flatten)]
    program: ProgramArgs,
    /// The size; `list` and `sample` also take a range such as 0..10, and go through it in turn
    #[arg(short = 'n', long = "size", value_name = "SIZE", allow_negative_numbers = true)]
    sizes: Option<Sizes>,
    #[command(flatten)]
    labels: LabelArgs,
    /// Keep the structures in which a marker has this exponent; may be repeated
    #[arg(long = "where", value_name = "u=K", value_delimiter = ',', value_parser = parse_condition)]
    conditions: Vec<(String, u64)>,
}

impl SelectArgs {
    /// The selection of each size that is asked for.
    fn selections(&self, family: &Family, format: Format) -> impl Iterator<Item = Selection> {
        let mut selection = Selection::new().graph6(format == Format::Graph6);
        if let Some(labeled) = self.labels.labeled() {
            selection = selection.labeled(labeled);
        }
        selection = self.conditions.iter().fold(selection, |selection, (name, k)| selection.marker(name, *k));
        let sizes = match (self.sizes, family.fixed_size()) {
            (Some(Sizes::Range(..)), Some(_)) | (None, _) => None,
            (Some(Sizes::One(size)), _) => Some(size..=size),
            (Some(Sizes::Range(first, last)), _) => Some(first..=last),
        };
        let without_size = sizes.is_none().then(|| selection.clone());
        sizes.into_iter().flatten().map(move |size| selection.clone().size(size)).chain(without_size)
    }

    /// Calls `verb` for each size in turn, while it returns true.
    fn for_each_size(
        &self,
        format: Format,
        context: &Context,
        mut verb: impl FnMut(Structures) -> Outcome<bool>,
    ) -> Outcome {
        let family = self.program.family()?;
        for selection in self.selections(&family, format) {
            let structures = family.structures(&selection, &context.job)?;
            let own = structures.size();
            let is_asked = |sizes| [Sizes::One(own), Sizes::Range(own, own)].contains(&sizes);
            if family.fixed_size() == Some(own) && !self.sizes.is_none_or(is_asked) {
                note(format_args!(
                    "note: this family has {own} points whatever -n says; write `n` in it to vary them"
                ));
            }
            if !verb(structures)? {
                break;
            }
        }
        Ok(())
    }

    /// Prints an answer for each line of standard input.
    fn answer_lines(
        &self,
        format: Format,
        context: &Context,
        answer: impl Fn(&Structures, &str) -> orbitry::Result<String>,
    ) -> Outcome {
        if matches!(self.sizes, Some(Sizes::Range(first, last)) if first < last) {
            return Err(Failure::Usage("this verb takes one size, not a range".into()));
        }
        if self.program.takes_standard_input() {
            return Err(Failure::Usage(
                "this verb reads structures from standard input, so -f cannot".into(),
            ));
        }
        self.for_each_size(format, context, |structures| {
            let mut out = BufWriter::new(io::stdout().lock());
            let answered = answer_each(&structures, &mut out, &answer);
            out.flush().map_err(Failure::from).and(answered).map(|()| true)
        })
    }
}

fn answer_each(
    structures: &Structures,
    out: &mut impl Write,
    answer: impl Fn(&Structures, &str) -> orbitry::Result<String>,
) -> Outcome {
    let mut input = BufReader::with_capacity(1 << 16, standard_input()?);
    let mut bytes = Vec::new();
    for number in 1u64.. {
        // Whoever is typing, or waiting at the other end of a pipe, gets each answer at once.
        if input.buffer().is_empty() {
            out.flush()?;
        }
        bytes.clear();
        if input.read_until(b'\n', &mut bytes).map_err(cannot_read)? == 0 {
            break;
        }
        let text = String::from_utf8(bytes.clone()).or_else(|_| Family::decode(&bytes));
        let answered = text.and_then(|text| match text.trim_start_matches('\u{feff}').trim() {
            // Only a structure of size 0 can have an empty line.
            "" => Ok((structures.size() == 0).then(|| answer(structures, "").ok()).flatten()),
            // A comment, unless it is a coloring that begins with a color such as #f00.
            line if line.starts_with('#') => Ok(answer(structures, line).ok()),
            line => answer(structures, line).map(Some),
        });
        match answered {
            Ok(Some(line)) => writeln!(out, "{line}")?,
            Ok(None) => {}
            Err(error) if matches!(error.kind(), ErrorKind::Input | ErrorKind::Refused) => {
                return Err(Failure::Status(BAD_INPUT, format!("error: line {number}: {error}")));
            }
            Err(error) => return Err(error.into()),
        }
    }
    Ok(())
}

/// Standard input as it comes. UTF-16, which has zero bytes or a mark, is read whole and decoded.
fn standard_input() -> Outcome<Box<dyn Read>> {
    let mut input = io::stdin().lock();
    let start = input.fill_buf().map_err(cannot_read)?;
    if start.is_empty() {
        return Ok(Box::new(io::empty()));
    }
    if !matches!(start, [0xff, 0xfe, ..] | [0xfe, 0xff, ..] | [0, ..] | [_, 0, ..]) {
        return Ok(Box::new(input));
    }
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes).map_err(cannot_read)?;
    Ok(Box::new(Cursor::new(Family::decode(&bytes)?)))
}

fn cannot_read(error: io::Error) -> Failure {
    Failure::Usage(format!("cannot read standard input: {error}"))
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// The lines that `canon` and `rank` read
    Text,
    /// JSON Lines
    Json,
    /// nauty's graph6, or digraph6 for directed graphs
    #[value(alias = "digraph6")]
    Graph6,
}

#[derive(Args)]
pub struct PrintArgs {
    /// Add the size of each class, after a space
    #[arg(long)]
    orbit_size: bool,
    /// The form of the output
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

impl PrintArgs {
    fn printing(&self) -> Printing {
        Printing::new().orbit_size(self.orbit_size).json(self.format == Format::Json)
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
    /// Writes one shard of `list`, whose program has been read.
    pub fn write_shard(self, family: &Family, path: &Path, id: ShardId, context: &Context) -> Outcome {
        let Verb::List { select, print, limit: None } = self else {
            return Err(Failure::Usage("only a whole listing has shards".into()));
        };
        let selections = select.selections(family, print.format);
        let listings = selections.map(|selection| family.structures(&selection, &context.job));
        Ok(ListingShard::write(path, id, listings, &print.printing(), &context.job)?)
    }

    pub fn run(self, context: &Context) -> Outcome {
        let job = &context.job;
        match self {
            Verb::List { select, limit, print } => {
                let mut out = Output { room: limit, failure: None };
                select.for_each_size(print.format, context, |structures| {
                    let printing = out.room.into_iter().fold(print.printing(), Printing::limit);
                    let written = structures.write_list(&printing, &mut out, job);
                    out.outcome(written).map(|()| out.room != Some(0))
                })
            }
            Verb::Sample { select, count, mut seed, print } => {
                select.for_each_size(print.format, context, |structures| {
                    let (seed, mut out) = (*seed.get_or_insert_with(new_seed), Output::default());
                    let written = structures.write_samples(count, seed, &print.printing(), &mut out, job);
                    out.outcome(written).map(|()| true)
                })
            }
            Verb::Canon { select, print } => {
                select.answer_lines(print.format, context, |structures, line| {
                    structures.canon(line, job)?.printed(&print.printing(), job)
                })
            }
            Verb::Rank { select } => select.answer_lines(Format::Text, context, |structures, line| {
                Ok(structures.rank(line, job)?.to_string())
            }),
            Verb::Unrank { select, print } => {
                select.answer_lines(print.format, context, |structures, line| {
                    structures.unrank(&line.parse()?, job)?.printed(&print.printing(), job)
                })
            }
        }
    }
}
