//! A job's arguments in one spelling, which is its name in shards and checkpoints. The Python package writes
//! and reads the same names.

use std::path::PathBuf;

use clap::parser::ValueSource;
use clap::{ArgMatches, FromArgMatches, Parser};
use orbitry::{Family, Job, Regular};

use crate::Command;
use crate::failure::{Failure, Outcome};
use crate::options::{LabelArgs, ProgramArgs, SizeArgs, Sizes, read_text};

/// The verbs that have shards.
pub const VERBS: [&str; 5] = ["count", "stats", "list", "regular count", "regular bound"];

/// What an option bears on.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Role {
    /// The numbers that are computed.
    Work,
    /// How they are printed, which a shard passes on to the merge.
    Printing,
    /// A file to write, which a shard must never name.
    Output,
}

/// Each option that a name may hold: its identifier, its spelling and its role, in the order of names.
const OPTIONS: &[(&str, &str, Role)] = &[
    ("sizes", "--size", Role::Work),
    ("size", "--size", Role::Work),
    ("labeled", "--labeled", Role::Work),
    ("unlabeled", "--unlabeled", Role::Work),
    ("syntax", "--syntax", Role::Work),
    ("start", "--start", Role::Work),
    ("modulus", "--mod", Role::Work),
    ("inventory", "--inventory", Role::Work),
    ("marker", "--marker", Role::Work),
    ("conditions", "--where", Role::Work),
    ("r", "-r", Role::Work),
    ("set", "--set", Role::Work),
    ("weights", "--weights", Role::Work),
    ("orbit_size", "--orbit-size", Role::Printing),
    ("fit", "--fit", Role::Printing),
    ("format", "--format", Role::Printing),
    ("plot", "--plot", Role::Output),
];
/// The arguments that give the program, or say how to run. Any others are refused, lest two jobs share a name.
const UNNAMED: [&str; 8] = ["program", "group", "file", "threads", "force", "shard", "output", "checkpoint"];
const FILES: &str = " # files ";

pub struct Question {
    pub verb: String,
    matches: ArgMatches,
    options: Vec<(String, Role)>,
    pub family: Option<Family>,
}

/// The verb's words, and its own arguments.
pub fn innermost(mut matches: &ArgMatches) -> (String, &ArgMatches) {
    let mut words = Vec::new();
    while let Some((word, inner)) = matches.subcommand() {
        words.push(word);
        matches = inner;
    }
    (words.join(" "), matches)
}

impl Question {
    /// Reads the program, from standard input if that is where it is.
    pub fn new(matches: &ArgMatches) -> Outcome<Question> {
        let (verb, matches) = innermost(matches);
        // Those with a capital are groups of arguments.
        let given: Vec<&str> = (matches.ids().map(|id| id.as_str()))
            .filter(|id| !id.starts_with(char::is_uppercase))
            .filter(|id| matches.value_source(id) == Some(ValueSource::CommandLine))
            .collect();
        let is_known = |id: &str| UNNAMED.contains(&id) || OPTIONS.iter().any(|option| option.0 == id);
        if let Some(other) = given.iter().find(|id| !is_known(id)) {
            let other = other.replace('_', "-");
            return Err(Failure::Usage(format!("--{other} does not go with shards or checkpoints")));
        }
        let options = OPTIONS.iter().filter(|option| given.contains(&option.0));
        let options =
            options.filter_map(|&(id, flag, role)| Some((spelled(matches, id, flag)?, role))).collect();
        let family = match verb.as_str() {
            "regular bound" => None,
            "regular count" => Some(Family::parse(&match matches.get_one::<PathBuf>("file") {
                Some(path) => read_text(path)?,
                None => matches.get_one::<String>("group").cloned().unwrap_or_default(),
            })?),
            _ => Some(part::<ProgramArgs>(matches)?.family()?),
        };
        Ok(Question { verb, matches: matches.clone(), options, family })
    }

    /// The question of a stored name, which is data: it may hold only what [`Question::name`] puts there.
    pub fn named(name: &str, format: Option<&String>) -> Outcome<Question> {
        let foreign = || Failure::Usage("these shards were not written by the orbitry command".into());
        let mut words = shlex::split(name).ok_or_else(foreign)?;
        let mut rest = words.split_off(words.iter().position(|word| word == "--").unwrap_or(words.len()));
        let mut options = words.split_off(words.iter().take_while(|word| !word.starts_with('-')).count());
        let is_allowed = |word: &String| {
            OPTIONS.iter().any(|&(_, flag, role)| role < Role::Output && word.split('=').next() == Some(flag))
        };
        if !VERBS.contains(&words.join(" ").as_str()) || !options.iter().all(is_allowed) {
            return Err(foreign());
        }
        if let Some(format) = format {
            options.retain(|option| !option.starts_with("--format="));
            options.push(format!("--format={format}"));
        }
        words.append(&mut options);
        words.append(&mut rest);
        let question = Question::new(&parse(words)?.given.0)?;
        let files = question.files();
        if name.ends_with(&files) {
            return Ok(question);
        }
        Err(Failure::Usage("a file that the program reads has changed since the shards were computed".into()))
    }

    /// The arguments whose roles go up to `role`.
    fn words(&self, role: Role) -> Vec<String> {
        let options = self.options.iter().filter(|option| option.1 <= role).map(|option| option.0.as_str());
        let program = self.family.iter().flat_map(|family| ["--", family.text()]);
        self.verb.split(' ').chain(options).chain(program).map(String::from).collect()
    }

    /// A command line, and a checksum of the files that it reads.
    pub fn name(&self, role: Role) -> String {
        self.words(role).iter().map(|word| quoted(word)).collect::<Vec<_>>().join(" ") + &self.files()
    }

    fn files(&self) -> String {
        let checksum = self.family.as_ref().and_then(Family::files_checksum);
        checksum.map_or(String::new(), |checksum| format!("{FILES}{checksum:08x}"))
    }

    pub fn names_output(&self) -> bool {
        self.options.iter().any(|option| option.1 == Role::Output)
    }

    /// The command that asks this, without reading standard input again.
    pub fn command(&self) -> Outcome<Command> {
        parse(self.words(Role::Output))
    }

    /// Does the work of a counting verb, and prints nothing.
    pub fn compute(&self, job: &Job) -> Outcome {
        let matches = &self.matches;
        let Some(family) = &self.family else {
            let set = numbers(matches, "set").unwrap_or_default();
            return Ok(Regular::bound(&set, numbers(matches, "weights").as_deref(), job).map(drop)?);
        };
        if self.verb == "regular count" {
            let group = Regular::new(family, matches.get_one("size").copied())?;
            return Ok(match matches.get_one("r") {
                Some(&r) => group.count(r, job).map(drop),
                None => group.row(job).map(drop),
            }?);
        }
        let query = part::<LabelArgs>(matches)?.apply(part::<SizeArgs>(matches)?.query());
        if self.verb == "stats" {
            let marker = matches.get_one::<String>("marker");
            return Ok(family.stats(&query, marker.map(String::as_str), job).map(drop)?);
        }
        let modulus = matches.get_one::<orbitry::Integer>("modulus").cloned();
        let query = modulus.into_iter().fold(query, orbitry::Query::modulo);
        let count = if matches.get_flag("inventory") { Family::inventory } else { Family::count };
        Ok(count(family, &query, job).map(drop)?)
    }
}

fn usage(error: clap::Error) -> Failure {
    let message = error.to_string();
    Failure::Usage(message.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ").into())
}

fn parse(words: Vec<String>) -> Outcome<Command> {
    Command::try_parse_from(["orbitry".to_string()].into_iter().chain(words)).map_err(usage)
}

fn part<T: FromArgMatches>(matches: &ArgMatches) -> Outcome<T> {
    T::from_arg_matches(matches).map_err(usage)
}

/// An argument's text as it was typed.
fn typed(matches: &ArgMatches, id: &str) -> Option<String> {
    Some(matches.get_raw(id)?.map(|value| value.to_string_lossy()).collect::<Vec<_>>().join(","))
}

/// The numbers of an argument whose syntax has been checked.
fn numbers(matches: &ArgMatches, id: &str) -> Option<Vec<u64>> {
    Some(
        typed(matches, id)?
            .split(|c: char| !c.is_ascii_digit())
            .filter_map(|word| word.parse().ok())
            .collect(),
    )
}

/// An option as one word, or None if it has its default value.
fn spelled(matches: &ArgMatches, id: &str, flag: &str) -> Option<String> {
    let value = match (id, typed(matches, id)?.as_str()) {
        ("labeled" | "unlabeled" | "inventory" | "orbit_size", _) => return Some(flag.into()),
        ("syntax", "orbitry") | ("format", "text") => return None,
        ("sizes", _) => match matches.get_one::<Sizes>(id)? {
            Sizes::One(size) => size.to_string(),
            Sizes::Range(first, last) => format!("{first}..{last}"),
        },
        ("size" | "r" | "set" | "weights", _) => {
            numbers(matches, id)?.iter().map(u64::to_string).collect::<Vec<_>>().join(",")
        }
        (_, text) => text.into(),
    };
    Some(format!("{flag}={value}"))
}

/// As Python's `shlex.quote`. Names are stored, so this cannot follow a dependency's choices.
fn quoted(word: &str) -> String {
    if !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "_@%+=:,./-".contains(c)) {
        return word.into();
    }
    format!("'{}'", word.replace('\'', r#"'"'"'"#))
}
