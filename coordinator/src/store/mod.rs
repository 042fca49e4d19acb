//! All the state of all runs, in SQLite or Postgres.
//!
//! The invariant is that each rank of a run is in exactly one place: counted as solved in the run's totals, inside
//! one job, or set aside as a failure. A run begins as one job that holds every rank. Leasing cuts jobs from it,
//! and settling an attempt removes its job and puts its ranks elsewhere in the same transaction. A solved job
//! leaves nothing but its candidates, so the store does not grow with the work done.

#[cfg(test)]
mod conformance;
mod database;
mod job;
mod leases;
mod location;
mod open;
mod record;
mod results;
mod runs;
mod settle;
mod sizing;
mod status;

use database::Database;
pub(crate) use job::Verdict;
pub(crate) use leases::{Demand, Grants};
pub use location::Location;
pub(crate) use results::MergeInput;
pub(crate) use settle::Attempt;
use tonic::Status;

/// Why the store did not do what was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StoreError {
    /// The location holds nothing that this release can use. It was left as it is.
    #[error("{0}")]
    Unusable(String),
    /// The database failed, perhaps only for now.
    #[error("{0}")]
    Database(String),
    #[error("there is no run {0:?}; `relu-minima status` lists the runs")]
    NoSuchRun(String),
    /// The run is not in a state that allows the request.
    #[error("{0}")]
    Refused(String),
}

type Result<T> = std::result::Result<T, StoreError>;

impl From<sqlx::Error> for StoreError {
    fn from(error: sqlx::Error) -> Self {
        Self::Database(match error {
            sqlx::Error::PoolTimedOut => "the database cannot be reached".to_owned(),
            sqlx::Error::Database(error) => format!("the database says: {}", error.message()),
            error => error.to_string(),
        })
    }
}

impl From<StoreError> for Status {
    fn from(error: StoreError) -> Self {
        let message = error.to_string();
        match error {
            StoreError::Database(_) => Self::unavailable(message),
            StoreError::NoSuchRun(_) => Self::not_found(message),
            StoreError::Unusable(_) | StoreError::Refused(_) => Self::failed_precondition(message),
        }
    }
}

/// A handle on the database. Clones share its connections.
#[derive(Clone)]
pub struct Store(Database);

impl Store {
    /// Waits for the connections to close, which folds SQLite's log into its one file.
    pub async fn close(&self) {
        self.0.close().await;
    }
}
