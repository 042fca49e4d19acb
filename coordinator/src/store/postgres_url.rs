//! Reading a Postgres URL as psql would, where sqlx alone would pass over a setting in silence.
//!
//! sqlx's own warnings stay hidden, because they quote values and lines of the password file.

use std::{
    env, fs, io,
    path::{Path, PathBuf},
};

use sqlx::postgres::{PgConnectOptions, PgSslMode};
use url::Url;

use super::postgres_tls::{SYSTEM, with_root_file, with_system_roots};

const ROOT_CERTIFICATE: [&str; 3] = ["sslrootcert", "ssl-root-cert", "ssl-ca"];

/// The other parameters that sqlx acts on.
const HONOURED: &str = "application_name dbname host hostaddr options password port ssl-cert ssl-key ssl-mode sslcert \
                        sslkey sslmode statement-cache-capacity user";

/// The parameters that psql knows and sqlx does not.
const IGNORED: &str = "channel_binding client_encoding connect_timeout fallback_application_name gssdelegation \
                       gssencmode gsslib keepalives keepalives_count keepalives_idle keepalives_interval krbsrvname \
                       load_balance_hosts passfile replication require_auth requirepeer requiressl service \
                       ssl_max_protocol_version ssl_min_protocol_version sslcertmode sslcompression sslcrl sslcrldir \
                       sslnegotiation sslpassword sslsni target_session_attrs tcp_user_timeout";

/// The variables by which psql would guard or redirect a connection, and sqlx does not.
const IGNORED_VARIABLES: &str =
    "PGCHANNELBINDING PGREQUIREAUTH PGREQUIREPEER PGREQUIRESSL PGSERVICE PGSSLCRL PGSSLCRLDIR PGSSLMINPROTOCOLVERSION";

/// Refuses the settings that psql refuses, warns of those that have no effect, and checks the server where psql would.
pub fn vetted(url: &Url, options: PgConnectOptions) -> Result<PgConnectOptions, String> {
    check_parameters(url)?;
    if env::var("PGSSLMODE").is_ok_and(|mode| !mode.is_empty() && mode.parse::<PgSslMode>().is_err()) {
        return Err("PGSSLMODE must be disable, allow, prefer, require, verify-ca or verify-full".to_owned());
    }
    for name in IGNORED_VARIABLES.split(' ').filter(|name| variable(name).is_some()) {
        tracing::warn!("{name} is not supported, and has no effect");
    }
    if url.password().is_none() && parameter(url, &["password"]).is_none() && env::var_os("PGPASSWORD").is_none() {
        [variable("PGPASSFILE"), at_home(".pgpass")].iter().flatten().for_each(|file| check_password_file(file));
    }
    let root = parameter(url, &ROOT_CERTIFICATE).map(PathBuf::from).or_else(|| variable("PGSSLROOTCERT"));
    if root.as_ref().is_some_and(|root| root.as_os_str() == SYSTEM) {
        let has_mode = parameter(url, &["sslmode", "ssl-mode"]).is_some() || variable("PGSSLMODE").is_some();
        return with_system_roots(options, has_mode);
    }
    Ok(with_root_file(options, root, at_home(".postgresql/root.crt")))
}

fn check_parameters(url: &Url) -> Result<(), String> {
    let is_in = |list: &str, key: &str| list.split(' ').any(|known| known == key);
    let mut follows_password = false;
    for (key, _) in url.query_pairs() {
        if is_in(IGNORED, &key) {
            tracing::warn!("the parameter {key} of the store's URL is not supported, and has no effect");
        } else if !is_in(HONOURED, &key) && !ROOT_CERTIFICATE.contains(&&*key) && !key.starts_with("options[") {
            // It may be the rest of a password that has a bare `&` in it.
            let which = if follows_password { "after its password".to_owned() } else { format!("{key:?}") };
            return Err(format!(
                "the store's URL has an unknown parameter {which}; spell it as psql does, such as sslmode or \
                 sslrootcert, or remove it"
            ));
        }
        follows_password |= key == "password";
    }
    Ok(())
}

fn check_password_file(file: &Path) {
    let name = file.display();
    match fs::read_to_string(file) {
        Err(error) if error.kind() == io::ErrorKind::NotFound && Some(file) != variable("PGPASSFILE").as_deref() => {}
        Err(error) => tracing::warn!("the password file {name} is ignored, because it cannot be read: {error}"),
        Ok(_) if is_open_to_others(file) => {
            tracing::warn!("the password file {name} is ignored, because others may read it; run `chmod 600 {name}`");
        }
        Ok(text) => {
            let is_short =
                |line: &str| !line.trim().is_empty() && !line.starts_with('#') && line.split(':').count() < 5;
            if let Some(index) = text.lines().position(is_short) {
                tracing::warn!("{name} line {} is ignored; write it as HOST:PORT:DATABASE:USER:PASSWORD", index + 1);
            }
        }
    }
}

#[cfg(target_os = "linux")]
fn is_open_to_others(file: &Path) -> bool {
    use std::os::unix::fs::PermissionsExt;
    fs::metadata(file).is_ok_and(|metadata| metadata.permissions().mode() & 0o77 != 0)
}

/// sqlx looks at the permissions only on Linux.
#[cfg(not(target_os = "linux"))]
fn is_open_to_others(_: &Path) -> bool {
    false
}

fn parameter(url: &Url, spellings: &[&str]) -> Option<String> {
    url.query_pairs().filter(|(key, _)| spellings.contains(&&**key)).last().map(|(_, value)| value.into_owned())
}

fn variable(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

fn at_home(file: &str) -> Option<PathBuf> {
    Some(env::home_dir()?.join(file))
}
