//! The schema of the store, as the steps that build it.
//!
//! This folder is a crate because a packaged crate holds no file from outside its own folder.

/// One step, in both dialects. A released one must never change, because its checksum is in users' stores.
pub struct Step {
    pub name: &'static str,
    pub sqlite: &'static str,
    pub postgres: &'static str,
}

macro_rules! step {
    ($name:literal) => {
        Step {
            name: $name,
            sqlite: include_str!(concat!("sqlite/", $name, ".sql")),
            postgres: include_str!(concat!("postgres/", $name, ".sql")),
        }
    };
}

/// A schema's version is the number of these that it has had.
pub const STEPS: &[Step] =
    &[step!("0001_runs_and_jobs"), step!("0002_checksums_presence_and_polynomials"), step!("0003_polynomial_jobs")];
