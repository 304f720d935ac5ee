//! The `orbitry` command.

use std::process::ExitCode;

/// Series and big integers free and take large blocks all the time, which glibc hands back to the system.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    ExitCode::from(orbitry_cli::run(std::env::args_os()))
}
