//! Opening and closing a store.

use std::time::Duration;

use anyhow::Result;
use coordinator::{Location, Store, StoreError};

use super::bad_input;

/// `db` is parsed here, not by clap, whose errors would quote a password.
pub async fn open_store(db: &str, create: bool) -> Result<Store> {
    let location: Location = db.parse().map_err(bad_input)?;
    let opened = if create { Store::create(&location).await } else { Store::open(&location).await };
    opened.map_err(|error| match error {
        StoreError::Unusable(_) => bad_input(error),
        error => error.into(),
    })
}

/// Nothing is lost if a store that does not answer is left open.
pub async fn close_store(store: &Store) {
    tokio::time::timeout(Duration::from_secs(2), store.close()).await.ok();
}
