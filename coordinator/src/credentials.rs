//! The directory that holds a cluster's token, certificate and key.

use std::{
    fs::{self, OpenOptions},
    io::{self, Write},
    path::Path,
    sync::Arc,
};

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use rcgen::{CertificateParams, DnType, KeyPair};
use tokio_rustls::{
    TlsAcceptor,
    rustls::{
        ServerConfig,
        crypto::ring,
        pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject},
    },
};

/// Writes a random `token`, a self-signed `cert.pem` for `hosts` and its `key.pem`. It overwrites nothing.
pub fn create_credentials(directory: &Path, hosts: &[String]) -> io::Result<()> {
    let names = [proto::PINNED_NAME, "localhost", "127.0.0.1"].map(str::to_owned);
    let mut params = CertificateParams::new([&names, hosts].concat()).map_err(io::Error::other)?;
    params.distinguished_name.push(DnType::CommonName, proto::PINNED_NAME);
    let key = KeyPair::generate().map_err(io::Error::other)?;
    let certificate = params.self_signed(&key).map_err(io::Error::other)?;
    let mut secret = [0; 32];
    getrandom::fill(&mut secret).map_err(|error| io::Error::other(error.to_string()))?;
    let token = BASE64_URL_SAFE_NO_PAD.encode(secret) + "\n";

    let files =
        [("token", token, 0o600), ("key.pem", key.serialize_pem(), 0o600), ("cert.pem", certificate.pem(), 0o644)];
    if let Some((name, ..)) = files.iter().find(|(name, ..)| directory.join(name).exists()) {
        return Err(io::Error::new(
            io::ErrorKind::AlreadyExists,
            format!("{name} is already there; name a new directory"),
        ));
    }
    fs::create_dir_all(directory)?;
    files.into_iter().try_for_each(|(name, text, mode)| write_new(&directory.join(name), &text, mode))
}

fn write_new(path: &Path, text: &str, _mode: u32) -> io::Result<()> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, _mode);
    options.write(true).create_new(true).open(path)?.write_all(text.as_bytes())
}

/// A server's certificate and key.
#[derive(Clone)]
pub struct Tls(pub(crate) TlsAcceptor);

impl Tls {
    /// Reads `cert.pem` and `key.pem`.
    pub fn read(directory: &Path) -> Result<Self, String> {
        let unusable = |name, cause: &dyn std::error::Error| {
            format!("cannot use {}: {cause}; `relu-minima credentials DIR` makes one", directory.join(name).display())
        };
        let chain = CertificateDer::pem_file_iter(directory.join("cert.pem")).and_then(Iterator::collect);
        let chain = chain.map_err(|error| unusable("cert.pem", &error))?;
        let key =
            PrivateKeyDer::from_pem_file(directory.join("key.pem")).map_err(|error| unusable("key.pem", &error))?;
        #[allow(deprecated, reason = "the provider with post-quantum algorithms needs more than a C compiler to build")]
        let mut config = ServerConfig::builder_with_provider(Arc::new(ring::default_provider()))
            .with_safe_default_protocol_versions()
            .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain, key))
            .map_err(|error| unusable("cert.pem", &error))?;
        config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
        Ok(Self(Arc::new(config).into()))
    }
}
