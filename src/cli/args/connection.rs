//! The arguments that name a store or a coordinator, and guard the way to it.

use std::{
    env, fs,
    net::{SocketAddr, ToSocketAddrs},
    path::PathBuf,
};

use anyhow::Result;
use coordinator::{Coordinator, ListenError, Server, Tls};
use proto::{Client, Token};

use crate::session::{
    bad_input,
    runtime::block_on,
    store::{close_store, open_store},
};

pub const DEFAULT_STORE: &str = "relu-minima.db";
pub const STORE_VARIABLE: &str = "RELU_MINIMA_DB";
pub const COORDINATOR_VARIABLE: &str = "RELU_MINIMA_COORDINATOR";

/// A token has no flag of its own, since anyone on the machine can read a command line.
const TOKEN_VARIABLE: &str = "RELU_MINIMA_TOKEN";

#[derive(clap::Args)]
#[command(next_help_heading = "Security")]
pub struct SecurityArgs {
    /// A file that holds the cluster's token. RELU_MINIMA_TOKEN may hold the token itself instead
    #[arg(long, value_name = "FILE", env = "RELU_MINIMA_TOKEN_FILE")]
    token_file: Option<PathBuf>,
    /// Use TLS, with the cert.pem in this directory and, to listen, its key.pem
    #[arg(long, value_name = "DIR", env = "RELU_MINIMA_TLS")]
    tls: Option<PathBuf>,
}

impl SecurityArgs {
    pub fn client(&self, url: &str) -> Result<Client> {
        Client::remote(url, self.token()?, self.tls.as_deref()).map_err(bad_input)
    }

    pub async fn server(&self, address: SocketAddr) -> Result<Server> {
        let tls = self.tls.as_deref().map(Tls::read).transpose().map_err(bad_input)?;
        // Each worker takes a descriptor, and the usual soft limit is 1024.
        rlimit::increase_nofile_limit(1 << 16).ok();
        Server::bind(address, self.token()?, tls).await.map_err(|error| match error {
            ListenError::NeedsToken(_) => bad_input(error),
            error => error.into(),
        })
    }

    fn token(&self) -> Result<Option<Token>> {
        let (place, text) = match (&self.token_file, variable(TOKEN_VARIABLE)) {
            (Some(file), _) => (file.display().to_string(), fs::read_to_string(file)),
            (None, Some(text)) => (TOKEN_VARIABLE.to_owned(), Ok(text)),
            (None, None) => return Ok(None),
        };
        let text = text.map_err(|error| bad_input(format!("cannot read the token in {place}: {error}")))?;
        Token::new(&text).map(Some).map_err(|error| bad_input(format!("{place}: {error}")))
    }
}

/// Where a command finds runs. Its variables are read here, not by clap, so that either flag overrides both.
#[derive(clap::Args)]
pub struct SourceArgs {
    /// The coordinator to ask [env: RELU_MINIMA_COORDINATOR]
    #[arg(long, value_name = "URL", conflicts_with = "db")]
    coordinator: Option<String>,
    /// The store to use directly instead [env: RELU_MINIMA_DB] [default: relu-minima.db]
    #[arg(long, value_name = "PATH|URL")]
    db: Option<String>,
    #[command(flatten)]
    security: SecurityArgs,
}

impl SourceArgs {
    /// The file of the store, if it is one.
    pub fn store_path(&self) -> PathBuf {
        self.store().trim_start_matches("sqlite://").into()
    }

    fn store(&self) -> String {
        self.db.clone().or_else(|| variable(STORE_VARIABLE)).unwrap_or_else(|| DEFAULT_STORE.to_owned())
    }

    /// Runs `work` with a client of the coordinator, or of the store, which must exist unless `create` is set.
    pub fn with_client(self, create: bool, work: impl AsyncFnOnce(&Client) -> Result<()>) -> Result<()> {
        let db = self.store();
        block_on(async {
            if let Some(url) = self.coordinator.or_else(|| variable(COORDINATOR_VARIABLE).filter(|_| self.db.is_none()))
            {
                return work(&self.security.client(&url)?).await;
            }
            let store = open_store(&db, create).await?;
            let outcome = work(&Coordinator::new(store.clone(), Default::default()).0.client()).await;
            close_store(&store).await;
            outcome
        })
    }
}

fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

pub fn parse_address(text: &str) -> Result<SocketAddr, String> {
    let addresses = text.to_socket_addrs().map_err(|error| format!("{error}; write it like 127.0.0.1:7070"))?;
    addresses.min_by_key(SocketAddr::is_ipv6).ok_or_else(|| "the host has no address".to_owned())
}
