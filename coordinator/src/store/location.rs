//! Where a store is.

use std::{
    fmt, fs,
    path::{Path, PathBuf},
    str::FromStr,
};

use sqlx::postgres::PgConnectOptions;

use super::{StoreError, postgres_url};

const NETWORK_FILE_SYSTEMS: [&str; 14] = [
    "9p",
    "afs",
    "beegfs",
    "ceph",
    "cifs",
    "fuse.glusterfs",
    "fuse.sshfs",
    "gpfs",
    "lustre",
    "nfs",
    "nfs4",
    "panfs",
    "smb3",
    "wekafs",
];

/// The path of a SQLite file or the URL of a Postgres database. Neither it nor its errors show a password.
#[derive(Clone)]
pub struct Location(pub(super) Place);

#[derive(Clone)]
pub(super) enum Place {
    Sqlite(PathBuf),
    Postgres(Box<PgConnectOptions>),
}

impl FromStr for Location {
    type Err = StoreError;

    fn from_str(text: &str) -> Result<Self, StoreError> {
        let unusable = || {
            let advice = "--db takes a file's path or postgres://USER:PASSWORD@HOST:PORT/DATABASE";
            StoreError::Unusable(format!(
                "{advice}, with any special character in the password percent-encoded, and any parameters as psql takes them"
            ))
        };
        let place = match text.split_once("://").unwrap_or(("sqlite", text)) {
            // A stray delimiter in a password would pass the rest of it off as a host or a database, which are shown.
            ("postgres" | "postgresql", rest) if rest.split_once('@').is_some_and(|(user, _)| is_cut(user)) => None,
            ("postgres" | "postgresql", _) => match (text.parse(), text.parse()) {
                (Ok(url), Ok(options)) => {
                    Some(Place::Postgres(Box::new(postgres_url::vetted(&url, options).map_err(StoreError::Unusable)?)))
                }
                _ => None,
            },
            ("sqlite", path) if !path.is_empty() => Some(Place::Sqlite(path.into())),
            _ => None,
        };
        place.map(Self).ok_or_else(unusable)
    }
}

/// Whether the text before an `@` is a user and a password that a URL parser would end early.
fn is_cut(credentials: &str) -> bool {
    credentials.contains(['/', '?', '#']) && !credentials.contains("user=") && !credentials.contains("password=")
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.0 {
            Place::Sqlite(path) => path.display().fmt(f),
            Place::Postgres(options) => {
                let (user, host, port) = (options.get_username(), options.get_host(), options.get_port());
                write!(f, "postgres://{user}@{host}:{port}/{}", options.get_database().unwrap_or_default())
            }
        }
    }
}

/// The type of the network file system that holds `file`, if one does and the system says so.
pub(super) fn network_file_system(file: &Path) -> Option<&'static str> {
    network_mount(&file.canonicalize().ok()?, &fs::read_to_string("/proc/self/mounts").ok()?)
}

fn network_mount(file: &Path, mounts: &str) -> Option<&'static str> {
    let mounts = mounts.lines().filter_map(|line| {
        let mut fields = line.split(' ').skip(1);
        Some((fields.next()?.replace("\\040", " "), fields.next()?))
    });
    let (_, kind) = mounts.filter(|(point, _)| file.starts_with(point)).max_by_key(|(point, _)| point.len())?;
    NETWORK_FILE_SYSTEMS.into_iter().find(|&network| network == kind)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_password_is_shown() {
        let shown = |url: &str| url.parse::<Location>().map_or_else(|error| error.to_string(), |db| db.to_string());
        assert_eq!(shown("postgres://ada:hunter2@localhost:5/runs"), "postgres://ada@localhost:5/runs");
        assert_eq!(shown("postgres://ada@localhost:5/runs?password=hunter2@"), "postgres://ada@localhost:5/runs");
        for url in ["postgres://ada:12/hunter2@localhost", "postgres://ada:hunter2@localhost:x", "pg://a:hunter2@h"] {
            assert!(shown(url).starts_with("--db takes") && !shown(url).contains("hunter2"));
        }
    }

    #[test]
    fn the_innermost_mount_decides() {
        let mounts =
            "/dev/a / ext4 rw 0 0\nsrv:/h /home/my\\040lab nfs4 rw 0 0\ntmpfs /home/my\\040lab/tmp tmpfs rw 0 0";
        assert_eq!(network_mount(Path::new("/home/my lab/runs.db"), mounts), Some("nfs4"));
        assert_eq!(network_mount(Path::new("/home/my lab/tmp/runs.db"), mounts), None);
        assert_eq!(network_mount(Path::new("/home/my laboratory/runs.db"), mounts), None);
    }
}
