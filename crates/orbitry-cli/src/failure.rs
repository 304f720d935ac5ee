//! How a command ends.

use std::io::{self, Write};

use orbitry::ErrorKind;

pub const FAILED: u8 = 1;
pub const BAD_INPUT: u8 = 2;
pub const INTERRUPTED: u8 = 130;
pub const TERMINATED: u8 = 143;

pub type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub enum Failure {
    Library(orbitry::Error),
    /// Arguments that do not go together, or a file that cannot be read.
    Usage(String),
    /// The answer is no, for this reason.
    Negative(String),
    /// Any other end, with its exit status and its message.
    Status(u8, String),
    /// Writing the result failed.
    Output(io::Error),
}

impl From<orbitry::Error> for Failure {
    fn from(error: orbitry::Error) -> Failure {
        Failure::Library(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Output(error)
    }
}

/// Writes a line to standard error. If that is closed, there is nobody left to tell.
pub fn note(line: impl std::fmt::Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Tells the user what went wrong, and gives the exit status.
pub fn report(outcome: Outcome) -> u8 {
    let (status, message) = match outcome {
        Ok(()) => return 0,
        Err(Failure::Output(error)) if error.kind() == io::ErrorKind::BrokenPipe => return 0,
        Err(Failure::Output(error)) => (FAILED, format!("error: cannot write the result: {error}")),
        Err(Failure::Negative(reason)) => (FAILED, reason),
        Err(Failure::Status(status, message)) => (status, message),
        Err(Failure::Usage(message)) => (BAD_INPUT, format!("error: {message}")),
        Err(Failure::Library(error)) => match error.kind() {
            ErrorKind::Cancelled => (crate::context::interrupted_status(), error.to_string()),
            ErrorKind::Input | ErrorKind::Refused => (BAD_INPUT, format!("error: {error}")),
            _ => (FAILED, format!("error: {error}")),
        },
    };
    note(message);
    status
}
