//! Reading a SQLite file that this user may not write, though its owner may at any time.
//!
//! While the owner has the store open there is a log beside it, and SQLite's own locks keep a reader right. With no log
//! the file holds everything, but SQLite would make one, which the owner could not write. So the file is then opened as
//! `immutable`, which takes no lock and notices no change. Such a connection serves one turn, and what it reads counts
//! only if the file is still as it was.

use std::{
    fs,
    path::{Path, PathBuf},
    time::{Duration, SystemTime},
};

use sqlx::{ConnectOptions, Connection, Executor, SqliteConnection, sqlite::SqliteConnectOptions};

/// The owner makes and removes its log and the log's index one after the other, and a reader may come in between.
const TRIES: u32 = 5;
const PAUSE: Duration = Duration::from_millis(20);

/// The state of a file that is read with no lock.
pub struct Snapshot {
    file: PathBuf,
    stamp: Option<(u64, SystemTime)>,
}

impl Snapshot {
    fn of(file: &Path) -> Self {
        Self { file: file.to_owned(), stamp: stamp(file) }
    }

    /// The owner writes to its log first, and to the file only when it folds the log in.
    pub fn is_current(&self) -> bool {
        stamp(&self.file) == self.stamp
    }
}

fn stamp(file: &Path) -> Option<(u64, SystemTime)> {
    let metadata = fs::metadata(file).ok()?;
    Some((metadata.len(), metadata.modified().ok()?))
}

/// A connection to the file as it is now, with a snapshot if it holds no lock.
pub async fn connect(options: &SqliteConnectOptions) -> sqlx::Result<(SqliteConnection, Option<Snapshot>)> {
    for _ in 1..TRIES {
        if let Ok(connected) = attempt(options).await {
            return Ok(connected);
        }
        tokio::time::sleep(PAUSE).await;
    }
    attempt(options).await
}

async fn attempt(options: &SqliteConnectOptions) -> sqlx::Result<(SqliteConnection, Option<Snapshot>)> {
    let file = options.get_filename();
    // The snapshot comes first, so that it also covers a log that is folded in and removed just now.
    let snapshot = Some(Snapshot::of(file)).filter(|_| !has_log(file));
    let mut connection = options.clone().read_only(true).immutable(snapshot.is_some()).connect().await?;
    // The first read takes the lock that keeps the owner from removing its log.
    match connection.execute("PRAGMA schema_version").await {
        Ok(_) => Ok((connection, snapshot)),
        Err(error) => connection.close().await.and(Err(error)),
    }
}

fn has_log(file: &Path) -> bool {
    let mut log = fs::canonicalize(file).unwrap_or_else(|_| file.to_owned()).into_os_string();
    log.push("-wal");
    Path::new(&log).exists()
}

#[tokio::test]
async fn a_snapshot_ends_when_the_owner_changes_the_file() {
    let directory = tempfile::tempdir().unwrap();
    let options = SqliteConnectOptions::new().filename(directory.path().join("store"));
    let mut owner = options.clone().create_if_missing(true).connect().await.unwrap();
    owner.execute("PRAGMA journal_mode = WAL; CREATE TABLE first (x)").await.unwrap();
    owner.close().await.unwrap();

    let snapshot = connect(&options).await.unwrap().1.unwrap();
    let mut owner = options.connect().await.unwrap();
    owner.execute("CREATE TABLE second (x)").await.unwrap();
    assert!(snapshot.is_current() && has_log(options.get_filename()));
    owner.close().await.unwrap();
    assert!(!snapshot.is_current());
}
