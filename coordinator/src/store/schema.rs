//! Bringing a store's schema up to date.

use std::time::Duration;

use migrations::STEPS;
use sqlx::{
    AssertSqlSafe, Executor, PgPool, SqlSafeStr,
    migrate::{MigrateError, Migration, MigrationType, Migrator},
};

use super::{
    Database, Result, StoreError,
    database::{POSTGRES_BEGIN, Pool},
    sqlite::SqliteFile,
};

const SET_UP_TRIES: u32 = 5;

/// Returns the version of the schema, which is the latest unless the store can only be read.
///
/// SQLite has no lock for migrations, so of two processes that create a store together, one may have to repeat.
pub async fn prepare(database: &Database, create: bool) -> Result<i64> {
    for _ in 1..SET_UP_TRIES {
        match set_up(database, create).await {
            Err(StoreError::Database(_)) if database.is_sqlite() => {}
            outcome => return outcome,
        }
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
    set_up(database, create).await
}

/// Writes nothing until it knows that the database is empty or ours, and not from a newer release.
async fn set_up(database: &Database, create: bool) -> Result<i64> {
    let applied = applied_checksums(database).await?;
    let (found, known) = (applied.last().map_or(0, |(version, _)| *version), STEPS.len() as i64);
    if found > known {
        return Err(StoreError::Unusable(format!(
            "it comes from a newer version of relu-minima (its schema is {found}, and this version knows {known}); \
             upgrade, or name another store"
        )));
    } else if found == 0 && !create {
        return Err(StoreError::Unusable("it holds no runs yet".to_owned()));
    }
    let upgrade = async {
        if database.is_sqlite() {
            database.fetch::<()>("PRAGMA journal_mode = WAL", &[]).await?;
        }
        if found < known { migrate(database, &applied).await } else { Ok(()) }
    };
    match upgrade.await {
        Err(StoreError::Denied(_)) if !create => Ok(found),
        outcome => outcome.map(|()| known),
    }
}

/// The version and the checksum of each migration that the database has had, in order.
async fn applied_checksums(database: &Database) -> Result<Vec<(i64, Vec<u8>)>> {
    let foreign = || StoreError::Unusable("it is not a relu-minima store; name another".to_owned());
    let list = if database.is_sqlite() {
        "SELECT name FROM sqlite_schema WHERE type = 'table'"
    } else {
        "SELECT CAST(tablename AS TEXT) FROM pg_tables WHERE schemaname = current_schema()"
    };
    let tables = match database.fetch::<(String,)>(list, &[]).await {
        Err(StoreError::Database(cause)) if cause.ends_with("file is not a database") => return Err(foreign()),
        tables => tables?,
    };
    let has = |name| tables.iter().any(|(table,)| table == name);
    match (has("_sqlx_migrations"), tables.len()) {
        (false, 0) | (true, 1) => Ok(Vec::new()),
        (true, _) if has("runs") => {
            database.fetch("SELECT version, checksum FROM _sqlx_migrations ORDER BY version", &[]).await
        }
        _ => Err(foreign()),
    }
}

async fn migrate(database: &Database, applied: &[(i64, Vec<u8>)]) -> Result<()> {
    let migrations = (1..).zip(STEPS).map(|(version, step)| {
        migration(version, step.name, if database.is_sqlite() { step.sqlite } else { step.postgres }, applied)
    });
    let migrator = Migrator::with_migrations(migrations.collect());
    let outcome = match &database.pool {
        Pool::Sqlite(file) => migrate_sqlite(file, migrator).await,
        Pool::Postgres(pool) | Pool::Pooler(pool) => migrate_postgres(pool, migrator).await,
    };
    outcome.map_err(|error| match error {
        MigrateError::Execute(error) | MigrateError::ExecuteMigration(error, _) => error.into(),
        error => StoreError::Database(error.to_string()),
    })
}

/// A migration with LF line ends, whatever the checkout had, unless a build that had CR LF applied it to this store.
fn migration(version: i64, name: &'static str, sql: &str, applied: &[(i64, Vec<u8>)]) -> Migration {
    let of =
        |sql| Migration::new(version, name.into(), MigrationType::Simple, AssertSqlSafe(sql).into_sql_str(), false);
    let unix = sql.replace("\r\n", "\n");
    let windows = of(unix.replace('\n', "\r\n"));
    if applied.contains(&(version, windows.checksum.to_vec())) { windows } else { of(unix) }
}

async fn migrate_sqlite(file: &SqliteFile, migrator: Migrator) -> std::result::Result<(), MigrateError> {
    let mut turn = file.turn().await?;
    let outcome = migrator.run_direct(None, turn.connection(), false).await;
    outcome.inspect_err(|_| turn.close_on_drop())
}

/// One transaction holds both the lock and the migrations, because a pooler keeps no session for a longer lock.
async fn migrate_postgres(pool: &PgPool, mut migrator: Migrator) -> std::result::Result<(), MigrateError> {
    let mut transaction = pool.begin_with(POSTGRES_BEGIN).await?;
    transaction.execute("SELECT pg_advisory_xact_lock(hashtext('relu-minima migrations'))").await?;
    migrator.set_locking(false);
    migrator.run_direct(None, &mut *transaction, false).await?;
    Ok(transaction.commit().await?)
}

#[test]
fn line_ends_do_not_change_a_checksum() {
    let checksum = |sql| migration(1, "first", sql, &[]).checksum;
    assert_eq!(checksum("SELECT 1;\r\nSELECT 2;\r\n"), checksum("SELECT 1;\nSELECT 2;\n"));
}
