//! The `regular` verbs.

use std::io::{BufWriter, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::{Args, Subcommand, ValueEnum};
use orbitry::{Answer, EstimateMethod, EstimateOptions, Family, Integer, Question, Regular, Regularity};

use crate::context::Context;
use crate::failure::{Failure, Outcome, note};
use crate::long::LongArgs;
use crate::options::{format_names, format_of, parse_size, read_text, unless_text};
use crate::table::{Cell, Format, Table, digits};

/// Longer estimates are written with an exponent.
const MAX_PLAIN_DIGITS: usize = 9;
/// How long a family that is listed may wait in the buffer while others are found.
const FLUSH_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Subcommand)]
pub enum Verb {
    /// Sets of permutations in which exactly r map x to y, for all points x and y
    #[command(subcommand)]
    Regular(Task),
}

#[derive(Subcommand)]
pub enum Task {
    /// The exact number of families, for one r or for each
    Count(Count),
    /// The upper bound of Kollár and Mačaj on the number of all families
    Bound(Bound),
    /// An estimate of the number of families, and a 95% interval
    Estimate(Estimate),
    /// Every family for one r, one on each line
    List(List),
    /// One family, for a given r or for the least
    Find(Find),
    /// The r of a family, or the reason why it is none
    Check(Check),
}

impl Verb {
    pub fn run(self, context: &Context) -> Outcome {
        let Verb::Regular(task) = self;
        match task {
            Task::Count(verb) => verb.run(context),
            Task::Bound(verb) => verb.run(context),
            Task::Estimate(verb) => verb.run(context),
            Task::List(verb) => verb.run(context),
            Task::Find(verb) => verb.run(context),
            Task::Check(verb) => verb.run(),
        }
    }
}

#[derive(Args)]
struct GroupArgs {
    /// A group such as 'Alternating(5)', or a number n for Symmetric(n)
    #[arg(required_unless_present = "file", conflicts_with = "file")]
    group: Option<String>,
    /// Read the group's program from a file, or from standard input for -
    #[arg(short, long)]
    file: Option<PathBuf>,
    /// The value of `n` in the program
    #[arg(short = 'n', long, value_name = "N", value_parser = parse_size, allow_negative_numbers = true)]
    size: Option<u64>,
}

impl GroupArgs {
    fn family(&self, context: &Context) -> Outcome<Family> {
        let text = self.file.as_deref().map_or(Ok(self.group.clone().unwrap_or_default()), read_text)?;
        Ok(context.session.parse(&text)?)
    }

    fn read_with_note(&self, context: &Context) -> Outcome<Regular> {
        let group = Regular::new(&self.family(context)?, self.size)?;
        note_intransitive(&group, context)?;
        Ok(group)
    }
}

/// Why a group has only the empty family, if it is intransitive.
fn intransitive(group: &Regular, context: &Context) -> Outcome<Option<String>> {
    Ok(group.unreachable_point(&context.job)?.map(|point| {
        format!(
            "the group is not transitive: no element maps 1 to {point}, so only the empty family is regular"
        )
    }))
}

fn note_intransitive(group: &Regular, context: &Context) -> Outcome {
    if let Some(reason) = intransitive(group, context)? {
        note(format_args!("note: {reason}"));
    }
    Ok(())
}

#[derive(Args)]
pub struct Count {
    #[command(flatten)]
    group: GroupArgs,
    /// How many members map each point to each point [default: every r, and the total]
    #[arg(short, value_parser = parse_size, allow_negative_numbers = true)]
    r: Option<u64>,
    /// The form of the output
    #[arg(long, default_value = "text", value_parser = format_names())]
    format: String,
    #[command(flatten)]
    long: LongArgs,
}

impl Count {
    fn run(self, context: &Context) -> Outcome {
        let mut question = Question::new(orbitry::Verb::RegularCount, Some(self.group.family(context)?));
        question.size = self.group.size;
        question.r = self.r;
        question.format = unless_text(&self.format);
        self.long.run(&question, None, context)
    }
}

/// Prints the answer of `regular count` or `regular bound`.
pub fn print(question: &Question, answer: Answer, context: &Context) -> Outcome {
    let format = format_of(question)?;
    let (column, key) = match &question.set {
        Some(set) => ("n", Some(set.len() as u64)),
        None => {
            note_intransitive(&Regular::new(question.family()?, question.size)?, context)?;
            ("r", question.r)
        }
    };
    let rows: Vec<(String, Integer)> = match (answer, key) {
        (Answer::Number(value), Some(key)) => vec![(key.to_string(), value)],
        (Answer::Row(row), _) => {
            // As a sequence, the row must not end in its total.
            let total = (format != Format::Terms).then(|| ("total".to_string(), row.total));
            (0u64..).map(|r| r.to_string()).zip(row.counts).chain(total).collect()
        }
        _ => return Err(Failure::Usage("this release cannot print the answer".into())),
    };
    Table::new(column, &[], &["value"], key.is_none()).print(
        &rows,
        format,
        context,
        |(_, value)| digits(value),
        |(key, value), row| {
            row.push(Cell::Text(key));
            row.push(Cell::Exact(value));
        },
    )
}

/// Whole numbers with commas or spaces between them, perhaps in brackets.
#[derive(Clone)]
struct Numbers(Vec<u64>);

fn parse_numbers(text: &str) -> Result<Numbers, String> {
    let inner = text.trim().trim_start_matches(['[', '{', '(']).trim_end_matches([']', '}', ')']);
    let fields = inner.split(',').flat_map(|field| match field.trim() {
        "" => vec![""],
        field => field.split_whitespace().collect(),
    });
    fields.map(parse_size).collect::<Result<_, _>>().map(Numbers)
}

#[derive(Args)]
pub struct Bound {
    /// n different numbers. The bound is tighter, and slower, the larger their sum
    #[arg(long, value_name = "M1,…,MN", value_parser = parse_numbers, allow_hyphen_values = true)]
    set: Numbers,
    /// n weights, for the one-variable bound
    #[arg(long, value_name = "W1,…,WN", value_parser = parse_numbers, allow_hyphen_values = true)]
    weights: Option<Numbers>,
    /// The form of the output
    #[arg(long, default_value = "text", value_parser = format_names())]
    format: String,
    #[command(flatten)]
    long: LongArgs,
}

impl Bound {
    fn run(self, context: &Context) -> Outcome {
        let mut question = Question::new(orbitry::Verb::RegularBound, None);
        question.set = Some(self.set.0);
        question.weights = self.weights.map(|weights| weights.0);
        question.format = unless_text(&self.format);
        self.long.run(&question, None, context)
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Method {
    /// Sequential importance sampling
    Sequential,
    /// The probabilistic backtracking of Kollár and Mačaj
    Backtrack,
}

#[derive(Args)]
pub struct Estimate {
    #[command(flatten)]
    group: GroupArgs,
    /// How many members map each point to each point [default: the total over every r]
    #[arg(short, value_parser = parse_size, allow_negative_numbers = true)]
    r: Option<u64>,
    /// The estimator
    #[arg(long, value_enum, default_value = "sequential")]
    method: Method,
    /// Repeat a run exactly, with any number of threads
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// The samples in all; for backtrack, the branches let through at each depth [default: some seconds' worth]
    #[arg(long, value_name = "K", value_parser = parse_size)]
    samples: Option<u64>,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Estimate {
    fn run(self, context: &Context) -> Outcome {
        let mut options = EstimateOptions::new().method(match self.method {
            Method::Sequential => EstimateMethod::Sequential,
            Method::Backtrack => EstimateMethod::Backtrack,
        });
        if let Some(seed) = self.seed {
            options = options.seed(seed);
        }
        if let Some(samples) = self.samples {
            options = options.samples(samples);
        }
        let estimate = self.group.read_with_note(context)?.estimate(self.r, &options, &context.job)?;
        if estimate.high > 10.into() && estimate.high.log2() > estimate.low.log2() + 1.0 {
            note("note: an interval this wide rests on few runs and may miss; take more --samples");
        }
        let numbers = scientific([&estimate.value, &estimate.low, &estimate.high]);
        let table = Table { terms: 1, ..Table::new("r", &[], &["estimate", "low", "high"], false) };
        table.print(
            &[numbers],
            self.format,
            context,
            |_| 0,
            |numbers, row| {
                row.push(Cell::Text(&self.r.map_or("total".to_string(), |r| r.to_string())));
                numbers.iter().for_each(|number| row.push(Cell::Exact(number)));
            },
        )
    }
}

/// Long numbers with an exponent in place of the zeros that they all end in.
fn scientific(numbers: [&Integer; 3]) -> [String; 3] {
    let texts = numbers.map(Integer::to_string);
    let zeros = texts.iter().map(|text| text.len() - text.trim_end_matches('0').len()).min().unwrap_or(0);
    if zeros == 0 || texts[0].len() <= MAX_PLAIN_DIGITS {
        return texts;
    }
    texts.map(|text| {
        let (first, rest) = text[..(text.len() - zeros).max(1)].split_at(1);
        format!("{first}{}{rest}e{}", if rest.is_empty() { "" } else { "." }, text.len() - 1)
    })
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
enum Notation {
    /// Lists of images, such as [2,3,1]
    #[default]
    Text,
    /// Cycles, such as (1,2,3)
    Cycles,
    /// Nested arrays of images
    Json,
    /// A permutation's images on each row; in a list, after its family's number
    Csv,
}

impl Notation {
    fn write(self, images: &[u32], out: &mut impl Write) -> std::io::Result<()> {
        match self {
            Notation::Text | Notation::Json => Ok(serde_json::to_writer(out, images)?),
            Notation::Csv => write_points(images, out),
            Notation::Cycles => {
                let mut seen: Vec<bool> =
                    images.iter().zip(1..).map(|(&image, point)| image == point).collect();
                if !seen.contains(&false) {
                    return out.write_all(b"()");
                }
                for start in 1..=images.len() as u32 {
                    let orbit = std::iter::successors(Some(start), |&point| Some(images[point as usize - 1]));
                    let is_new = |&point: &u32| !std::mem::replace(&mut seen[point as usize - 1], true);
                    let cycle: Vec<u32> = orbit.take_while(is_new).collect();
                    if !cycle.is_empty() {
                        out.write_all(b"(")?;
                        write_points(&cycle, out)?;
                        out.write_all(b")")?;
                    }
                }
                Ok(())
            }
        }
    }

    /// Writes a family with `between` after each permutation but the last.
    fn write_all(self, family: &[Vec<u32>], between: &str, out: &mut impl Write) -> std::io::Result<()> {
        family.iter().enumerate().try_for_each(|(i, images)| {
            out.write_all(if i == 0 { b"" } else { between.as_bytes() })?;
            self.write(images, out)
        })
    }
}

fn write_points(points: &[u32], out: &mut impl Write) -> std::io::Result<()> {
    points
        .iter()
        .enumerate()
        .try_for_each(|(i, point)| write!(out, "{}{point}", if i == 0 { "" } else { "," }))
}

#[derive(Args)]
pub struct List {
    #[command(flatten)]
    group: GroupArgs,
    /// How many members map each point to each point
    #[arg(short, value_parser = parse_size, allow_negative_numbers = true)]
    r: u64,
    /// Stop after this many families
    #[arg(long, value_name = "K", value_parser = parse_size)]
    limit: Option<u64>,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Notation,
}

impl List {
    fn run(self, context: &Context) -> Outcome {
        let families = self.group.read_with_note(context)?.list(self.r, &context.job)?;
        let (mut out, mut flushed) =
            (BufWriter::with_capacity(1 << 16, std::io::stdout().lock()), None::<Instant>);
        out.write_all(if self.format == Notation::Json { b"[" } else { b"" })?;
        for (number, family) in (1..=self.limit.unwrap_or(u64::MAX)).zip(families) {
            let (before, between, after) = match self.format {
                Notation::Text | Notation::Cycles => ("[".to_string(), ", ".to_string(), "]\n"),
                Notation::Json => {
                    (if number == 1 { "[" } else { ",\n [" }.to_string(), ", ".to_string(), "]")
                }
                Notation::Csv => (format!("{number},"), format!("\n{number},"), "\n"),
            };
            let family = family?;
            out.write_all(before.as_bytes())?;
            self.format.write_all(&family, &between, &mut out)?;
            out.write_all(after.as_bytes())?;
            if flushed.is_none_or(|time| time.elapsed() > FLUSH_INTERVAL) {
                out.flush()?;
                flushed = Some(Instant::now());
            }
        }
        out.write_all(if self.format == Notation::Json { b"]\n" } else { b"" })?;
        Ok(out.flush()?)
    }
}

#[derive(Args)]
pub struct Find {
    #[command(flatten)]
    group: GroupArgs,
    /// How many members map each point to each point [default: the least from 1 up]
    #[arg(short, value_parser = parse_size, allow_negative_numbers = true)]
    r: Option<u64>,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Notation,
}

impl Find {
    fn run(self, context: &Context) -> Outcome {
        let group = Regular::new(&self.group.family(context)?, self.group.size)?;
        let reason = intransitive(&group, context)?;
        let Some(family) = group.find(self.r, &context.job)? else {
            let none = || format!("this group has no {}-regular family", self.r.unwrap_or(1));
            return Err(Failure::Negative(reason.unwrap_or_else(none)));
        };
        let mut out = BufWriter::new(std::io::stdout().lock());
        let (before, between, after) = match self.format {
            Notation::Json => ("[", ",\n ", "]\n"),
            _ => ("", "\n", if family.is_empty() { "" } else { "\n" }),
        };
        out.write_all(before.as_bytes())?;
        self.format.write_all(&family, between, &mut out)?;
        out.write_all(after.as_bytes())?;
        out.flush()?;
        if let (None, Some(first)) = (self.r, family.first()) {
            note(format_args!("note: the least r is {}", family.len() / first.len()));
        }
        Ok(())
    }
}

#[derive(Args)]
pub struct Check {
    /// A file of permutations, as lists of images or as cycles; - is standard input
    file: PathBuf,
    /// The number of the first point, 0 or 1, where the file leaves it in doubt
    #[arg(long, value_name = "B")]
    base: Option<u64>,
    /// The number of points, where the last ones never move
    #[arg(long, value_name = "N")]
    degree: Option<u64>,
    /// How to read a file that is in doubt: images, columns, cycles, wrapped or lists
    #[arg(long, value_name = "NAME")]
    format: Option<String>,
}

impl Check {
    fn run(self) -> Outcome {
        match Regular::check_text(&read_text(&self.file)?, self.base, self.format.as_deref(), self.degree)? {
            Regularity::Regular(r) => Ok(writeln!(std::io::stdout(), "{r}")?),
            Regularity::Irregular(reason) => {
                Err(Failure::Negative(format!("not a regular family: {reason}")))
            }
            _ => Err(Failure::Negative("not a regular family".into())),
        }
    }
}
