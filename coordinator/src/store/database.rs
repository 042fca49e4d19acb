//! One way to run a statement on either database.
//!
//! Statements are written once, with the few words in which the dialects differ as `{placeholders}`. A batch of
//! rows travels as one JSON parameter, so a transaction takes the same round trips for a thousand jobs as for one.

use std::{sync::Arc, time::Duration};

use serde::Serialize;
use sqlx::{
    AssertSqlSafe, Executor, FromRow, PgPool, Postgres, pool::PoolConnection, postgres::PgRow, sqlite::SqliteRow,
};
use tokio::time::timeout;

use super::{
    Result, StoreError,
    health::Health,
    postgres,
    sqlite::{SqliteFile, Turn},
};

/// A statement that takes longer is taken for a connection that has silently died.
const STATEMENT_TIMEOUT: Duration = Duration::from_secs(120);

pub const POSTGRES_BEGIN: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";

/// Each placeholder, in SQLite and in Postgres. SQLite has one writer at a time, and so needs no row locks.
const DIALECTS: [(&str, &str, &str); 4] = [
    (
        "{now}",
        "CAST(unixepoch('subsec') * 1000 AS BIGINT)",
        "CAST(date_part('epoch', statement_timestamp()) * 1000 AS BIGINT)",
    ),
    ("{batch}", "json_each($1)", "jsonb_array_elements(CAST($1 AS JSONB))"),
    ("{lock}", "", "FOR NO KEY UPDATE"),
    ("{skip_locked}", "", "FOR UPDATE SKIP LOCKED"),
];

#[derive(Clone, Copy)]
pub enum Param<'a> {
    Bool(bool),
    Integer(i64),
    Text(&'a str),
    Bytes(&'a [u8]),
}

/// A value for a JSON column or for `{batch}`.
pub fn json(value: &(impl Serialize + ?Sized)) -> String {
    serde_json::to_string(value).expect("plain data serialises")
}

/// A tuple of columns that both drivers can decode.
pub trait Row: for<'r> FromRow<'r, SqliteRow> + for<'r> FromRow<'r, PgRow> + Send + Unpin {}

impl<T: for<'r> FromRow<'r, SqliteRow> + for<'r> FromRow<'r, PgRow> + Send + Unpin> Row for T {}

#[derive(Clone)]
pub enum Pool {
    Sqlite(SqliteFile),
    Postgres(PgPool),
    /// Postgres behind a pooler, where a session lasts only as long as a transaction.
    Pooler(PgPool),
}

impl Pool {
    async fn acquire(&self) -> Result<Driver> {
        Ok(match self {
            Self::Sqlite(file) => Driver::Sqlite(file.turn().await?),
            Self::Postgres(pool) | Self::Pooler(pool) => Driver::Postgres(pool.acquire().await?),
        })
    }

    pub async fn close(&self) {
        match self {
            Self::Sqlite(file) => file.close().await,
            Self::Postgres(pool) | Self::Pooler(pool) => pool.close().await,
        }
    }
}

#[derive(Clone)]
pub struct Database {
    pub pool: Pool,
    pub health: Arc<Health>,
    /// The version of the schema. It is behind only in a store that cannot be written, and so cannot be upgraded.
    schema: i64,
}

impl Database {
    pub fn new(pool: Pool, schema: i64) -> Self {
        Self { pool, health: Arc::default(), schema }
    }

    pub fn is_sqlite(&self) -> bool {
        matches!(self.pool, Pool::Sqlite(_))
    }

    pub fn has_first_schema(&self) -> bool {
        self.schema == 1
    }

    pub fn has_polynomial_jobs(&self) -> bool {
        self.schema >= 3
    }

    /// A connection on which each statement commits by itself.
    pub async fn connect(&self) -> Result<Connection> {
        // The future that opens a connection takes tens of kilobytes, which every caller's future would hold and copy.
        let driver = self.health.watch(Box::pin(self.pool.acquire())).await?;
        Ok(Connection { driver, database: self.clone(), in_transaction: false, in_statement: false })
    }

    /// A connection inside a write transaction. Dropping it without a commit undoes the transaction.
    pub async fn begin(&self) -> Result<Connection> {
        let mut connection = self.connect().await?;
        connection.begin().await?;
        Ok(connection)
    }

    /// Runs one statement by itself.
    pub async fn fetch<R: Row>(&self, sql: &'static str, params: &[Param<'_>]) -> Result<Vec<R>> {
        self.connect().await?.fetch(sql, params).await
    }

    fn in_dialect(&self, sql: &str) -> String {
        let sql = sql.replace("{checksum}", if self.has_first_schema() { "CAST(NULL AS BIGINT)" } else { "checksum" });
        DIALECTS.iter().fold(sql, |sql, (placeholder, sqlite, postgres)| {
            sql.replace(placeholder, if self.is_sqlite() { sqlite } else { postgres })
        })
    }

    /// Runs a statement against the clock, and for the record of the store's health.
    async fn watch<T>(&self, statement: impl Future<Output = sqlx::Result<T>>) -> Result<T> {
        let silent = |_| StoreError::Database("the database does not answer".to_owned());
        self.health.watch(async { Ok(timeout(STATEMENT_TIMEOUT, statement).await.map_err(silent)??) }).await
    }
}

enum Driver {
    Sqlite(Turn),
    Postgres(PoolConnection<Postgres>),
}

pub struct Connection {
    driver: Driver,
    database: Database,
    in_transaction: bool,
    in_statement: bool,
}

macro_rules! bound {
    ($sql:expr, $params:expr) => {
        $params.iter().fold(sqlx::query_as(AssertSqlSafe($sql)), |query, param| match *param {
            Param::Bool(value) => query.bind(value),
            Param::Integer(value) => query.bind(value),
            Param::Text(value) => query.bind(value),
            Param::Bytes(value) => query.bind(value),
        })
    };
}

impl Connection {
    pub async fn fetch<R: Row>(&mut self, sql: &'static str, params: &[Param<'_>]) -> Result<Vec<R>> {
        // A statement is prepared in one round trip and run in the next. Only a transaction keeps both on one session.
        let needs_transaction = matches!(self.database.pool, Pool::Pooler(_)) && !self.in_transaction;
        if needs_transaction {
            self.begin().await?;
        }
        let sql = self.database.in_dialect(sql);
        self.in_statement = true;
        let statement = async {
            match &mut self.driver {
                Driver::Sqlite(turn) => bound!(sql, params).fetch_all(turn.connection()).await,
                Driver::Postgres(connection) => bound!(sql, params).fetch_all(&mut **connection).await,
            }
        };
        let rows = self.database.watch(statement).await;
        // A torn read can give wrong rows, or pass for damage. This error makes the caller try again.
        if matches!(&self.driver, Driver::Sqlite(turn) if turn.is_overtaken()) {
            return Err(StoreError::Database("the store's owner changed it while it was read".to_owned()));
        }
        let rows = rows?;
        self.in_statement = false;
        if needs_transaction {
            self.end().await?;
        }
        Ok(rows)
    }

    pub async fn execute(&mut self, sql: &'static str, params: &[Param<'_>]) -> Result<()> {
        self.fetch::<()>(sql, params).await.map(drop)
    }

    pub async fn commit(mut self) -> Result<()> {
        self.end().await
    }

    async fn begin(&mut self) -> Result<()> {
        self.in_transaction = true;
        self.run_unprepared(match self.database.pool {
            Pool::Sqlite(_) => "BEGIN IMMEDIATE".to_owned(),
            Pool::Postgres(_) => POSTGRES_BEGIN.to_owned(),
            Pool::Pooler(_) => format!("{POSTGRES_BEGIN}; {}", postgres::settings("LOCAL")),
        })
        .await
    }

    async fn end(&mut self) -> Result<()> {
        self.run_unprepared("COMMIT".to_owned()).await?;
        self.in_transaction = false;
        Ok(())
    }

    async fn run_unprepared(&mut self, sql: String) -> Result<()> {
        let statement = async {
            match &mut self.driver {
                Driver::Sqlite(turn) => turn.connection().execute(AssertSqlSafe(sql)).await.map(drop),
                Driver::Postgres(connection) => connection.execute(AssertSqlSafe(sql)).await.map(drop),
            }
        };
        self.database.watch(statement).await
    }
}

impl Drop for Connection {
    // After an error or a cancelled future the connection's state is unknown: a full disk, for one, makes SQLite
    // roll back by itself. Closing the connection is right in every case.
    fn drop(&mut self) {
        match &mut self.driver {
            _ if !self.in_transaction && !self.in_statement => {}
            Driver::Sqlite(turn) => turn.close_on_drop(),
            Driver::Postgres(connection) => connection.close_on_drop(),
        }
    }
}
