//! The `orbitry` command, as a function, so that the Python package can install it too.

mod context;
mod failure;
mod input;
mod long;
#[doc(hidden)]
pub mod memory;
mod options;
mod progress;
mod repl;
mod table;
mod verbs;

use std::ffi::OsString;
use std::io::IsTerminal;

use clap::Parser;
use orbitry::Session;

use crate::context::{Context, JobArgs};
use crate::failure::Outcome;
use crate::verbs::Verb;

/// Count, list, sample and draw combinatorial structures up to symmetry, exactly.
///
/// Without a verb, on a terminal, it opens a prompt.
#[derive(Parser)]
#[command(name = "orbitry", version, arg_required_else_help = true, disable_help_subcommand = true)]
struct Command {
    #[command(subcommand)]
    verb: Verb,
    #[command(flatten)]
    job: JobArgs,
}

/// Runs the command with these arguments, the first of them its name, and gives its exit status.
/// It takes over the process's handling of Ctrl-C.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments: Vec<OsString> = arguments.into_iter().collect();
    if arguments.len() <= 1 && std::io::stdin().is_terminal() {
        return failure::report(repl::run());
    }
    match Command::try_parse_from(arguments) {
        Ok(command) => failure::report(execute(command, Session::new())),
        Err(usage) => {
            let _ = usage.print();
            if usage.use_stderr() { failure::BAD_INPUT } else { 0 }
        }
    }
}

fn execute(command: Command, session: Session) -> Outcome {
    command.verb.run(&Context::start(&command.job, session)?)
}
