//! A Postgres server of one's own.

use std::{
    env, fs,
    os::unix::{
        fs::{PermissionsExt, chown},
        process::CommandExt,
    },
    path::{Path, PathBuf},
    process::Command,
};

use crate::{Process, Signal, free_port};

/// Postgres refuses to run as root.
const NOBODY: u32 = 65534;

pub struct Postgres {
    programs: PathBuf,
    directory: PathBuf,
    durable: bool,
    pub port: u16,
    pub server: Option<Process>,
}

impl Postgres {
    /// Creates and starts a server in an empty directory, if Postgres is installed.
    pub fn create(directory: &Path, durable: bool) -> Option<Self> {
        let programs = programs()?;
        let mut postgres = Self { programs, directory: directory.to_owned(), durable, port: free_port(), server: None };
        if is_root() {
            chown(directory, Some(NOBODY), Some(NOBODY)).unwrap();
        }
        let options = ["--username=relu", "--auth=trust", "--no-sync", "--encoding=UTF8", "--locale=C"];
        Process::spawn(postgres.command("initdb").args(options)).finish().success();
        postgres.start();
        Some(postgres)
    }

    pub fn start(&mut self) {
        let mut command = self.command("postgres");
        command.args(["-h", "127.0.0.1", "-k", "", "-p", &self.port.to_string()]);
        command.args((!self.durable).then_some("-F"));
        self.server.insert(Process::spawn(&mut command)).wait_for_log("ready to accept connections");
    }

    /// Stops the server as a crash would, so that the next start has to recover.
    pub fn crash(&mut self) {
        if let Some(server) = self.server.take() {
            server.signal(Signal::QUIT);
            server.finish();
        }
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(self.programs.join(program));
        command.current_dir(&self.directory).env("PGDATA", self.directory.join("data")).env("LC_ALL", "C");
        unprivileged(&mut command);
        command
    }

    /// Writes a file in the server's data directory that only the server can read.
    pub fn write(&self, name: &str, content: &[u8]) {
        let file = self.directory.join("data").join(name);
        fs::write(&file, content).unwrap();
        fs::set_permissions(&file, fs::Permissions::from_mode(0o600)).unwrap();
        if is_root() {
            chown(file, Some(NOBODY), Some(NOBODY)).unwrap();
        }
    }
}

impl Drop for Postgres {
    fn drop(&mut self) {
        self.crash();
    }
}

/// Makes a command run as a user other than root.
pub fn unprivileged(command: &mut Command) -> &mut Command {
    if is_root() { command.uid(NOBODY).gid(NOBODY) } else { command }
}

fn is_root() -> bool {
    rustix::process::geteuid().is_root()
}

/// The directory with `initdb`: on the path, or where Debian keeps it.
fn programs() -> Option<PathBuf> {
    let debian =
        fs::read_dir("/usr/lib/postgresql").into_iter().flatten().flatten().map(|entry| entry.path().join("bin"));
    env::split_paths(&env::var_os("PATH").unwrap_or_default())
        .chain(debian)
        .find(|directory| directory.join("initdb").exists())
}
