//! Connecting to a SQLite file.

use std::{
    fs::{self, OpenOptions},
    path::Path,
    time::Duration,
};

use sqlx::{
    pool::PoolOptions,
    sqlite::{SqliteConnectOptions, SqliteSynchronous},
};

use super::{Result, StoreError, database::Pool};

const BUSY_TIMEOUT: Duration = Duration::from_secs(60);

/// A pool on a file that exists or, with `create`, can be made. A file that this user may only read is opened so.
pub async fn pool(path: &Path, create: bool) -> Result<Pool> {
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
    let mut options = options.filename(&file).create_if_missing(create).pragma("journal_size_limit", "16777216");
    if !create && !is_writable(&file, &options).await {
        // A reader must not make a log, which the store's owner could not write. With no log, the file holds all.
        options = options.read_only(true).immutable(!has_log(&file));
    }
    // Writers queue for the one connection, which is faster than polling SQLite's lock.
    let pool = PoolOptions::new().max_connections(1).acquire_timeout(2 * BUSY_TIMEOUT).test_before_acquire(false);
    Ok(Pool::Sqlite(pool.connect_lazy_with(options)))
}

/// Whether this user can write the file, and SQLite its log beside it.
async fn is_writable(file: &Path, options: &SqliteConnectOptions) -> bool {
    use sqlx::{ConnectOptions, Connection, Executor};
    let first_read = async {
        let mut connection = options.connect().await?;
        let read = connection.execute("PRAGMA schema_version").await;
        connection.close().await.and(read)
    };
    OpenOptions::new().write(true).open(file).is_ok()
        && !matches!(first_read.await.map_err(StoreError::from), Err(StoreError::Denied(_)))
}

fn has_log(file: &Path) -> bool {
    let mut log = fs::canonicalize(file).unwrap_or_else(|_| file.to_owned()).into_os_string();
    log.push("-wal");
    Path::new(&log).exists()
}
