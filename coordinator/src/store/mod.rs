//! All the state of all runs, in SQLite or Postgres.
//!
//! The invariant is that each rank of a run is in exactly one place: counted as solved in the run's totals, inside
//! one job, or set aside as a failure. A run begins as one job that holds every rank. Leasing cuts jobs from it,
//! and settling an attempt removes its job and puts its ranks elsewhere in the same transaction. A solved job
//! leaves nothing unless it has candidates, so the store does not grow with the work done.
//!
//! Polynomials that are asked for are jobs too, in a table of their own, once the merge has listed the minima.

mod candidates;
mod checksum;
#[cfg(test)]
mod conformance;
mod damage;
mod database;
mod degrees;
mod error;
mod health;
mod heartbeats;
mod job;
mod leases;
mod listing;
mod location;
mod open;
mod polynomial_jobs;
mod polynomials;
mod postgres;
mod postgres_tls;
mod postgres_url;
mod presence;
mod queues;
mod rate;
mod record;
mod results;
mod runs;
mod schema;
mod settle;
mod sizing;
mod specs;
mod sqlite;
mod sqlite_reader;
mod starts;
mod status;

pub(crate) use damage::beyond_repair;
use database::Database;
pub use degrees::Degrees;
pub use error::StoreError;
use futures_util::future::BoxFuture;
pub(crate) use job::Ending;
pub(crate) use leases::{Demand, Grants};
pub(crate) use listing::{CandidateJson, Listed, faces_in};
pub use location::Location;
pub(crate) use polynomials::Wanted;
pub(crate) use record::Record;
pub(crate) use results::{MergeInput, Merged, PART_BYTES, StoredResult};
pub(crate) use runs::{Submission, is_in_doubt};
pub(crate) use settle::Attempt;

type Result<T> = std::result::Result<T, StoreError>;

/// A handle on the database. Clones share its connections.
#[derive(Clone)]
pub struct Store(Database);

impl Store {
    /// Waits for the connections to close, which folds SQLite's log into its one file.
    pub fn close(&self) -> BoxFuture<'_, ()> {
        Box::pin(async move {
            self.0.pool.close().await;
        })
    }

    /// What is wrong with the store, going by its recent operations. It asks the database nothing.
    pub(crate) fn trouble(&self) -> Option<String> {
        self.0.health.trouble()
    }
}
