//! The verbs that explain the others: `help`, `catalog` and `completions`.

use std::io::Write;

use clap::{CommandFactory, Parser, Subcommand};

use crate::Command;
use crate::builtins::{self, Builtin, SECTIONS};
use crate::context::Context;
use crate::failure::{Failure, Outcome};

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
                None => return explain(find(&name.join(" "))?, context),
            },
            Verb::Catalog => {
                for (title, builtins) in SECTIONS {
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

fn find(name: &str) -> Outcome<&'static Builtin> {
    let exact = builtins::all().find(|builtin| builtin.names.contains(&name));
    exact.or_else(|| builtins::all().find(|builtin| builtin.names.iter().any(|own| own.eq_ignore_ascii_case(name)))).ok_or_else(|| {
        let likeness = |own: &&&str| (strsim::jaro_winkler(&own.to_lowercase(), &name.to_lowercase()) * 1000.0) as u32;
        let nearest = builtins::all().flat_map(|builtin| builtin.names).max_by_key(likeness).unwrap_or(&"Set");
        Failure::Usage(format!("`{name}` is not a verb or a built-in name\nhelp: the nearest is `{nearest}`, and `orbitry catalog` lists them all"))
    })
}

/// The example is computed, so it cannot go out of date.
fn explain(builtin: &Builtin, context: &Context) -> Outcome {
    let [verb, program, options] = builtin.example;
    let mut out = std::io::stdout();
    writeln!(out, "{}: {}.", builtin.usage, builtin.meaning)?;
    if builtin.names.len() > 1 {
        writeln!(out, "See here for: {}.", builtin.names[1..].join(", "))?;
    }
    let quote = if program.contains('\'') { '"' } else { '\'' };
    writeln!(out, "\n{}", format!("$ orbitry {verb} {quote}{program}{quote} {options}").trim_end())?;
    let example =
        Command::try_parse_from(["orbitry", verb, program].into_iter().chain(options.split_whitespace()));
    example.map_err(|error| Failure::Usage(error.to_string()))?.verb.run(context)
}
