//! Logs each change in the store's health.

use std::{convert::Infallible, time::Duration};

use crate::Coordinator;

const TICK: Duration = Duration::from_millis(500);

pub async fn run(coordinator: &Coordinator) -> Infallible {
    let mut was_failing = false;
    loop {
        tokio::time::sleep(TICK).await;
        let trouble = coordinator.0.store.trouble();
        match (was_failing, &trouble) {
            (false, Some(trouble)) => tracing::error!("the store is failing: {trouble}"),
            (true, None) => tracing::info!("the store works again"),
            _ => {}
        }
        was_failing = trouble.is_some();
    }
}
