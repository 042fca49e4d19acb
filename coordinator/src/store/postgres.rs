//! Connecting to Postgres, directly or through a pooler such as PgBouncer.

use std::time::Duration;

use sqlx::{
    AssertSqlSafe, Executor, PgPool, Row,
    postgres::{PgConnectOptions, PgPoolOptions},
};

use super::{Result, StoreError};

const CONNECTIONS: u32 = 8;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

/// A value of `extra_float_digits` that nobody else would choose. The store has no floats for it to affect.
const MARK: i8 = -7;

/// The first frees the locks of a coordinator that froze inside a transaction. The second keeps plans on the indexes:
/// `jobs` has few live rows but many dead ones, so a scan is dearer than the planner thinks.
const SETTINGS: [&str; 4] = [
    "idle_in_transaction_session_timeout = '30s'",
    "enable_seqscan = off",
    "jit = off",
    "client_min_messages = warning",
];

/// The statements that apply the settings, for the `SESSION` or `LOCAL` to a transaction.
pub fn settings(scope: &str) -> String {
    SETTINGS.map(|setting| format!("SET {scope} {setting};")).concat()
}

/// What is at the other end of a pool's connections.
pub enum Peer {
    Server,
    Pooler,
}

pub async fn pool(options: &PgConnectOptions) -> Result<(PgPool, Peer)> {
    let options = options.clone().application_name("relu-minima").extra_float_digits(None);
    let pool = PgPoolOptions::new()
        .max_connections(CONNECTIONS)
        .acquire_timeout(CONNECT_TIMEOUT)
        .test_before_acquire(false)
        .before_acquire(|_, connection| Box::pin(async move { Ok(connection.idle_for < CONNECT_TIMEOUT) }));
    if is_behind_pooler(&options).await? {
        return Ok((pool.connect_lazy_with(options.statement_cache_capacity(0)), Peer::Pooler));
    }
    let pool = pool.after_connect(|connection, _| {
        Box::pin(async move { connection.execute(AssertSqlSafe(settings("SESSION"))).await.map(drop) })
    });
    Ok((pool.connect_lazy_with(options), Peer::Server))
}

/// A pooler shares the server's sessions among its clients, so it refuses or drops a setting asked for at start-up.
async fn is_behind_pooler(options: &PgConnectOptions) -> Result<bool> {
    let marked = options.clone().extra_float_digits(MARK);
    let probe = PgPoolOptions::new().acquire_timeout(CONNECT_TIMEOUT).connect_lazy_with(marked);
    let ask = async {
        let shown = probe.fetch_one("SHOW extra_float_digits").await;
        probe.close().await;
        shown
    };
    match tokio::time::timeout(2 * CONNECT_TIMEOUT, ask).await {
        Ok(Ok(row)) => Ok(row.try_get::<String, _>(0)? != MARK.to_string()),
        Ok(Err(sqlx::Error::Database(refusal))) if refusal.message().contains("extra_float_digits") => Ok(true),
        Ok(Err(error)) => Err(error.into()),
        Err(_) => Err(StoreError::Database("the database does not answer".to_owned())),
    }
}
