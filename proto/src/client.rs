//! One client for a coordinator, whether it is across the network or in this process.

use std::{
    fs,
    path::{Path, PathBuf},
    time::Duration,
};

use http::{Request, Response, Uri, header::AUTHORIZATION};
use tonic::{
    Status,
    body::Body,
    service::Routes,
    transport::{Certificate, ClientTlsConfig, Endpoint},
};
use tower::{BoxError, ServiceExt, util::BoxCloneSyncService};

use crate::{
    MAX_JOBS_MESSAGE, MAX_RUNS_MESSAGE, Token, WINDOW_BYTES, jobs_client::JobsClient, runs_client::RunsClient,
};

/// The name in a generated certificate. Clients pin that certificate, so it serves on whichever host it is used.
pub const PINNED_NAME: &str = "relu-minima";

/// A connection that is silent for this long is pinged, and is given up if the answer takes twice as long.
const KEEPALIVE: Duration = Duration::from_secs(5);

type Transport = BoxCloneSyncService<Request<Body>, Response<Body>, Status>;

/// Why a coordinator cannot be addressed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ConnectError {
    #[error("the coordinator's address must look like http://HOST:PORT or https://HOST:PORT")]
    Url,
    #[error("an https:// coordinator needs --tls DIR, a directory that holds its cert.pem or a ca.pem")]
    NoCertificate,
    #[error("--tls needs an https:// coordinator")]
    NotHttps,
    #[error("cannot use the certificate {path}: {1}", path = .0.display())]
    Certificate(PathBuf, String),
}

/// Clones share one connection.
#[derive(Clone)]
pub struct Client {
    transport: Transport,
    is_local: bool,
}

impl Client {
    /// A client of the coordinator at `url`, which connects on first use and again after each break.
    pub fn remote(url: &str, token: Option<Token>, tls: Option<&Path>) -> Result<Self, ConnectError> {
        let channel = endpoint(url, tls)?
            .connect_timeout(2 * KEEPALIVE)
            .http2_keep_alive_interval(KEEPALIVE)
            .keep_alive_timeout(2 * KEEPALIVE)
            .initial_stream_window_size(WINDOW_BYTES)
            .keep_alive_while_idle(true)
            .connect_lazy();
        let header = token.as_ref().map(Token::header);
        let authorized = channel.map_request(move |mut request: Request<Body>| {
            request.headers_mut().extend(header.clone().map(|value| (AUTHORIZATION, value)));
            request
        });
        let transport = Transport::new(authorized.map_err(|error| Status::from_error(BoxError::from(error))));
        Ok(Self { transport, is_local: false })
    }

    /// A client that calls `services` directly, through no socket.
    pub fn local(services: Routes) -> Self {
        let transport = Transport::new(ServiceExt::<Request<Body>>::map_err(services, |never| match never {}));
        Self { transport, is_local: true }
    }

    /// What a call that fails for now has failed to do. A coordinator in this process is never out of reach.
    pub fn errand(&self) -> &'static str {
        if self.is_local { "use the store" } else { "reach the coordinator" }
    }

    /// The calls of a user.
    pub fn runs(&self) -> RunsClient<Transport> {
        RunsClient::new(self.transport.clone()).max_decoding_message_size(MAX_RUNS_MESSAGE)
    }

    /// The calls of a worker.
    pub fn jobs(&self) -> JobsClient<Transport> {
        JobsClient::new(self.transport.clone()).max_decoding_message_size(MAX_JOBS_MESSAGE)
    }
}

fn endpoint(url: &str, tls: Option<&Path>) -> Result<Endpoint, ConnectError> {
    let scheme = if tls.is_some() { "https" } else { "http" };
    let url = if url.contains("://") { url.to_owned() } else { format!("{scheme}://{url}") };
    let uri: Uri = url.parse().map_err(|_| ConnectError::Url)?;
    if uri.host().is_none_or(str::is_empty) || uri.path() != "/" || url.contains('@') {
        return Err(ConnectError::Url);
    }
    match (uri.scheme_str(), tls) {
        (Some("http"), None) => Ok(uri.into()),
        (Some("https"), Some(directory)) => trusting(uri.into(), directory),
        (Some("https"), None) => Err(ConnectError::NoCertificate),
        (Some("http"), Some(_)) => Err(ConnectError::NotHttps),
        _ => Err(ConnectError::Url),
    }
}

/// Trusts `ca.pem` for the endpoint's host if the directory has one, and otherwise `cert.pem` alone.
fn trusting(endpoint: Endpoint, directory: &Path) -> Result<Endpoint, ConnectError> {
    let (path, config) = match directory.join("ca.pem") {
        authority if authority.exists() => (authority, ClientTlsConfig::new()),
        _ => (directory.join("cert.pem"), ClientTlsConfig::new().domain_name(PINNED_NAME)),
    };
    let unusable = |cause: &dyn ToString| ConnectError::Certificate(path.clone(), cause.to_string());
    let pem = fs::read_to_string(&path).map_err(|error| unusable(&error))?;
    if !pem.contains("BEGIN CERTIFICATE") {
        return Err(unusable(&"it is not a PEM certificate"));
    }
    let config = config.ca_certificate(Certificate::from_pem(pem)).timeout(2 * KEEPALIVE);
    endpoint.tls_config(config).map_err(|error| unusable(&error))
}
