//! How the programs end: one message on standard error, and an exit code.

use std::io::{self, Write};
use std::process::ExitCode;

/// A mistake in the call or the config, as opposed to a failure. It exits with 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Misuse(pub String);

pub fn report(program: &str, outcome: anyhow::Result<()>) -> ExitCode {
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    if error.chain().any(is_closed_pipe) {
        return ExitCode::SUCCESS;
    }
    let _ = writeln!(io::stderr(), "{program}: {error:#}");
    if error.chain().any(|cause| cause.is::<Misuse>()) {
        ExitCode::from(2)
    } else {
        ExitCode::FAILURE
    }
}

/// Output piped into `head` ends quietly. Errors on the socket never surface as a bare `io::Error`.
fn is_closed_pipe(cause: &(dyn std::error::Error + 'static)) -> bool {
    cause.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}
