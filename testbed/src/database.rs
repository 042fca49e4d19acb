//! An empty database of either kind.

use std::{fs, path::Path};

use sqlx::{AssertSqlSafe, Connection, PgConnection, SqliteConnection, raw_sql, sqlite::SqliteConnectOptions};
use tempfile::TempDir;

use crate::{Process, block_on, postgres::Postgres, skip};

/// It is in every Postgres URL, so that tests can look for it where it must not be.
pub const PASSWORD: &str = "not-for-the-logs";

pub struct Database {
    postgres: Option<Postgres>,
    directory: TempDir,
}

impl Database {
    pub fn sqlite() -> Self {
        Self { postgres: None, directory: TempDir::new().unwrap() }
    }

    /// A server that never waits for the disk, or None, with a notice, if Postgres is not installed.
    pub fn postgres() -> Option<Self> {
        Self::with_postgres(false)
    }

    /// The same with Postgres's default settings.
    pub fn durable_postgres() -> Option<Self> {
        Self::with_postgres(true)
    }

    fn with_postgres(durable: bool) -> Option<Self> {
        let directory = TempDir::new().unwrap();
        let Some(postgres) = Postgres::create(directory.path(), durable) else {
            skip("postgresql");
            return None;
        };
        Some(Self { postgres: Some(postgres), directory })
    }

    /// The value for `--db`.
    pub fn location(&self) -> String {
        match self.port() {
            Some(port) => Self::url(port),
            None => self.directory.path().join("runs.db").display().to_string(),
        }
    }

    /// The value for `--db` when Postgres is reached at this port.
    pub fn url(port: u16) -> String {
        format!("postgres://relu:{PASSWORD}@127.0.0.1:{port}/postgres?sslmode=disable")
    }

    /// Postgres's port.
    pub fn port(&self) -> Option<u16> {
        self.postgres.as_ref().map(|postgres| postgres.port)
    }

    /// Postgres's main process.
    pub fn server(&self) -> Option<&Process> {
        self.postgres.as_ref()?.server.as_ref()
    }

    /// Crashes Postgres, does something while it is down, and starts it again.
    pub fn restart(&mut self, meanwhile: impl FnOnce()) {
        let postgres = self.postgres.as_mut().expect("only Postgres restarts");
        postgres.crash();
        meanwhile();
        postgres.start();
    }

    /// Restarts Postgres with the `cert.pem` and `key.pem` of a directory.
    pub fn serve_tls(&mut self, directory: &Path) {
        let postgres = self.postgres.as_ref().expect("only Postgres has TLS");
        postgres.write("server.crt", &fs::read(directory.join("cert.pem")).unwrap());
        postgres.write("server.key", &fs::read(directory.join("key.pem")).unwrap());
        postgres.write("postgresql.auto.conf", b"ssl = on\n");
        self.restart(|| ());
    }

    /// Restarts Postgres so that it asks for [`PASSWORD`].
    pub fn require_password(&mut self) {
        self.execute(&format!("ALTER ROLE relu PASSWORD '{PASSWORD}'"));
        self.postgres.as_ref().expect("only Postgres has passwords").write("pg_hba.conf", b"host all all all md5\n");
        self.restart(|| ());
    }

    /// Fills an empty database from the file `STEM.sqlite` or the dump `STEM.sql`.
    pub fn load(&self, stem: &Path) {
        match self.postgres {
            None => fs::write(self.location(), fs::read(stem.with_extension("sqlite")).unwrap()).unwrap(),
            Some(_) => self.execute(&fs::read_to_string(stem.with_extension("sql")).unwrap()),
        }
    }

    pub fn execute(&self, sql: &str) {
        let sql = raw_sql(AssertSqlSafe(sql));
        let outcome = block_on(async {
            if self.postgres.is_some() {
                return sql.execute(&mut PgConnection::connect(&self.location()).await?).await.map(drop);
            }
            let options = SqliteConnectOptions::new().filename(self.location()).create_if_missing(true);
            let mut connection = SqliteConnection::connect_with(&options).await?;
            sql.execute(&mut connection).await?;
            connection.close().await
        });
        outcome.unwrap();
    }

    /// Makes every insert into a table fail with "blocked", until [`unblock`](Self::unblock).
    pub fn block(&self, table: &str) {
        self.execute(&match self.postgres {
            None => format!("CREATE TRIGGER block BEFORE INSERT ON {table} BEGIN SELECT RAISE(ABORT, 'blocked'); END"),
            Some(_) => format!(
                "CREATE FUNCTION block() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''blocked''; END';
                 CREATE TRIGGER block BEFORE INSERT ON {table} FOR EACH ROW EXECUTE FUNCTION block()"
            ),
        });
    }

    pub fn unblock(&self) {
        self.execute(if self.postgres.is_some() { "DROP FUNCTION block CASCADE" } else { "DROP TRIGGER block" });
    }
}
