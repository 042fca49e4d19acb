//! `status`.

use std::{
    io::{self, IsTerminal},
    time::Duration,
};

use anyhow::Result;
use landscape::numbers::{clock, counted};
use proto::{Client, Cluster, StatusRequest, WorkerStatus, retry};

use super::args::{SourceArgs, describe};
use crate::session::{calls::cluster, display::print, failure};

const WATCH_INTERVAL: Duration = Duration::from_secs(1);
const CLEAR_SCREEN: &str = "\x1b[H\x1b[2J";

/// On a terminal that is redrawn, more would scroll the runs out of sight.
const WATCHED_WORKERS: usize = 10;

#[derive(clap::Args)]
pub struct Args {
    /// Show this run alone
    run: Option<String>,
    /// Print what /status serves; with --watch, one line for each update
    #[arg(long)]
    json: bool,
    /// Keep updating until interrupted or, if a run is named, until it ends
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    source: SourceArgs,
}

impl Args {
    pub fn run(self) -> Result<()> {
        self.source.with_client(false, async |client| {
            let cluster = cluster(client, self.run.as_deref()).await?;
            match (self.watch, self.json) {
                (true, json) => watch(client, cluster, self.run, json).await,
                (false, true) => Ok(print(cluster.json())?),
                (false, false) => Ok(print(overview(&cluster, usize::MAX))?),
            }
        })
    }
}

async fn watch(client: &Client, mut cluster: Cluster, run: Option<String>, json: bool) -> Result<()> {
    loop {
        print(match (json, io::stdout().is_terminal()) {
            (true, _) => serde_json::to_string(&cluster)? + "\n",
            (false, true) => CLEAR_SCREEN.to_owned() + &overview(&cluster, WATCHED_WORKERS),
            (false, false) => overview(&cluster, usize::MAX) + "\n",
        })?;
        if run.is_some() && cluster.runs.iter().all(|run| run.state().has_ended()) {
            return Ok(());
        }
        tokio::time::sleep(WATCH_INTERVAL).await;
        let call = || async { client.runs().status(StatusRequest { run: run.clone() }).await };
        cluster = retry(client.errand(), Duration::MAX, call).await.map_err(failure)?.into_inner();
    }
}

fn overview(cluster: &Cluster, most_workers: usize) -> String {
    let mut text: String = cluster.runs.iter().map(|run| describe(run) + "\n").collect();
    if cluster.runs.is_empty() {
        text += "no runs\n\n";
    }
    let (alive, threads) = cluster.capacity();
    text += &format!("workers: {alive} alive, with {}\n", counted(threads, "thread"));
    let width = cluster.workers.iter().map(|worker| worker.name.chars().count()).max().unwrap_or(0);
    for WorkerStatus { name, threads, jobs, seconds_since_heartbeat, alive, .. } in
        cluster.workers.iter().take(most_workers)
    {
        let (silence, remark) = (clock(*seconds_since_heartbeat), if *alive { "" } else { ", silent" });
        let (jobs, threads) = (counted(*jobs, "job"), counted(*threads, "thread"));
        text += &format!("  {name:width$}  {jobs} on {threads}, last heartbeat {silence} ago{remark}\n");
    }
    if cluster.workers.len() > most_workers {
        text += &format!("  and {} more\n", cluster.workers.len() - most_workers);
    }
    text
}
