//! One way to run a statement on either database.
//!
//! Statements are written once, with the few words in which the dialects differ as `{placeholders}`. A batch of
//! rows travels as one JSON parameter, so a transaction takes the same round trips for a thousand jobs as for one.

use std::time::Duration;

use serde::Serialize;
use sqlx::{
    AssertSqlSafe, FromRow, PgPool, Postgres, Sqlite, SqlitePool, pool::PoolConnection, postgres::PgRow,
    sqlite::SqliteRow,
};

use super::{Result, StoreError};

/// A statement that takes longer is taken for a connection that has silently died.
const STATEMENT_TIMEOUT: Duration = Duration::from_secs(120);

/// Each placeholder, in SQLite and in Postgres. SQLite has one writer at a time, and so needs no row locks.
const DIALECTS: [(&str, &str, &str); 5] = [
    ("{begin}", "BEGIN IMMEDIATE", "BEGIN ISOLATION LEVEL READ COMMITTED"),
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
pub enum Database {
    Sqlite(SqlitePool),
    Postgres(PgPool),
}

impl Database {
    /// A connection on which each statement commits by itself.
    pub async fn connect(&self) -> Result<Connection> {
        let driver = match self {
            Self::Sqlite(pool) => Driver::Sqlite(pool.acquire().await?),
            Self::Postgres(pool) => Driver::Postgres(pool.acquire().await?),
        };
        Ok(Connection { driver, in_transaction: false, in_statement: false })
    }

    /// A connection inside a write transaction. Dropping it without a commit undoes the transaction.
    pub async fn begin(&self) -> Result<Connection> {
        let mut connection = self.connect().await?;
        connection.in_transaction = true;
        connection.execute("{begin}", &[]).await?;
        Ok(connection)
    }

    /// Runs one statement by itself.
    pub async fn fetch<R: Row>(&self, sql: &'static str, params: &[Param<'_>]) -> Result<Vec<R>> {
        self.connect().await?.fetch(sql, params).await
    }

    pub async fn close(&self) {
        match self {
            Self::Sqlite(pool) => pool.close().await,
            Self::Postgres(pool) => pool.close().await,
        }
    }
}

enum Driver {
    Sqlite(PoolConnection<Sqlite>),
    Postgres(PoolConnection<Postgres>),
}

pub struct Connection {
    driver: Driver,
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
        let sql = self.in_dialect(sql);
        self.in_statement = true;
        let rows = tokio::time::timeout(STATEMENT_TIMEOUT, async {
            match &mut self.driver {
                Driver::Sqlite(connection) => bound!(sql, params).fetch_all(&mut **connection).await,
                Driver::Postgres(connection) => bound!(sql, params).fetch_all(&mut **connection).await,
            }
        });
        let rows = rows.await.map_err(|_| StoreError::Database("the database does not answer".to_owned()))??;
        self.in_statement = false;
        Ok(rows)
    }

    pub async fn execute(&mut self, sql: &'static str, params: &[Param<'_>]) -> Result<()> {
        self.fetch::<()>(sql, params).await.map(drop)
    }

    pub async fn commit(mut self) -> Result<()> {
        self.execute("COMMIT", &[]).await?;
        self.in_transaction = false;
        Ok(())
    }

    fn in_dialect(&self, sql: &str) -> String {
        DIALECTS.iter().fold(sql.to_owned(), |sql, (placeholder, sqlite, postgres)| {
            sql.replace(placeholder, if matches!(self.driver, Driver::Sqlite(_)) { sqlite } else { postgres })
        })
    }
}

impl Drop for Connection {
    // After an error or a cancelled future the connection's state is unknown: a full disk, for one, makes SQLite
    // roll back by itself. Closing the connection is right in every case.
    fn drop(&mut self) {
        match &mut self.driver {
            _ if !self.in_transaction && !self.in_statement => {}
            Driver::Sqlite(connection) => connection.close_on_drop(),
            Driver::Postgres(connection) => connection.close_on_drop(),
        }
    }
}
