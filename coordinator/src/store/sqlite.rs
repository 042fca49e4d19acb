//! The one connection to a SQLite file.

use std::{fs::OpenOptions, path::Path, sync::Arc, time::Duration};

use sqlx::{
    ConnectOptions, Connection, Executor, SqliteConnection,
    sqlite::{SqliteConnectOptions, SqliteSynchronous},
};
use tokio::sync::{Mutex, OwnedMutexGuard};

use super::{
    Result, StoreError,
    sqlite_reader::{self, Snapshot},
};

const BUSY_TIMEOUT: Duration = Duration::from_secs(60);

/// Callers queue for one connection, which is faster than polling SQLite's lock. A pool of one would do the same, but
/// it pings the connection's thread after each use, which doubles the cost of a statement.
#[derive(Clone)]
pub struct SqliteFile {
    options: Arc<SqliteConnectOptions>,
    is_read_only: bool,
    slot: Arc<Mutex<Slot>>,
}

#[derive(Default)]
struct Slot {
    connection: Option<SqliteConnection>,
    /// The file as the connection found it, if that holds no lock.
    snapshot: Option<Snapshot>,
    /// The connection is in an unknown state or may be out of date, and must be replaced.
    is_spoilt: bool,
    is_closed_for_good: bool,
}

/// The use of the connection, until it is dropped.
pub struct Turn(OwnedMutexGuard<Slot>);

impl SqliteFile {
    /// Waits for the connection, and opens it if need be.
    pub async fn turn(&self) -> sqlx::Result<Turn> {
        let waiting = tokio::time::timeout(2 * BUSY_TIMEOUT, self.slot.clone().lock_owned());
        let mut slot = waiting.await.map_err(|_| sqlx::Error::PoolTimedOut)?;
        if slot.is_closed_for_good {
            return Err(sqlx::Error::PoolClosed);
        }
        slot.discard_if_spoilt().await;
        if slot.connection.is_none() && self.is_read_only {
            let (connection, snapshot) = sqlite_reader::connect(&self.options).await?;
            (slot.connection, slot.is_spoilt, slot.snapshot) = (Some(connection), snapshot.is_some(), snapshot);
        } else if slot.connection.is_none() {
            slot.connection = Some(self.options.connect().await?);
        }
        Ok(Turn(slot))
    }

    pub async fn close(&self) {
        let mut slot = self.slot.lock().await;
        (slot.is_spoilt, slot.is_closed_for_good) = (true, true);
        slot.discard_if_spoilt().await;
    }
}

impl Slot {
    async fn discard_if_spoilt(&mut self) {
        if std::mem::take(&mut self.is_spoilt)
            && let Some(connection) = self.connection.take()
        {
            connection.close().await.ok();
        }
    }
}

impl Turn {
    pub fn connection(&mut self) -> &mut SqliteConnection {
        self.0.connection.as_mut().expect("a turn begins with an open connection")
    }

    /// Whether the file was changed under a connection that holds no lock, so that what it read may be torn.
    pub fn is_overtaken(&self) -> bool {
        self.0.snapshot.as_ref().is_some_and(|snapshot| !snapshot.is_current())
    }

    /// Has the connection closed, which ends any transaction. The next turn opens another.
    pub fn close_on_drop(&mut self) {
        self.0.is_spoilt = true;
        // Other processes must not wait for this one's next statement to get the file's lock.
        let slot = OwnedMutexGuard::mutex(&self.0).clone();
        if let Ok(runtime) = tokio::runtime::Handle::try_current() {
            runtime.spawn(async move { slot.lock().await.discard_if_spoilt().await });
        }
    }
}

/// A file that exists or, with `create`, can be made. A file that this user may only read is opened so.
pub async fn file(path: &Path, create: bool) -> Result<SqliteFile> {
    let unusable = |cause: &str| Err(StoreError::Unusable(cause.to_owned()));
    // An absolute path is a file even when it is spelt like SQLite's `:memory:`.
    let Ok(file) = std::path::absolute(path) else { return unusable("the path is not valid") };
    if file.is_dir() {
        return unusable("it is a directory; name a file");
    } else if !file.parent().is_some_and(Path::is_dir) {
        return unusable("its directory does not exist");
    } else if !create && !file.exists() {
        return unusable("there is no such file; name the store with --db or a coordinator with --coordinator");
    }
    // With WAL, a power cut can then undo the last transactions, but only whole ones, which are simply redone.
    let options = SqliteConnectOptions::new().synchronous(SqliteSynchronous::Normal).busy_timeout(BUSY_TIMEOUT);
    let options = options.filename(&file).create_if_missing(create).pragma("journal_size_limit", "16777216");
    let is_read_only = !create && !is_writable(&file, &options).await;
    Ok(SqliteFile { options: options.into(), is_read_only, slot: Arc::default() })
}

/// Whether this user can write the file, and SQLite its log beside it.
async fn is_writable(file: &Path, options: &SqliteConnectOptions) -> bool {
    let first_read = async {
        let mut connection = options.connect().await?;
        let read = connection.execute("PRAGMA schema_version").await;
        connection.close().await.and(read)
    };
    OpenOptions::new().write(true).open(file).is_ok()
        && !matches!(first_read.await.map_err(StoreError::from), Err(StoreError::Denied(_)))
}
