//! The `orbitry` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(orbitry_cli::run(std::env::args_os()))
}
