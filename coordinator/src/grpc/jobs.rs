//! The calls of workers.

use std::{
    collections::{BTreeMap, BTreeSet},
    time::Duration,
};

use futures_util::future::try_join_all;
use proto::{
    HeartbeatReply, HeartbeatRequest, Job, LeaseReply, LeaseRequest, Left, Outcome, ReportReply, ReportRequest, RunId,
    Shared, SpecReply, VERSION, Worker, jobs_server::Jobs, outcome::Verdict,
};
use tonic::{Code, Request, Response, Status};

use super::{Reply, run_id};
use crate::{
    Coordinator,
    background::{leasing, settling},
    check, compute, legacy,
    store::{Attempt, Demand, Ending},
    tamed,
};

const MAX_JOBS_PER_LEASE: u32 = 1024;
const MAX_ENTRIES: usize = 1 << 16;
const NAME_LENGTH: usize = 128;

/// Also the longest that a worker goes on with a cancelled job.
const LONGEST_HEARTBEAT: Duration = Duration::from_secs(5);

#[tonic::async_trait]
impl Jobs for Coordinator {
    async fn heartbeat(&self, request: Request<HeartbeatRequest>) -> Reply<HeartbeatReply> {
        let (HeartbeatRequest { worker, tokens }, lease) = (request.into_inner(), self.0.settings.lease);
        let lost = self.0.store.heartbeat(&admit(worker)?, &bounded(tokens)?, lease).await?;
        Ok(Response::new(HeartbeatReply { lost, interval_millis: LONGEST_HEARTBEAT.min(lease / 4).as_millis() as u32 }))
    }

    async fn lease(&self, request: Request<LeaseRequest>) -> Reply<LeaseReply> {
        let LeaseRequest { worker, count, run } = request.into_inner();
        let count = count.min(MAX_JOBS_PER_LEASE) as usize;
        let Worker { id, version, takes_polynomials, .. } = admit(worker)?;
        let demand = Demand { worker: id, count, run, takes_polynomials, granted: Vec::new() };
        let jobs = leasing::lease(self, demand).await?;
        if proto::is_first_version(&version)
            && let Some(run) = run_in_doubt(self, &jobs).await
        {
            leasing::hand_back(self.clone(), jobs).await;
            let refusal = format!("this worker may not solve run {run}: {}; install {VERSION}", legacy::DOUBT);
            return Err(Status::failed_precondition(refusal));
        }
        Ok(Response::new(LeaseReply { jobs }))
    }

    async fn get_spec(&self, request: Request<RunId>) -> Reply<SpecReply> {
        let run = run_id(&request.get_ref().id)?;
        // If this release cannot rebuild the run, that is the run's failure and not the worker's.
        self.search(run).await?;
        Ok(Response::new(self.spec(run).await?))
    }

    async fn report(&self, request: Request<ReportRequest>) -> Reply<ReportReply> {
        let ReportRequest { worker, outcomes } = request.into_inner();
        let (worker, mut by_run, mut refusals) = (admit(worker)?, BTreeMap::<_, Vec<_>>::new(), Vec::new());
        for outcome in bounded(outcomes)? {
            by_run.entry(outcome.run.clone()).or_default().push(outcome);
        }
        for (run, outcomes) in by_run {
            match check_and_settle(self, &run, worker.name.clone(), outcomes).await {
                Ok(more) => refusals.extend(more),
                Err(status) if status.code() == Code::NotFound => tracing::debug!("ignored a report of a deleted run"),
                Err(status) => return Err(status),
            }
        }
        Ok(Response::new(ReportReply { refusals }))
    }

    async fn leave(&self, request: Request<Worker>) -> Reply<Left> {
        let worker = admit(Some(request.into_inner()))?;
        self.0.store.leave(&worker.id).await?;
        self.0.jobs_pending.notify_one();
        tracing::info!(worker = worker.name, "a worker left");
        Ok(Response::new(Left {}))
    }
}

/// The run of one of these jobs that version 0.1 is not trusted with. A run that cannot be built gets no report stored.
async fn run_in_doubt(coordinator: &Coordinator, jobs: &[Job]) -> Option<String> {
    let runs: BTreeSet<&String> = jobs.iter().map(|job| &job.run).collect();
    for run in runs {
        if coordinator.search(run).await.is_ok_and(|search| legacy::is_in_doubt(&*search)) {
            return Some(run.clone());
        }
    }
    None
}

/// Returns why shards were refused.
async fn check_and_settle(
    coordinator: &Coordinator,
    run: &str,
    worker: String,
    outcomes: Vec<Outcome>,
) -> Result<Vec<String>, Status> {
    let search = coordinator.search(run_id(run)?).await?;
    let is_foreign = !coordinator.0.settings.has_only_own_worker;
    let check = |outcomes| checked(coordinator, search.clone(), worker.clone(), outcomes, is_foreign);
    // A worker of many threads sends one report at a time, so the shards that take proofs are checked side by side.
    let takes_proofs = |outcome: &Outcome| {
        is_foreign && matches!(&outcome.verdict, Some(Verdict::Solved(shard)) if !shard.candidates.is_empty())
    };
    let (slow, quick): (Vec<_>, Vec<_>) = outcomes.into_iter().partition(takes_proofs);
    let batches = slow.into_iter().map(|outcome| vec![outcome]).chain(Some(quick).filter(|quick| !quick.is_empty()));
    let attempts: Vec<_> = try_join_all(batches.map(check)).await?.into_iter().flatten().collect();
    let refusals = attempts.iter().filter_map(|attempt| match &attempt.ending {
        Ending::Lost { cause } => Some(cause.clone()),
        _ => None,
    });
    let refusals = refusals.collect();
    settling::settle(coordinator, run, attempts).await?;
    Ok(refusals)
}

/// Checks some outcomes on one of the coordinator's cores.
async fn checked(
    coordinator: &Coordinator,
    search: Shared,
    worker: String,
    outcomes: Vec<Outcome>,
    is_foreign: bool,
) -> Result<Vec<Attempt>, Status> {
    let core = coordinator.0.cores.clone().acquire_owned().await;
    let attempts = compute(move || {
        let _core = core;
        Ok(outcomes.into_iter().map(|outcome| check::attempt(&*search, &worker, outcome, is_foreign)).collect())
    });
    attempts.await.map_err(Status::unavailable)
}

/// The worker with its texts made safe to store and show, if its version is compatible.
fn admit(worker: Option<Worker>) -> Result<Worker, Status> {
    let Some(worker) = worker.filter(|worker| !worker.id.is_empty()) else {
        return Err(Status::invalid_argument("the request does not say which worker it is from"));
    };
    let [id, version, name, host] =
        [&worker.id, &worker.version, &worker.name, &worker.host].map(|text| tamed(text, NAME_LENGTH));
    if !proto::is_compatible(&version) {
        return Err(Status::failed_precondition(format!(
            "this worker's version, {version}, is incompatible with the coordinator's, {VERSION}; install {VERSION}"
        )));
    }
    let only_run = worker.only_run.as_deref().map(|run| tamed(run, NAME_LENGTH));
    Ok(Worker { id, version, name, host, only_run, ..worker })
}

fn bounded<T>(entries: Vec<T>) -> Result<Vec<T>, Status> {
    if entries.len() > MAX_ENTRIES {
        return Err(Status::invalid_argument(format!("the request has more than {MAX_ENTRIES} entries")));
    }
    Ok(entries)
}
