//! The verbs that explain the others: `help`, `catalog` and `completions`.

use std::io::Write;

use clap::{CommandFactory, Parser, Subcommand};
use orbitry::{Builtin, Family};

use crate::Command;
use crate::context::Context;
use crate::failure::{Failure, Outcome};

/// The file that the examples of crystals read.
const COPPER: &str = "fcc\n3.6\n0 0.5 0.5\n0.5 0 0.5\n0.5 0.5 0\nCu\n1\nDirect\n0 0 0\n";

#[derive(Subcommand)]
pub enum Verb {
    /// Explain a verb or a built-in name, with an example
    Help {
        /// Such as Bracelet, '><' or count
        #[arg(allow_hyphen_values = true)]
        name: Vec<String>,
    },
    /// List every built-in name
    Catalog,
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

impl Verb {
    pub fn run(self, context: &Context) -> Outcome {
        let mut text = Vec::new();
        match self {
            Verb::Help { name } => match verb_help(&name) {
                Some(help) => text.extend(help.bytes()),
                None => match find(&name.join(" ")) {
                    Ok(builtin) => return explain(builtin, context),
                    Err(unknown) => text.extend(flag_help(&name.join(" ")).ok_or(unknown)?.bytes()),
                },
            },
            Verb::Catalog => {
                for (title, builtins) in Builtin::sections() {
                    writeln!(text, "{title}")?;
                    for Builtin { usage, meaning, .. } in *builtins {
                        writeln!(text, "  {usage:<32} {}", meaning.split(';').next().unwrap_or(meaning))?;
                    }
                }
                writeln!(text, "`orbitry help NAME` says more, with an example.")?;
            }
            Verb::Completions { shell } => {
                clap_complete::generate(shell, &mut Command::command(), "orbitry", &mut text)
            }
        }
        Ok(std::io::stdout().write_all(&text)?)
    }
}

fn verb_help(path: &[String]) -> Option<String> {
    let mut command = Command::command();
    command.build();
    let verb = path.iter().try_fold(&mut command, |command, name| command.find_subcommand_mut(name))?;
    Some(verb.render_long_help().to_string())
}

/// Each meaning of a long flag, after the verbs that take it so.
fn flag_help(name: &str) -> Option<String> {
    let (long, mut command) = (name.trim_start_matches("--"), Command::command());
    command.build();
    let mut meanings: Vec<(String, Vec<&str>)> = Vec::new();
    for verb in command.get_subcommands() {
        let mut flags = verb.get_subcommands().chain([verb]).flat_map(|task| task.get_arguments());
        let flag = flags.find(|flag| flag.get_long() == Some(long));
        let Some(meaning) = flag.and_then(|flag| flag.get_help()).map(ToString::to_string) else { continue };
        match meanings.iter_mut().find(|known| known.0 == meaning) {
            Some(known) => known.1.push(verb.get_name()),
            None => meanings.push((meaning, vec![verb.get_name()])),
        }
    }
    let lines: Vec<String> = meanings
        .iter()
        .map(|(meaning, verbs)| format!("--{long} ({}): {meaning}\n", verbs.join(", ")))
        .collect();
    (!lines.is_empty()).then(|| lines.concat())
}

/// Every word that `help` explains, with its entry.
pub fn words() -> impl Iterator<Item = (&'static str, &'static Builtin)> {
    let builtins = Builtin::sections().iter().flat_map(|section| section.1);
    builtins.flat_map(|builtin| builtin.names.iter().chain(builtin.topics).map(move |&word| (word, builtin)))
}

fn find(name: &str) -> Outcome<&'static Builtin> {
    let exact = words().find(|(word, _)| *word == name);
    if let Some((_, builtin)) = exact.or_else(|| words().find(|(word, _)| word.eq_ignore_ascii_case(name))) {
        return Ok(builtin);
    }
    let likeness =
        |word: &&str| (strsim::jaro_winkler(&word.to_lowercase(), &name.to_lowercase()) * 1000.0) as u32;
    let nearest = words().map(|(word, _)| word).max_by_key(likeness).unwrap_or("Set");
    let help = format!("the nearest is `{nearest}`, and `orbitry catalog` lists them all");
    Err(Failure::Usage(format!("`{name}` is not a verb or a built-in name\nhelp: {help}")))
}

/// The example is computed, so it cannot go out of date.
fn explain(builtin: &Builtin, context: &Context) -> Outcome {
    let [verb, program, options] = builtin.example;
    let mut out = std::io::stdout();
    writeln!(out, "{}: {}.", builtin.usage, builtin.meaning)?;
    let others = [&builtin.names[1..], builtin.topics].concat();
    if !others.is_empty() {
        writeln!(out, "See here for: {}.", others.join(", "))?;
    }
    let quote = if program.contains('\'') { '"' } else { '\'' };
    writeln!(out, "\n{}", format!("$ orbitry {verb} {quote}{program}{quote} {options}").trim_end())?;
    let example =
        Command::try_parse_from(["orbitry", verb, program].into_iter().chain(options.split_whitespace()));
    let verb = example.map_err(|error| Failure::Usage(error.to_string()))?.verb;
    Family::with_files([("cu.poscar".into(), COPPER.into())], || verb.run(context))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flag_is_explained_with_its_verbs() {
        assert!(flag_help("--within").unwrap().starts_with("--within (sample): Let the size differ"));
        assert!(flag_help("weights").unwrap().starts_with("--weights (regular): "));
        assert!(flag_help("--nothing").is_none());
    }
}
