//! The one port that serves gRPC and HTTP.

mod guard;
mod metrics;
mod page;
mod routes;

use std::{convert::Infallible, io, net::SocketAddr, time::Duration};

use axum::Router;
use futures_util::future::BoxFuture;
use hyper_util::{
    rt::{TokioExecutor, TokioIo, TokioTimer},
    server::conn::auto::Builder,
    service::TowerToHyperService,
};
use proto::Token;
use tokio::{
    io::{AsyncRead, AsyncWrite},
    net::{TcpListener, TcpStream},
    time::timeout,
};

use crate::{Coordinator, Tls};

/// How long a peer may take over its first byte, its handshake, its headers or the answer to a ping.
const PEER_TIMEOUT: Duration = Duration::from_secs(20);
const MAX_HEADER_BYTES: usize = 32 << 10;

/// Why a coordinator cannot listen.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ListenError {
    #[error(
        "listening on {0}, which is not loopback, needs a token; make one with `relu-minima credentials DIR` and \
         pass --token-file DIR/token, or set RELU_MINIMA_TOKEN"
    )]
    NeedsToken(SocketAddr),
    #[error("cannot listen on {0}: {1}; choose another address with --listen")]
    Bind(SocketAddr, io::Error),
}

/// A bound port, with what guards it.
pub struct Server {
    listener: TcpListener,
    address: SocketAddr,
    token: Option<Token>,
    tls: Option<Tls>,
}

impl Server {
    /// Binds `address`. Any but a loopback one needs a token.
    pub async fn bind(address: SocketAddr, token: Option<Token>, tls: Option<Tls>) -> Result<Self, ListenError> {
        let is_exposed = !address.ip().to_canonical().is_loopback();
        if is_exposed && token.is_none() {
            return Err(ListenError::NeedsToken(address));
        } else if is_exposed && tls.is_none() {
            tracing::warn!("without --tls, the token and the data cross the network unencrypted");
        }
        let listener = TcpListener::bind(address).await.map_err(|error| ListenError::Bind(address, error))?;
        Ok(Self { address: listener.local_addr().unwrap_or(address), listener, token, tls })
    }

    /// The URL, with the port that was chosen if 0 was asked for.
    pub fn url(&self) -> String {
        format!("{}://{}", if self.tls.is_some() { "https" } else { "http" }, self.address)
    }

    /// Accepts connections until it is dropped.
    pub fn serve(self, coordinator: &Coordinator) -> BoxFuture<'_, Infallible> {
        Box::pin(async move {
            let router = routes::router(coordinator, self.token);
            loop {
                match self.listener.accept().await {
                    Ok((stream, peer)) => {
                        let served = connection(stream, self.tls.clone(), router.clone());
                        tokio::spawn(async move {
                            served.await.map_err(|error| tracing::debug!(%peer, %error, "disconnected"))
                        });
                    }
                    Err(error) => {
                        tracing::warn!("cannot accept a connection: {error}");
                        tokio::time::sleep(Duration::from_secs(1)).await;
                    }
                }
            }
        })
    }
}

async fn connection(stream: TcpStream, tls: Option<Tls>, router: Router) -> io::Result<()> {
    stream.set_nodelay(true)?;
    timeout(PEER_TIMEOUT, stream.peek(&mut [0])).await??;
    match tls {
        Some(Tls(acceptor)) => requests(timeout(PEER_TIMEOUT, acceptor.accept(stream)).await??, router).await,
        None => requests(stream, router).await,
    }
}

async fn requests(stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static, router: Router) -> io::Result<()> {
    let mut builder = Builder::new(TokioExecutor::new());
    builder.http1().timer(TokioTimer::new()).header_read_timeout(PEER_TIMEOUT).max_buf_size(MAX_HEADER_BYTES);
    builder.http2().timer(TokioTimer::new()).keep_alive_interval(PEER_TIMEOUT).keep_alive_timeout(PEER_TIMEOUT);
    builder.http2().initial_stream_window_size(proto::WINDOW_BYTES);
    builder.serve_connection(TokioIo::new(stream), TowerToHyperService::new(router)).await.map_err(io::Error::other)
}
