//! `coordinator`.

use std::{net::SocketAddr, time::Duration};

use anyhow::Result;
use coordinator::{Coordinator, Settings};
use tokio::runtime::Builder;

use super::args::{DEFAULT_STORE, LogArgs, STORE_VARIABLE, SecurityArgs, parse_address, parse_seconds};
use crate::session::{
    display::print,
    failure,
    runtime::{block_on_runtime, cores, stop_signal},
    store::{close_store, open_store},
};

const SHORTEST_LEASE: Duration = Duration::from_millis(200);

/// More async threads than this would only take cores from the checks.
const ASYNC_THREADS: usize = 4;

#[derive(clap::Args)]
pub struct Args {
    /// The store: a SQLite file or a postgres:// URL
    #[arg(long, value_name = "PATH|URL", env = STORE_VARIABLE, hide_env_values = true, default_value = DEFAULT_STORE)]
    db: String,
    /// Where to listen. Any address but loopback needs a token, and port 0 picks a free one
    #[arg(long, value_name = "ADDR", env = "RELU_MINIMA_LISTEN", value_parser = parse_address)]
    #[arg(default_value = "127.0.0.1:7070")]
    listen: SocketAddr,
    /// How long a worker may be silent before its jobs go to others
    #[arg(long, value_name = "SECONDS", env = "RELU_MINIMA_LEASE", value_parser = parse_lease, default_value = "30")]
    lease: Duration,
    /// How long a job should take, which is about what a killed worker loses. 0 makes each partition a job
    #[arg(long, value_name = "SECONDS", env = "RELU_MINIMA_JOB_TIME", value_parser = parse_seconds, default_value = "1")]
    job_time: Duration,
    /// How many threads check shards and merge [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    #[command(flatten)]
    security: SecurityArgs,
    #[command(flatten)]
    logs: LogArgs,
}

impl Args {
    pub fn run(self) -> Result<()> {
        self.logs.start();
        let mut builder = Builder::new_multi_thread();
        builder.worker_threads(cores().div_ceil(4).min(ASYNC_THREADS));
        block_on_runtime(builder, async { tokio::spawn(self.serve()).await? })
    }

    async fn serve(self) -> Result<()> {
        let server = self.security.server(self.listen).await?;
        let store = open_store(&self.db, true).await?;
        let mut settings = Settings::default();
        (settings.lease, settings.job_time) = (self.lease, self.job_time);
        settings.threads = self.threads.map_or(settings.threads, usize::from);
        let ((coordinator, background), signal) = (Coordinator::new(store.clone(), settings), stop_signal()?);
        tracing::info!(url = server.url(), version = proto::VERSION, "listening");
        // Scripts read the address here. A coordinator serves whether or not one does.
        print(server.url() + "\n").ok();
        let outcome = tokio::select! {
            () = async { signal.await; coordinator.linger().await } => Ok(()),
            status = background.run() => Err(failure(status)),
            never = server.serve(&coordinator) => match never {},
        };
        tracing::info!("stopping");
        coordinator.retire().await;
        close_store(&store).await;
        outcome
    }
}

fn parse_lease(text: &str) -> Result<Duration, String> {
    let lease = Some(parse_seconds(text)?).filter(|&lease| lease >= SHORTEST_LEASE);
    lease.ok_or_else(|| format!("a lease must last at least {} seconds", SHORTEST_LEASE.as_secs_f64()))
}
