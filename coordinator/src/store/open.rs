//! Connecting to a store and bringing its schema up to date.

use std::{path::Path, time::Duration};

use sqlx::{
    Executor, SqlSafeStr,
    migrate::{MigrateError, Migration, MigrationType, Migrator},
    pool::PoolOptions,
    postgres::PgConnectOptions,
    sqlite::{SqliteConnectOptions, SqliteSynchronous},
};

use super::{
    Database, Location, Result, Store, StoreError,
    location::{Place, network_file_system},
};

macro_rules! migrations {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../migrations/sqlite/", $name, ".sql")),
            include_str!(concat!("../../migrations/postgres/", $name, ".sql")))),*]
    };
}

/// Each migration's name, and its text for SQLite and for Postgres. A released one must never change.
const MIGRATIONS: &[(&str, &str, &str)] = &migrations!["0001_runs_and_jobs"];

const POSTGRES_CONNECTIONS: u32 = 8;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const BUSY_TIMEOUT: Duration = Duration::from_secs(60);
const SET_UP_TRIES: u32 = 5;

/// The first setting frees the locks of a coordinator that froze inside a transaction. The second keeps plans on
/// the indexes: `jobs` has few live rows but many dead ones, so a scan is dearer than the planner thinks.
const POSTGRES_SESSION: &str = "SET idle_in_transaction_session_timeout = '30s'; SET enable_seqscan = off; \
                                SET jit = off; SET client_min_messages = warning";

impl Store {
    /// Opens the store, creating or upgrading it as needed.
    pub async fn create(location: &Location) -> Result<Self> {
        Self::connect(location, true).await
    }

    /// Opens a store that exists.
    pub async fn open(location: &Location) -> Result<Self> {
        Self::connect(location, false).await
    }

    async fn connect(location: &Location, create: bool) -> Result<Self> {
        let store = Self(match &location.0 {
            Place::Sqlite(path) => sqlite(path, create)?,
            Place::Postgres(options) => postgres(options),
        });
        if let Err(error) = store.0.prepare(create).await {
            store.close().await;
            let message = format!("cannot use the store {location}: {error}");
            let is_unusable = matches!(error, StoreError::Unusable(_));
            return Err(if is_unusable { StoreError::Unusable(message) } else { StoreError::Database(message) });
        }
        if let Place::Sqlite(path) = &location.0
            && let Some(kind) = network_file_system(path)
        {
            tracing::warn!(
                "{location} is on a network file system ({kind}), where SQLite is safe only while all processes that \
                 open it are on one machine; prefer a local disk or Postgres"
            );
        }
        Ok(store)
    }
}

fn sqlite(path: &Path, create: bool) -> Result<Database> {
    let unusable = |cause| StoreError::Unusable(format!("cannot use the store {}: {cause}", path.display()));
    // An absolute path is a file even when it is spelt like SQLite's `:memory:`.
    let file = std::path::absolute(path).map_err(|_| unusable("the path is not valid"))?;
    if file.is_dir() {
        return Err(unusable("it is a directory; name a file"));
    } else if !file.parent().is_some_and(Path::is_dir) {
        return Err(unusable("its directory does not exist"));
    } else if !create && !file.exists() {
        return Err(unusable("there is no such file; name the store with --db or a coordinator with --coordinator"));
    }
    // With WAL, a power cut can then undo the last transactions, but only whole ones, which are simply redone.
    let options = SqliteConnectOptions::new().synchronous(SqliteSynchronous::Normal).busy_timeout(BUSY_TIMEOUT);
    let options = options.filename(file).create_if_missing(create).pragma("journal_size_limit", "16777216");
    // Writers queue for the one connection, which is faster than polling SQLite's lock.
    let pool = PoolOptions::new().max_connections(1).acquire_timeout(2 * BUSY_TIMEOUT).test_before_acquire(false);
    Ok(Database::Sqlite(pool.connect_lazy_with(options)))
}

fn postgres(options: &PgConnectOptions) -> Database {
    let pool = PoolOptions::<sqlx::Postgres>::new()
        .max_connections(POSTGRES_CONNECTIONS)
        .acquire_timeout(CONNECT_TIMEOUT)
        .test_before_acquire(false)
        .before_acquire(|_, connection| Box::pin(async move { Ok(connection.idle_for < CONNECT_TIMEOUT) }))
        .after_connect(|connection, _| Box::pin(async move { connection.execute(POSTGRES_SESSION).await.map(drop) }));
    Database::Postgres(pool.connect_lazy_with(options.clone().application_name("relu-minima")))
}

impl Database {
    /// SQLite has no lock for migrations, so of two processes that create a store together, one may have to repeat.
    async fn prepare(&self, create: bool) -> Result<()> {
        for _ in 1..SET_UP_TRIES {
            match self.set_up(create).await {
                Err(StoreError::Database(_)) if matches!(self, Self::Sqlite(_)) => {}
                outcome => return outcome,
            }
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
        self.set_up(create).await
    }

    /// Writes nothing until it knows that the database is empty or ours, and not from a newer release.
    async fn set_up(&self, create: bool) -> Result<()> {
        let (found, known) = (self.schema_version().await?, MIGRATIONS.len() as i64);
        if found > known {
            return Err(StoreError::Unusable(format!(
                "it comes from a newer version of relu-minima (its schema is {found}, and this version knows {known}); \
                 upgrade, or name another store"
            )));
        } else if found == 0 && !create {
            return Err(StoreError::Unusable("it holds no runs yet".to_owned()));
        } else if matches!(self, Self::Sqlite(_)) {
            self.fetch::<()>("PRAGMA journal_mode = WAL", &[]).await?;
        }
        if found < known { self.migrate().await } else { Ok(()) }
    }

    async fn schema_version(&self) -> Result<i64> {
        let foreign = || StoreError::Unusable("it is not a relu-minima store; name another".to_owned());
        let list = match self {
            Self::Sqlite(_) => "SELECT name FROM sqlite_schema WHERE type = 'table'",
            Self::Postgres(_) => "SELECT CAST(tablename AS TEXT) FROM pg_tables WHERE schemaname = current_schema()",
        };
        let tables = match self.fetch::<(String,)>(list, &[]).await {
            Err(StoreError::Database(cause)) if cause.ends_with("file is not a database") => return Err(foreign()),
            tables => tables?,
        };
        let has = |name| tables.iter().any(|(table,)| table == name);
        match (has("_sqlx_migrations"), tables.len()) {
            (false, 0) | (true, 1) => Ok(0),
            (true, _) if has("runs") => {
                let latest = "SELECT COALESCE(MAX(version), 0) FROM _sqlx_migrations";
                Ok(self.fetch::<(i64,)>(latest, &[]).await?[0].0)
            }
            _ => Err(foreign()),
        }
    }

    async fn migrate(&self) -> Result<()> {
        let migrations = (1..).zip(MIGRATIONS).map(|(version, &(name, sqlite, postgres))| {
            let sql = if matches!(self, Self::Sqlite(_)) { sqlite } else { postgres };
            Migration::new(version, name.into(), MigrationType::Simple, sql.into_sql_str(), false)
        });
        let migrator = Migrator::with_migrations(migrations.collect());
        let outcome: std::result::Result<(), MigrateError> = match self {
            Self::Sqlite(pool) => migrator.run(pool).await,
            Self::Postgres(pool) => migrator.run(pool).await,
        };
        outcome.map_err(|error| StoreError::Database(error.to_string()))
    }
}
