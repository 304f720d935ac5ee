//! The `orbitry` command.

use std::process::ExitCode;

use orbitry_cli::memory::{Retrying, refuse};

/// Series and big integers free and take large blocks all the time, which glibc hands back to the system.
#[global_allocator]
static ALLOCATOR: Retrying<mimalloc::MiMalloc> = Retrying(mimalloc::MiMalloc, refuse);

fn main() -> ExitCode {
    ExitCode::from(orbitry_cli::run(std::env::args_os()))
}
