//! What can go wrong in a store, each with its way out.

use sqlx::{error::DatabaseError, sqlite::SqliteError};
use tonic::Status;

const SQLITE_READONLY: i32 = 8;
const SQLITE_CORRUPT: i32 = 11;
const SQLITE_CANTOPEN: i32 = 14;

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
    /// The database does not let this user do it.
    #[error("{0}")]
    Denied(String),
    /// What was read is not what was written.
    #[error("{0}")]
    Damaged(String),
    #[error("there is no run {0:?}; `relu-minima status` lists the runs")]
    NoSuchRun(String),
    /// The run is not in a state that allows the request.
    #[error("{0}")]
    Refused(String),
}

impl From<sqlx::Error> for StoreError {
    fn from(error: sqlx::Error) -> Self {
        match error {
            sqlx::Error::PoolTimedOut => Self::Database("the database cannot be reached".to_owned()),
            sqlx::Error::Database(error) if error.try_downcast_ref::<SqliteError>().is_some() => from_sqlite(&*error),
            sqlx::Error::Database(error) => from_postgres(&*error),
            sqlx::Error::ColumnDecode { source, .. } => damaged(&source.to_string()),
            error if error.to_string().contains("CaUsedAsEndEntity") => Self::Database(
                "the server's certificate is refused, because it is marked as an authority; give the server one with \
                 CA:FALSE, or connect unchecked with sslmode=require and no root certificate"
                    .to_owned(),
            ),
            error if error.to_string().contains("invalid peer certificate") => Self::Database(format!(
                "the server's certificate is refused ({error}); sslrootcert must name the authority that signed it, \
                 and for verify-full it must be for this host"
            )),
            error => Self::Database(error.to_string()),
        }
    }
}

fn damaged(cause: &str) -> StoreError {
    StoreError::Damaged(format!("the database is damaged ({cause}); restore it from a backup, or name another store"))
}

fn from_sqlite(error: &dyn DatabaseError) -> StoreError {
    let said = format!("the database says: {}", error.message());
    let primary_code = error.code().and_then(|code| code.parse::<i32>().ok()).map(|extended| extended & 0xff);
    match primary_code {
        Some(SQLITE_CORRUPT) => damaged(error.message()),
        Some(SQLITE_READONLY | SQLITE_CANTOPEN) => {
            StoreError::Denied(format!("{said}; to change a store, you must be able to write its file and directory"))
        }
        _ => StoreError::Database(said),
    }
}

fn from_postgres(error: &dyn DatabaseError) -> StoreError {
    let message = error.message();
    let said = format!("the database says: {message}");
    match error.code().as_deref().unwrap_or_default() {
        // data_corrupted and index_corrupted
        "XX001" | "XX002" => damaged(message),
        // insufficient_privilege, which since Postgres 15 is what an ordinary role gets in the schema `public`
        "42501" if message.contains("schema") => StoreError::Denied(format!(
            "{said}; have the database's owner run `CREATE SCHEMA AUTHORIZATION ROLE` with your role's name, or \
             `GRANT CREATE ON SCHEMA public TO ROLE`"
        )),
        // The same for a table, and read_only_sql_transaction
        "42501" | "25006" => {
            StoreError::Denied(format!("{said}; connect to the primary server as the role that owns the store"))
        }
        // invalid_schema_name
        "3F000" => StoreError::Database(format!("{said}; create the schema that search_path names, for your role")),
        _ if message.contains("unsupported startup parameter") && message.contains("options") => {
            StoreError::Database(format!(
                "{said}; the pooler takes no options, so choose a schema with `ALTER ROLE ROLE SET search_path = SCHEMA`"
            ))
        }
        _ => StoreError::Database(said),
    }
}

impl From<StoreError> for Status {
    fn from(error: StoreError) -> Self {
        let message = error.to_string();
        match error {
            // A server is read-only for a moment during a failover, so a denial too is worth another try.
            StoreError::Database(_) | StoreError::Denied(_) => Self::unavailable(message),
            StoreError::Damaged(_) => Self::data_loss(message),
            StoreError::NoSuchRun(_) => Self::not_found(message),
            StoreError::Unusable(_) | StoreError::Refused(_) => Self::failed_precondition(message),
        }
    }
}
