//! What the loops of a worker share: who it is and which leases it holds.

use std::{collections::HashMap, sync::Arc, time::Duration};

use proto::{Client, Outcome, RunId, Shared, SpecReply, VERSION, Worker, retry};
use tokio::{
    sync::{Mutex, mpsc, watch},
    time::timeout,
};
use tonic::Status;

use crate::{Settings, solver::Control};

/// On stopping, how long to wait for the solved prefixes of jobs, and then for the coordinator to take the rest back.
const DRAIN_TIMEOUT: Duration = Duration::from_secs(1);
const LEAVE_TIMEOUT: Duration = Duration::from_secs(3);

pub struct Session {
    pub client: Client,
    pub settings: Settings,
    pub identity: Worker,
    /// By token, the jobs that are being solved or whose outcome is not yet stored.
    pub held: watch::Sender<HashMap<u64, Arc<Control>>>,
    pub outcomes: mpsc::UnboundedSender<Outcome>,
    pub unreported: Mutex<mpsc::UnboundedReceiver<Outcome>>,
}

impl Session {
    pub fn new(client: Client, settings: Settings) -> Result<Self, Status> {
        let id = getrandom::u64().map_err(|error| Status::internal(format!("no randomness: {error}")))?;
        let (host, pid) = (crate::host(), std::process::id());
        let name = settings.name.clone().unwrap_or_else(|| format!("{host}:{pid}"));
        let (threads, only_run) = (settings.threads as u32, settings.only_run.clone());
        let identity = Worker {
            id: format!("{id:016x}"),
            version: VERSION.to_owned(),
            name,
            host,
            pid,
            threads,
            only_run,
            takes_polynomials: true,
        };
        let (outcomes, unreported) = mpsc::unbounded_channel();
        Ok(Self { client, settings, identity, held: watch::Sender::default(), outcomes, unreported: unreported.into() })
    }

    pub async fn spec(&self, run: &str) -> Result<SpecReply, Status> {
        let call = || async { self.client.jobs().get_spec(RunId::of(run)).await };
        Ok(retry("fetch a run's problem", self.settings.patience, call).await?.into_inner())
    }

    pub async fn search(&self, run: &str) -> Result<Shared, Status> {
        let build = async {
            let spec = self.spec(run).await?;
            let built = tokio::task::spawn_blocking(move || spec.search()).await;
            let built = built.unwrap_or_else(|panic| Err(panic.to_string()));
            built.map_err(|cause| Status::failed_precondition(format!("this worker cannot solve run {run}: {cause}")))
        };
        self.settings.searches.get(run, build).await
    }

    /// Completes when the worker has held no job for its idle time.
    pub async fn idle(&self) {
        let Some(limit) = self.settings.idle_exit else { return std::future::pending().await };
        let mut held = self.held.subscribe();
        loop {
            held.wait_for(HashMap::is_empty).await.ok();
            if timeout(limit, held.changed()).await.is_err() {
                return tracing::info!("stopping for want of jobs");
            }
        }
    }

    pub fn stop_all(&self) {
        self.held.borrow().values().for_each(|control| control.abandon());
    }

    /// Completes when every outcome is stored, or soon in any case.
    pub async fn drained(&self) {
        timeout(DRAIN_TIMEOUT, self.held.subscribe().wait_for(HashMap::is_empty)).await.ok();
    }

    /// Hands back whatever the coordinator thinks that this worker holds.
    pub async fn leave(&self) {
        let patience = if self.held.borrow().is_empty() { Duration::ZERO } else { LEAVE_TIMEOUT };
        let call = || async { self.client.jobs().leave(self.identity.clone()).await };
        let has_left = matches!(timeout(LEAVE_TIMEOUT, retry("hand jobs back", patience, call)).await, Ok(Ok(_)));
        if !has_left && !patience.is_zero() {
            tracing::warn!("could not hand jobs back; they will be requeued when their leases expire");
        }
    }
}
