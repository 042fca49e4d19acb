//! A PgBouncer of one's own.

use std::{env, fs, os::unix::fs::PermissionsExt, path::PathBuf, process::Command};

use tempfile::TempDir;

use crate::{Database, Process, free_port, postgres::unprivileged, skip};

pub struct Pooler {
    pub port: u16,
    _process: Process,
    _directory: TempDir,
}

impl Pooler {
    /// PgBouncer with these lines among its settings, or None, with a notice, if it is not installed.
    pub fn new(database: &Database, settings: &str) -> Option<Self> {
        let path = env::var_os("PATH").unwrap_or_default();
        let mut places = env::split_paths(&path).chain([PathBuf::from("/usr/sbin")]).map(|path| path.join("pgbouncer"));
        let Some(program) = places.find(|program| program.exists()) else {
            skip("pgbouncer");
            return None;
        };
        let (directory, port, server) = (TempDir::new().unwrap(), free_port(), database.port().unwrap());
        fs::set_permissions(&directory, fs::Permissions::from_mode(0o755)).unwrap();
        let file = directory.path().join("pgbouncer.ini");
        let text = format!(
            "[databases]\npostgres = host=127.0.0.1 port={server} user=relu\n[pgbouncer]\nlisten_addr = 127.0.0.1\n\
             listen_port = {port}\nunix_socket_dir =\nauth_type = any\n{settings}\n"
        );
        fs::write(&file, text).unwrap();
        let process = Process::spawn(unprivileged(Command::new(program).arg(file)));
        process.wait_for_log("process up");
        Some(Self { port, _process: process, _directory: directory })
    }
}
