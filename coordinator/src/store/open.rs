//! Opening a store.

use futures_util::future::BoxFuture;

use super::{
    Database, Location, Result, Store, StoreError,
    database::Pool,
    location::{Place, network_file_system},
    postgres::{self, Peer},
    schema, sqlite,
};

impl Store {
    /// Opens the store, creating or upgrading it as needed.
    pub fn create(location: &Location) -> BoxFuture<'_, Result<Self>> {
        Box::pin(async move { Self::connect(location, true).await.map_err(|error| located(error, location)) })
    }

    /// Opens a store that exists. One that this user may only read is read as it is, without an upgrade.
    pub fn open(location: &Location) -> BoxFuture<'_, Result<Self>> {
        Box::pin(async move { Self::connect(location, false).await.map_err(|error| located(error, location)) })
    }

    async fn connect(location: &Location, create: bool) -> Result<Self> {
        let pool = match &location.0 {
            Place::Sqlite(path) => Pool::Sqlite(sqlite::file(path, create).await?),
            Place::Postgres(options) => match postgres::pool(options).await? {
                (pool, Peer::Server) => Pool::Postgres(pool),
                (pool, Peer::Pooler) => Pool::Pooler(pool),
            },
        };
        let schema = match schema::prepare(&Database::new(pool.clone(), 0), create).await {
            Ok(schema) => schema,
            Err(error) => {
                pool.close().await;
                return Err(error);
            }
        };
        if let Place::Sqlite(path) = &location.0
            && let Some(kind) = network_file_system(path)
        {
            tracing::warn!(
                "{location} is on a network file system ({kind}), where SQLite is safe only while all processes that \
                 open it are on one machine; prefer a local disk or Postgres"
            );
        }
        Ok(Self(Database::new(pool, schema)))
    }
}

fn located(error: StoreError, location: &Location) -> StoreError {
    let message = format!("cannot use the store {location}: {error}");
    match error {
        StoreError::Unusable(_) => StoreError::Unusable(message),
        _ => StoreError::Database(message),
    }
}
