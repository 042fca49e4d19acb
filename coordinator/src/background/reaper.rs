//! Requeues the jobs of silent workers, and keeps the coordinator's health up to date.

use std::{
    collections::BTreeMap,
    convert::Infallible,
    sync::atomic::Ordering,
    time::{Duration, Instant, SystemTime},
};

use tonic::{Code, Status};

use crate::{
    Coordinator,
    store::{Attempt, Verdict},
};

const LONGEST_TICK: Duration = Duration::from_secs(1);

/// Workers cannot renew while the coordinator or its store is away. So after a start, an outage, a freeze or a jump
/// of the clock, nothing expires until they have had a whole lease to do so.
pub async fn run(coordinator: &Coordinator) -> Infallible {
    let lease = coordinator.0.settings.lease;
    let (mut present_since, mut last_tick) = (Instant::now(), SystemTime::now());
    loop {
        tokio::time::sleep(LONGEST_TICK.min(lease / 4)).await;
        let mut outcome = coordinator.0.store.forget_silent_workers().await.map_err(Status::from);
        if outcome.is_err() || last_tick.elapsed().is_ok_and(|gap| gap > lease * 2 / 3) {
            present_since = Instant::now();
        } else if present_since.elapsed() >= lease {
            outcome = reap(coordinator, None).await;
        }
        last_tick = SystemTime::now();
        match (coordinator.0.healthy.swap(outcome.is_ok(), Ordering::Relaxed), outcome) {
            (true, Err(status)) => tracing::error!("the store is failing: {}", status.message()),
            (false, Ok(())) => tracing::info!("the store works again"),
            _ => {}
        }
    }
}

/// Ends the leases that have expired, or else those of the worker `dead`.
pub async fn reap(coordinator: &Coordinator, dead: Option<&str>) -> Result<(), Status> {
    let mut by_run = BTreeMap::<_, Vec<_>>::new();
    for (run, token, worker) in coordinator.0.store.expired(dead).await? {
        let cause = format!("{worker} died or fell silent");
        by_run.entry(run).or_default().push(Attempt { token, verdict: Verdict::Lost { cause } });
    }
    for (run, attempts) in by_run {
        match super::settling::settle(coordinator, &run, attempts).await {
            Err(status) if status.code() != Code::NotFound => return Err(status),
            _ => {}
        }
    }
    Ok(())
}
