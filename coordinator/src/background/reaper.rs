//! Requeues the jobs of silent workers, and tells the store that this coordinator is alive.

use std::{
    collections::BTreeMap,
    convert::Infallible,
    time::{Duration, Instant, SystemTime},
};

use tonic::{Code, Status};

use crate::{
    Coordinator,
    store::{Attempt, Ending},
};

const LONGEST_TICK: Duration = Duration::from_secs(1);

/// Workers cannot renew while the coordinator or its store is away. So after a start, an outage, a freeze or a jump
/// of the clock, nothing expires until they have had a whole lease to do so.
pub async fn run(coordinator: &Coordinator) -> Infallible {
    let (store, settings) = (&coordinator.0.store, &coordinator.0.settings);
    let (lease, mut present_since, mut last_tick) = (settings.lease, Instant::now(), SystemTime::now());
    loop {
        // If any of this fails, the store's health says so.
        let announced = store.announce(&coordinator.0.id, settings.only_run.as_deref()).await;
        let outcome = announced.and(store.forget_silent_workers().await);
        if outcome.is_err() || last_tick.elapsed().is_ok_and(|gap| gap > lease * 2 / 3) {
            present_since = Instant::now();
        } else if present_since.elapsed() >= lease {
            reap(coordinator, None).await.ok();
        }
        last_tick = SystemTime::now();
        tokio::time::sleep(LONGEST_TICK.min(lease / 4)).await;
    }
}

/// Ends the leases that have expired, or else those of the worker `dead`.
pub async fn reap(coordinator: &Coordinator, dead: Option<&str>) -> Result<(), Status> {
    let mut by_run = BTreeMap::<_, Vec<_>>::new();
    for (run, token, worker) in coordinator.0.store.expired(dead).await? {
        let cause = format!("{worker} died or fell silent");
        by_run.entry(run).or_default().push(Attempt { token, ending: Ending::Lost { cause } });
    }
    for (run, attempts) in by_run {
        match super::settling::settle(coordinator, &run, attempts).await {
            Err(status) if status.code() != Code::NotFound => return Err(status),
            _ => {}
        }
    }
    Ok(())
}
