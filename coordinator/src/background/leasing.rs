//! Serves all the workers that are waiting for jobs together, so that the cost of a transaction is shared.

use std::{convert::Infallible, time::Duration};

use proto::Job;
use tokio::{
    sync::{mpsc::UnboundedReceiver, oneshot},
    time::{Instant, sleep},
};
use tonic::Status;

use super::stopping;
use crate::{
    Coordinator,
    store::{Attempt, Demand, Ending, Grants},
};

/// A worker is answered after this long even if there is no job, well within the idle limits of proxies.
const LONGEST_WAIT: Duration = Duration::from_secs(20);

/// How soon jobs queued by another process are noticed.
const POLL: Duration = Duration::from_millis(250);
const CONTENDED_POLL: Duration = Duration::from_millis(2);

/// How often a lasting failure is logged.
const LOG_INTERVAL: Duration = Duration::from_secs(60);

pub struct Waiter {
    demand: Demand,
    since: Instant,
    reply: oneshot::Sender<Result<Vec<Job>, Status>>,
}

/// Waits for some of the jobs demanded, or for a while.
pub async fn lease(coordinator: &Coordinator, demand: Demand) -> Result<Vec<Job>, Status> {
    let (reply, replied) = oneshot::channel();
    coordinator.0.waiters.send(Waiter { demand, since: Instant::now(), reply }).map_err(stopping)?;
    replied.await.map_err(stopping)?
}

pub async fn run(coordinator: &Coordinator, mut arrivals: UnboundedReceiver<Waiter>) -> Infallible {
    let (mut waiters, mut poll, mut logged_at) = (Vec::new(), POLL, None::<Instant>);
    loop {
        let is_idle = waiters.is_empty();
        tokio::select! {
            _ = arrivals.recv_many(&mut waiters, usize::MAX) => {}
            () = coordinator.0.jobs_pending.notified(), if !is_idle => {}
            () = sleep(poll), if !is_idle => {}
        }
        waiters.retain(|waiter| !waiter.reply.is_closed());
        let mut demands: Vec<_> = waiters.iter_mut().map(|waiter| &mut waiter.demand).collect();
        let grants = coordinator.0.store.lease(&mut demands, &coordinator.0.settings).await.map_err(Status::from);
        if let Err(status) = &grants
            && logged_at.is_none_or(|at| at.elapsed() >= LOG_INTERVAL)
        {
            tracing::error!("jobs are not being leased: {}", status.message());
            logged_at = Some(Instant::now());
        }
        poll = if matches!(grants, Ok(Grants::Contended)) { CONTENDED_POLL } else { POLL };

        let is_due = |waiter: &mut Waiter| {
            grants.is_err() || !waiter.demand.granted.is_empty() || waiter.since.elapsed() >= LONGEST_WAIT
        };
        for Waiter { demand, reply, .. } in waiters.extract_if(.., is_due) {
            let answer = match &grants {
                Err(status) if demand.granted.is_empty() => Err(status.clone()),
                _ => Ok(demand.granted),
            };
            if let Err(Ok(jobs)) = reply.send(answer) {
                tokio::spawn(hand_back(coordinator.clone(), jobs));
            }
        }
    }
}

/// Requeues jobs that never reached their worker. If this fails, their leases expire.
pub async fn hand_back(coordinator: Coordinator, jobs: Vec<Job>) {
    for Job { run, token, .. } in jobs {
        super::settling::settle(&coordinator, &run, vec![Attempt { token, ending: Ending::Returned }]).await.ok();
    }
}
