//! The arguments that several verbs share.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use clap::builder::PossibleValuesParser;
use clap::{Args, ValueEnum};
use orbitry::{Family, Question, Verb};

use crate::context::Context;
use crate::failure::{Failure, Outcome, note};
use crate::input::cannot_read;
use crate::table::Format;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Syntax {
    Orbitry,
    /// A grammar of Maple's combstruct
    Combstruct,
}

#[derive(Args)]
pub struct ProgramArgs {
    /// The program, such as 'T = X*Set(T); Set(Cyc(T))'
    #[arg(required_unless_present = "file", conflicts_with = "file")]
    program: Option<String>,
    /// Read the program from a file, or from standard input for -
    #[arg(short, long)]
    file: Option<PathBuf>,
    /// The language of the program
    #[arg(long, value_enum, default_value = "orbitry")]
    syntax: Syntax,
    /// The start symbol of a combstruct grammar
    #[arg(long, value_name = "NAME")]
    start: Option<String>,
}

impl ProgramArgs {
    pub fn takes_standard_input(&self) -> bool {
        self.file.as_deref() == Some(Path::new("-"))
    }

    pub fn family(&self, context: &Context) -> Outcome<Family> {
        let text = match &self.file {
            Some(path) => read_text(path)?,
            None => self.program.clone().unwrap_or_default(),
        };
        match (self.syntax, &self.start) {
            (Syntax::Combstruct, start) => Ok(Family::parse_combstruct(&text, start.as_deref())?),
            (Syntax::Orbitry, None) => {
                let family = context.session.parse(&text)?;
                family.notes().iter().for_each(|remark| note(format_args!("note: {remark}")));
                Ok(family)
            }
            (Syntax::Orbitry, Some(_)) => Err(Failure::Usage("--start goes with --syntax combstruct".into())),
        }
    }
}

/// The text of a file in any usual encoding, or of standard input for `-`.
pub fn read_text(path: &Path) -> Outcome<String> {
    if path != Path::new("-") {
        return Ok(Family::read_text(path)?);
    }
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes).map_err(cannot_read)?;
    Ok(Family::decode(&bytes)?)
}

#[derive(Args)]
pub struct LabelArgs {
    /// Labeled structures, not isomorphism classes
    #[arg(long, alias = "labelled")]
    labeled: bool,
    /// Isomorphism classes, even where a combstruct text says labeled
    #[arg(long, alias = "unlabelled", conflicts_with = "labeled")]
    unlabeled: bool,
}

impl LabelArgs {
    /// None leaves the choice to the program's text.
    pub fn labeled(&self) -> Option<bool> {
        (self.labeled || self.unlabeled).then_some(self.labeled)
    }
}

/// `7`, or `0..10` with both ends included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sizes {
    One(u64),
    Range(u64, u64),
}

/// A whole number as an argument, which may be a product of powers such as `3*10^7`.
pub fn parse_size(text: &str) -> Result<u64, String> {
    let too_large = || "this number is too large: the limit is 2^60 - 1".to_string();
    let number = |digits: &str| match digits.trim() {
        digits if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) => {
            Err(format!("`{}` is not a whole number from 0 up", text.trim()))
        }
        digits => digits.parse::<u64>().map_err(|_| too_large()),
    };
    text.split('*').try_fold(1u64, |product, factor| {
        let (base, exponent) = factor.split_once('^').unwrap_or((factor, "1"));
        let (base, exponent) = (number(base)?, number(exponent)?);
        let power = u32::try_from(exponent).ok().and_then(|exponent| base.checked_pow(exponent));
        power.and_then(|power| power.checked_mul(product)).ok_or_else(too_large)
    })
}

/// `u=3`.
fn parse_exponent(text: &str) -> Result<(String, u64), String> {
    let (name, value) = marker_and_value(text)?;
    if value.contains("..") {
        return Err("give one value, as only `count` takes a range".into());
    }
    Ok((name, parse_size(value)?))
}

/// `u=3` or `u=0..6`.
pub fn parse_exponents(text: &str) -> Result<(String, Sizes), String> {
    marker_and_value(text).and_then(|(name, value)| Ok((name, value.parse()?)))
}

fn marker_and_value(text: &str) -> Result<(String, &str), String> {
    match text.split_once('=') {
        Some((name, value)) if name.trim().ends_with(|c: char| c.is_alphanumeric() || c == '_') => {
            Ok((name.trim().to_string(), value.strip_prefix('=').unwrap_or(value)))
        }
        _ => Err("write a marker and its value, as in u=3".into()),
    }
}

impl FromStr for Sizes {
    type Err = String;

    fn from_str(text: &str) -> Result<Sizes, String> {
        let hint = |reason: String| format!("{reason}; write a size such as 7, or a range such as 0..10");
        let Some((first, last)) = text.split_once("..") else {
            return parse_size(text).map(Sizes::One).map_err(hint);
        };
        let first = if first.is_empty() { 0 } else { parse_size(first).map_err(hint)? };
        match parse_size(last.trim_start_matches('=')).map_err(hint)? {
            last if last < first => Err("the range is empty: put the smaller size first".into()),
            last => Ok(Sizes::Range(first, last)),
        }
    }
}

#[derive(Args)]
pub struct SizeArgs {
    /// A size such as 7, or a range such as 0..10 with both ends included [default: 0..10]
    #[arg(short = 'n', long = "size", value_name = "SIZES", allow_negative_numbers = true)]
    pub sizes: Option<Sizes>,
}

impl SizeArgs {
    pub fn question(&self, verb: Verb, family: Family) -> Question {
        let mut question = Question::new(verb, Some(family));
        match self.sizes {
            Some(Sizes::One(size)) => question.size = Some(size),
            Some(Sizes::Range(first, last)) => question.sizes = Some(first..=last),
            None => {}
        }
        let notes = question.family().map(|family| family.notes_at(&question.query()));
        notes.iter().flatten().for_each(|remark| note(format_args!("note: {remark}")));
        question
    }
}

/// Whether the family has a size of its own, and no other was answered for. If -n asked for another, says so.
pub fn has_own_size(question: &Question, mut answered: impl Iterator<Item = u64>) -> bool {
    let own = question.family().ok().and_then(Family::fixed_size);
    let Some(own) = own.filter(|&own| answered.all(|size| size == own)) else { return false };
    let asked = question.size.map(|size| size..=size).or(question.sizes.clone());
    if asked.is_some_and(|asked| asked != (own..=own)) {
        note(format_args!(
            "note: this family has {own} points whatever -n says; write `n` in it to vary them"
        ));
    }
    true
}

/// Whether lines begin with their size, given the sizes that were answered for.
pub fn shows_size(question: &Question, answered: impl Iterator<Item = u64>) -> bool {
    !has_own_size(question, answered) && question.size.is_none()
}

/// The arguments that pick structures.
#[derive(Args)]
#[command(mut_arg("sizes", |sizes| sizes.value_name("SIZE").help(SELECTED_SIZES)))]
pub struct SelectArgs {
    #[command(flatten)]
    pub program: ProgramArgs,
    #[command(flatten)]
    pub sizes: SizeArgs,
    #[command(flatten)]
    labels: LabelArgs,
    /// Keep the structures in which a marker has this exponent; may be repeated
    #[arg(long = "where", value_name = "u=K", value_delimiter = ',', value_parser = parse_exponent)]
    exponents: Vec<(String, u64)>,
}

const SELECTED_SIZES: &str =
    "The size; `list`, `sample` and `draw` also take a range such as 0..10, and go through it in turn";

impl SelectArgs {
    pub fn question(&self, context: &Context) -> Outcome<Question> {
        let mut question = self.sizes.question(Verb::List, self.program.family(context)?);
        question.labeled = self.labels.labeled();
        question.exponents.clone_from(&self.exponents);
        Ok(question)
    }
}

#[derive(Args)]
pub struct MethodArgs {
    /// Take the fastest method; its order and its members of the classes may differ between releases
    #[arg(long)]
    pub quick: bool,
}

/// Takes the name of a format as it is typed, which is how the name of a job has it.
pub fn format_names() -> PossibleValuesParser {
    PossibleValuesParser::new(Format::value_variants().iter().filter_map(Format::to_possible_value))
}

/// The format of a question, which leaves out the default.
pub fn unless_text(name: &str) -> Option<String> {
    (name != "text").then(|| name.into())
}

pub fn format_of(question: &Question) -> Outcome<Format> {
    Format::from_str(question.format.as_deref().unwrap_or("text"), false).map_err(Failure::Usage)
}
