//! Taking leases for free slots, and keeping them alive.

use std::{convert::Infallible, sync::Arc, time::Duration};

use proto::{HeartbeatRequest, Job, LeaseRequest, Outcome, retry};
use tokio::sync::mpsc;
use tonic::Status;

use crate::{session::Session, slot::Slot, solver::Control};

const SHORTEST_HEARTBEAT: Duration = Duration::from_millis(50);

/// Returns only if the worker cannot go on.
pub async fn run(session: &Arc<Session>) -> Status {
    let work = async {
        let interval = heartbeat(session).await?;
        let identity = &session.identity;
        tracing::info!(name = identity.name, threads = identity.threads, "connected");
        // A slot's fault must not wait for a lease, which can be long in coming.
        let (faults, mut first_fault) = mpsc::unbounded_channel();
        let fault = async { Err::<Infallible, _>(first_fault.recv().await.expect("fill_slots borrows the sender")) };
        tokio::try_join!(keep_alive(session, interval), fill_slots(session, &faults), fault)
    };
    let Err(status) = work.await;
    status
}

/// Sends heartbeats, the first after `interval`.
pub async fn keep_alive(session: &Session, mut interval: Duration) -> Result<Infallible, Status> {
    loop {
        tokio::time::sleep(interval).await;
        interval = heartbeat(session).await?;
    }
}

/// Renews the leases and abandons the jobs whose lease has ended. Returns the time until the next heartbeat.
async fn heartbeat(session: &Session) -> Result<Duration, Status> {
    let call = || async {
        let tokens = session.held.borrow().keys().copied().collect();
        session.client.jobs().heartbeat(HeartbeatRequest { worker: Some(session.identity.clone()), tokens }).await
    };
    let reply = retry(session.client.errand(), session.settings.patience, call).await?.into_inner();
    let held = session.held.borrow();
    reply.lost.iter().filter_map(|token| held.get(token)).for_each(|control| control.abandon());
    Ok(SHORTEST_HEARTBEAT.max(Duration::from_millis(reply.interval_millis.into())))
}

/// A slot asks for its next job while its last outcome is still being checked and stored.
async fn fill_slots(session: &Arc<Session>, faults: &mpsc::UnboundedSender<Status>) -> Result<Infallible, Status> {
    let threads = session.settings.threads;
    let mut free: Vec<_> = std::iter::repeat_with(Slot::default).take(threads).collect();
    let (done, mut finished) = mpsc::unbounded_channel();
    loop {
        // While reports are not getting through, more work would only pile up in memory.
        session.held.subscribe().wait_for(|held| held.len() < 4 * threads).await.ok();
        while (free.is_empty() || !finished.is_empty())
            && let Some(slot) = finished.recv().await
        {
            free.push(slot);
        }
        for job in lease(session, free.len()).await? {
            let Some(slot) = free.pop() else { break };
            let control = Arc::new(Control::default());
            session.held.send_modify(|held| drop(held.insert(job.token, control.clone())));
            let (attempt, done, faults) = (attempt(session.clone(), slot, job, control), done.clone(), faults.clone());
            tokio::spawn(async move {
                match attempt.await {
                    Ok(slot) => done.send(slot).ok(),
                    Err(fault) => faults.send(fault).ok(),
                }
            });
        }
    }
}

async fn lease(session: &Session, count: usize) -> Result<Vec<Job>, Status> {
    let (worker, run) = (Some(session.identity.clone()), session.settings.only_run.clone());
    let request = LeaseRequest { worker, count: count as u32, run };
    let call = || async { session.client.jobs().lease(request.clone()).await };
    Ok(retry("lease jobs", session.settings.patience, call).await?.into_inner().jobs)
}

/// Solves a job, queues its outcome, and gives the slot back.
async fn attempt(session: Arc<Session>, mut slot: Slot, job: Job, control: Arc<Control>) -> Result<Slot, Status> {
    tracing::debug!(run = job.run, start = job.start, end = job.end, suspect = job.suspect, "solving");
    let verdict = match slot.solve(&session, &job, control).await {
        Err(deleted) if deleted.code() == tonic::Code::NotFound => None,
        verdict => verdict?,
    };
    session.outcomes.send(Outcome { run: job.run, token: job.token, verdict }).ok();
    Ok(slot)
}
