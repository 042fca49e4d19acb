//! What the commands and the Python package share: reading files, running and following a run, and saying how it goes.
//! Nothing here knows of arguments.

pub mod calls;
pub mod display;
pub mod download;
pub mod embedded;
pub mod files;
pub mod local;
pub mod posed;
pub mod progress;
pub mod runtime;
pub mod store;

use tonic::{Code, Status};

/// An error in the user's input or usage. It ends the program with exit code 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct BadInput(String);

/// Marks an error as [`BadInput`].
pub fn bad_input(cause: impl std::fmt::Display) -> anyhow::Error {
    BadInput(cause.to_string()).into()
}

/// The error for a failed call.
pub fn failure(status: Status) -> anyhow::Error {
    let message = proto::describe(&status);
    match status.code() {
        Code::InvalidArgument | Code::NotFound | Code::OutOfRange => bad_input(message),
        _ if std::error::Error::source(&status).is_some() => anyhow::anyhow!(
            "cannot reach the coordinator: {message}; check that it runs at that address, and whether it uses TLS"
        ),
        _ => anyhow::anyhow!(message),
    }
}
