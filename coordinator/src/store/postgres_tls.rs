//! Which authorities vouch for a Postgres server, and how closely it is checked, as psql would decide.

use std::path::PathBuf;

use base64::{Engine, engine::general_purpose::STANDARD};
use sqlx::postgres::{PgConnectOptions, PgSslMode};
use tokio_rustls::rustls::RootCertStore;

/// The value of `sslrootcert` that names no file, but the authorities that this system trusts.
pub const SYSTEM: &str = "system";

/// As for psql, `require` means `verify-ca` once there is a root certificate, be it only the `default` file.
pub fn with_root_file(options: PgConnectOptions, named: Option<PathBuf>, default: Option<PathBuf>) -> PgConnectOptions {
    let is_pem = |root: &PathBuf| root.to_string_lossy().contains("-----BEGIN");
    let root = named.clone().or(default).filter(|root| root.exists() || is_pem(root));
    let options = match (&named, &root) {
        (None, Some(default)) => options.ssl_root_cert(default),
        _ => options,
    };
    match (options.get_ssl_mode(), root) {
        (PgSslMode::Require, Some(_)) => return options.ssl_mode(PgSslMode::VerifyCa),
        (PgSslMode::Require, None) if named.is_some() => {
            tracing::warn!("sslrootcert names no file, so the server's certificate is not checked; correct the path");
        }
        (PgSslMode::Allow | PgSslMode::Prefer, _) if named.is_some() => {
            tracing::warn!("despite sslrootcert, the server's certificate is not checked; add sslmode=verify-full");
        }
        _ => {}
    }
    options
}

/// Anyone can get a certificate from a public authority, so psql takes them only with a check of the name.
pub fn with_system_roots(options: PgConnectOptions, has_mode: bool) -> Result<PgConnectOptions, String> {
    if has_mode && !matches!(options.get_ssl_mode(), PgSslMode::VerifyFull) {
        return Err(
            "sslrootcert=system needs sslmode=verify-full; set that, or leave out sslmode and PGSSLMODE".to_owned()
        );
    }
    let found = rustls_native_certs::load_native_certs();
    for error in &found.errors {
        tracing::warn!("some of the system's root certificates cannot be read: {error}");
    }
    // One root that the TLS library cannot use would make sqlx refuse them all.
    let usable = found.certs.into_iter().filter(|root| RootCertStore::empty().add(root.clone()).is_ok());
    let pem: String = usable
        .map(|root| format!("-----BEGIN CERTIFICATE-----\n{}\n-----END CERTIFICATE-----\n", STANDARD.encode(root)))
        .collect();
    Ok(options.ssl_mode(PgSslMode::VerifyFull).ssl_root_cert_from_pem(pem.into_bytes()))
}

#[test]
fn the_systems_roots_come_with_a_check_of_the_name() {
    let options = with_system_roots(PgConnectOptions::new(), false).unwrap();
    assert!(matches!(options.get_ssl_mode(), PgSslMode::VerifyFull));
}
